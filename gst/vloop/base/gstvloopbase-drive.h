/* Solvers whose frames another element plays.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopbase.h"

G_BEGIN_DECLS

/* From then on nothing leaves @solver's source pads; they only ask for caps. */
void gst_vloop_base_drive (GstVloopBase *solver, GstVloopSolvedFunc func);

/* Has a driven @solver, which is running but gets no input, play a file as it
 * is. @video and @audio are what may leave it; @audio may be %NULL. */
gboolean gst_vloop_base_play_file (GstVloopBase *solver,
    const GstVloopDecoderParams *params, GstCaps *video, GstCaps *audio);

/* These return a reference, or %NULL. */
GstVloopScene *gst_vloop_base_get_scene (GstVloopBase *base);
GstCaps *gst_vloop_base_get_audio_caps (GstVloopBase *base);

/* In frames, as the properties limit it; else G_MAXINT64. */
gint64 gst_vloop_base_get_length (GstVloopBase *base);

/* Frame @n of a @scene that @base made, under the controls of the stream time
 * @time. With %GST_CLOCK_TIME_NONE the subclass does not get to see it. */
GstBuffer *gst_vloop_base_render (GstVloopBase *base, GstVloopScene *scene,
    guint64 n, GstClockTime time, GError **error);

/* Has an element without inputs play @scene, with the tags and the HDR metadata
 * of @model's clip. */
void gst_vloop_base_play (GstVloopBase *base, GstVloopScene *scene,
    GstCaps *audio_caps, GstVloopBase *model);

G_END_DECLS
