/* Mixing one picture of a texture: strands that fade, morph and are feathered
 * together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "jump.h"
#include "parts.h"

typedef struct _GstVloopMixer GstVloopMixer;

GstVloopMixer *gst_vloop_mixer_new (void);
void gst_vloop_mixer_free (GstVloopMixer *mixer);

/* Begins on @parts, which must outlive their use, of a clip of @n_frames.
 * The cells of no part show frame @still, as does a part until it follows a
 * path. */
void gst_vloop_mixer_set_clip (GstVloopMixer *mixer, const GstVloopParts *parts,
    gint n_frames, gint still);

/* @frames are @part's path from @reach before now to @reach after, which is
 * @jumper's. Without a @jumper, jumps are cuts. */
void gst_vloop_mixer_follow (GstVloopMixer *mixer, guint part,
    const gint *frames, gint reach, GstVloopJumper *jumper);

/* Returns the frame that the picture is, if it is just one. Else returns -1,
 * and fills in @taps and @shifts for each cell. */
gint gst_vloop_mixer_mix (
    const GstVloopMixer *mixer, GstVloopTaps *taps, GstVloopShifts *shifts);
