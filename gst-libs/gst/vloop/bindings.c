/* What other languages need of the installed API: GTypes and constructors.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/prepare.h>
#include <gst/vloop/scene.h>
#include <gst/vloop/session/collect.h>

G_DEFINE_BOXED_TYPE (
    GstVloopClip, gst_vloop_clip, gst_vloop_clip_ref, gst_vloop_clip_unref)
G_DEFINE_BOXED_TYPE (
    GstVloopPlan, gst_vloop_plan, gst_vloop_plan_ref, gst_vloop_plan_unref)
G_DEFINE_BOXED_TYPE (
    GstVloopScene, gst_vloop_scene, gst_vloop_scene_ref, gst_vloop_scene_unref)

static GstVloopParams *
copy_params (const GstVloopParams *params)
{
  return g_memdup2 (params, sizeof *params);
}

G_DEFINE_BOXED_TYPE (GstVloopParams, gst_vloop_params, copy_params, g_free)

GstVloopParams *
gst_vloop_params_new (void)
{
  return copy_params (&(GstVloopParams) GST_VLOOP_PARAMS_INIT);
}

static GstVloopPrepareParams *
copy_prepare_params (const GstVloopPrepareParams *params)
{
  return g_memdup2 (params, sizeof *params);
}

G_DEFINE_BOXED_TYPE (GstVloopPrepareParams, gst_vloop_prepare_params,
    copy_prepare_params, g_free)

GstVloopPrepareParams *
gst_vloop_prepare_params_new (void)
{
  return copy_prepare_params (
      &(GstVloopPrepareParams) GST_VLOOP_PREPARE_PARAMS_INIT);
}

gboolean
gst_vloop_clip_append_buffer (GstVloopClip *clip, GstBuffer *buffer,
    const GstVideoInfo *info, GError **error)
{
  GstVideoFrame frame;

  g_return_val_if_fail (GST_IS_BUFFER (buffer) && info != NULL, FALSE);

  if (!gst_vloop_map_frame (&frame, info, buffer, error))
    return FALSE;

  const gboolean is_added = gst_vloop_clip_append (clip, &frame, error);
  gst_video_frame_unmap (&frame);
  return is_added;
}
