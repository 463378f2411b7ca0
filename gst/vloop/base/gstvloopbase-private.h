/* The parts that the base class is made of.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopbase.h"
#include "gstvloopplayer.h"
#include "gstvloopteewatch.h"

G_BEGIN_DECLS

typedef struct
{
  GstVloopOwner owner;
  GstVloopCollector collector;
  GstVloopAudioCollector audio;
  GstVloopSolveTask task;
  GstVloopTimeline timeline;
  GstVloopLiveController controller;
  GstVloopPlayer player;
  GstVloopTeeWatch tee_watch;
} GstVloopBasePrivate;

GstVloopBasePrivate *gst_vloop_base_get_private (gpointer base);

/* gstvloopbase-pads.c */

void gst_vloop_base_install_audio_pads (GstElementClass *klass);
void gst_vloop_base_add_static_pads (GstVloopBase *base);
/* From the solver's thread, once it has a @scene. */
void gst_vloop_base_publish (
    GstVloopBasePrivate *self, GstVloopScene *scene, GstCaps *audio_caps);

G_END_DECLS
