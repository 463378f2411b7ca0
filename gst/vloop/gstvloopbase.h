/* The base class of the solvers: collect, solve, then play for ever.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/scene-private.h>

#include "gstvlooputils.h"

G_BEGIN_DECLS

#define GST_TYPE_VLOOP_BASE (gst_vloop_base_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstVloopBase, gst_vloop_base, GST, VLOOP_BASE, GstElement)

/* A subclass adds a pad template "src", and either a template "sink" or pads
 * of its own through gst_vloop_base_add_input(). Only solve() is needed. */
struct _GstVloopBaseClass
{
  GstElementClass parent_class;

  /* What a capture-duration of 0 means for a file; 0 is the usual. */
  GstClockTime file_duration;

  /* The output's format and size do not follow from the input's. */
  gboolean changes_format;

  /* Refuses contradictory properties before any data flows. */
  gboolean (*check_settings) (GstVloopBase *base, GError **error);

  /* Sees each custom event from upstream; none goes further. */
  void (*input_event) (GstVloopBase *base, GstEvent *event);

  /* Runs on a thread of its own, once every input is complete. @clips has a
   * #GstVloopClip of one frame or more for each input, in order. */
  GstVloopScene *(*solve) (GstVloopBase *base, const GPtrArray *clips,
      GstVloopJob *job, GError **error);

  /* Hands the controls to @scene before it renders frame @n, on the thread that
   * does so. Controlled properties have just been brought up to date. */
  void (*steer) (GstVloopBase *base, GstVloopScene *scene, guint64 n);

  /* Sees each navigation event from downstream, on any thread. Returns %TRUE if
   * it was used. */
  gboolean (*navigate) (GstVloopBase *base, GstEvent *event);

  /* May change a frame on its way out. Its memory is shared until mapped for
   * writing. */
  void (*finish_frame) (
      GstVloopBase *base, GstVloopScene *scene, GstBuffer *frame);

  /* Forgets what the last stream left. */
  void (*stop) (GstVloopBase *base);
};

/* Adds @pad to the element, and collects a clip from it. */
void gst_vloop_base_add_input (GstVloopBase *base, GstPad *pad);

guint gst_vloop_base_get_seed (GstVloopBase *base);

G_END_DECLS
