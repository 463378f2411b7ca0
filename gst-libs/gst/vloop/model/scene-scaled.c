/* A scene at another size.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scene-private.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>

#define LANCZOS_LOBES 3.0

typedef struct
{
  GstVloopScene parent;

  GstVloopScene *inner;
  GstVideoConverter *converter;
} ScaledScene;

static void
scaled_scene_clear (GstVloopScene *scene)
{
  ScaledScene *self = (ScaledScene *) scene;

  gst_vloop_scene_unref (self->inner);
  gst_video_converter_free (self->converter);
}

static GstBuffer *
scaled_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  ScaledScene *self = (ScaledScene *) scene;
  g_autoptr (GstBuffer)
      buffer = gst_vloop_scene_get_frame (self->inner, n, error);
  GstVideoFrame from;

  if (buffer == NULL ||
      !gst_vloop_memory_check (
          gst_video_frame_map (&from, &self->inner->info, buffer, GST_MAP_READ),
          error))
    return NULL;

  GstBuffer *scaled = NULL;
  GstVloopSurface dest;
  if (gst_vloop_surface_open (&dest, &scene->info, scene->peer_pool,
          GST_VLOOP_STRIDES_ANY, scene->output, error)) {
    GstVideoFrame to = gst_vloop_frame_wrap (&dest.info, dest.data);

    gst_video_converter_frame (self->converter, &from, &to);
    scaled = gst_vloop_surface_close (&dest);
  }
  gst_video_frame_unmap (&from);
  return scaled;
}

static const GstVloopSceneClass scaled_scene_class = {
  .clear = scaled_scene_clear,
  .get_frame = scaled_scene_get_frame,
};

GstVloopScene *
gst_vloop_scene_new_scaled (GstVloopScene *inner, const GstVloopClip *clip,
    gint width, gint height, GstVloopJob *job, GError **error)
{
  const GstVideoInfo info = gst_vloop_info_resize (&inner->info, width, height);

  if (!gst_vloop_clip_check_info (&info, error))
    return NULL;

  ScaledScene *self = gst_vloop_scene_alloc (
      &scaled_scene_class, sizeof *self, inner->plan, clip, job);
  const gint across = CLAMP (
      inner->info.height * width / height, 1, inner->info.width);
  const gint down = CLAMP (
      inner->info.width * height / width, 1, inner->info.height);

  gst_vloop_scene_set_output (&self->parent, &info);
  gst_vloop_scene_forgo_sources (&self->parent);
  self->parent.track = g_steal_pointer (&inner->track);
  self->inner = gst_vloop_scene_ref (inner);
  self->converter = gst_video_converter_new (&inner->info, &info,
      gst_structure_new ("config", GST_VIDEO_CONVERTER_OPT_SRC_X, G_TYPE_INT,
          (inner->info.width - across) / 2, GST_VIDEO_CONVERTER_OPT_SRC_Y,
          G_TYPE_INT, (inner->info.height - down) / 2,
          GST_VIDEO_CONVERTER_OPT_SRC_WIDTH, G_TYPE_INT, across,
          GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT, G_TYPE_INT, down,
          GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD,
          GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LANCZOS,
          GST_VIDEO_CONVERTER_OPT_CHROMA_RESAMPLER_METHOD,
          GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LANCZOS,
          GST_VIDEO_RESAMPLER_OPT_ENVELOPE, G_TYPE_DOUBLE, LANCZOS_LOBES,
          NULL));
  /* The outer scene repeats frames, if any are to be. */
  gst_vloop_info_copy_rate (&inner->info, &inner->layout);
  return &self->parent;
}
