/* Mixing one picture of a texture: strands that fade, morph and are feathered
 * together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "jump.h"
#include "parts.h"

typedef struct _GstVloopMixer GstVloopMixer;

/* For pictures in @layout, with parts on @grid. */
GstVloopMixer *gst_vloop_mixer_new (const GstVideoInfo *layout,
    const GstVloopGrid *grid, GstVloopWorkers *workers, GError **error);
void gst_vloop_mixer_free (GstVloopMixer *mixer);

/* Whether morphs follow the flow of each frame, in the clips that are set from
 * now on. Plans whose jumps were not judged that way are drawn with one flow.
 */
void gst_vloop_mixer_use_splices (GstVloopMixer *mixer, gboolean splices);

/* Begins on @parts of @clip; they must outlive their use. The cells of no part
 * show frame @still, as does a part until it follows a path. If this fails, the
 * mixer still works, but its jumps are cuts. */
gboolean gst_vloop_mixer_set_clip (GstVloopMixer *mixer,
    const GstVloopClip *clip, const GstVloopParts *parts, gint still,
    GstVloopTransition transition, GError **error);

/* No jump has any effect further than this from its time. */
gint gst_vloop_mixer_get_reach (const GstVloopMixer *mixer);

/* @frames are @part's path, from the reach before now to the reach after. */
void gst_vloop_mixer_follow (
    GstVloopMixer *mixer, guint part, const gint *frames);

/* In place of that: @part shows a mix of @frames, whose @weights add up to 1.
 */
void gst_vloop_mixer_blend (GstVloopMixer *mixer, guint part,
    const gint frames[GST_VLOOP_MAX_TAPS],
    const gfloat weights[GST_VLOOP_MAX_TAPS]);

/* Returns the frame that the picture is, if it is just one, and else -1. The
 * other two are for that case. */
gint gst_vloop_mixer_mix (GstVloopMixer *mixer);
void gst_vloop_mixer_list_frames (const GstVloopMixer *mixer, GArray *frames);
void gst_vloop_mixer_draw (const GstVloopMixer *mixer,
    const GstVloopFrameStore *sources, guint8 *pixels);
