/* A scene that plays a file as it is, and keeps only a few of its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "file-scene.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/decode/plain-frames.h>

#include "collect.h"

typedef struct
{
  GstVloopScene parent;

  GstVloopPlainFile *file;
  GstVloopPlainFrames *frames;
  GstVloopPacker packer;
  GstVideoFrame decoded; /* While a frame is drawn. */
  GstSample *sample; /* The latest, */
  GstBuffer *drawn; /* and what came of it. */
} FileScene;

static void
file_scene_clear (GstVloopScene *scene)
{
  FileScene *self = (FileScene *) scene;

  /* It reads the file too. */
  if (scene->track != NULL)
    scene->track->free (scene->track);
  scene->track = NULL;
  g_clear_pointer (&self->frames, gst_vloop_plain_frames_free);
  g_clear_pointer (&self->sample, gst_sample_unref);
  gst_clear_buffer (&self->drawn);
  gst_vloop_plain_file_free (self->file);
  gst_vloop_packer_clear (&self->packer);
}

static void
file_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  FileScene *self = (FileScene *) scene;

  gst_vloop_packer_store (
      &self->packer, &self->decoded, &scene->layout, pixels);
}

static GstBuffer *
draw (FileScene *self, GstSample *sample, GError **error)
{
  GstVideoInfo info;

  if (!gst_vloop_info_from_caps (&info, gst_sample_get_caps (sample), error) ||
      !gst_vloop_map_frame (
          &self->decoded, &info, gst_sample_get_buffer (sample), error))
    return NULL;

  GstVloopFrame *frame = gst_vloop_scene_draw_frame (&self->parent, 0, error);
  gst_video_frame_unmap (&self->decoded);
  return frame ? gst_vloop_frame_to_buffer (frame) : NULL;
}

static GstBuffer *
file_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  FileScene *self = (FileScene *) scene;
  g_autoptr (GstSample)
      sample = gst_vloop_plain_frames_get (self->frames, n, error);

  if (sample == NULL)
    return NULL;
  if (sample != self->sample || self->drawn == NULL) {
    gst_mini_object_replace (
        (GstMiniObject **) &self->sample, GST_MINI_OBJECT (sample));
    gst_clear_buffer (&self->drawn);
    self->drawn = draw (self, sample, error);
  }
  return self->drawn ? gst_buffer_copy (self->drawn) : NULL;
}

/* If nothing suits, the first buffer says so in the usual way. */
static GstVideoInfo
agree_on_format (const GstVideoInfo *own, const GstCaps *wanted)
{
  g_autoptr (GstCaps)
      caps = gst_caps_from_string (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS));
  g_autoptr (GstCaps) same = gst_caps_new_simple (
      "video/x-raw", "format", G_TYPE_STRING, GST_VIDEO_INFO_NAME (own), NULL);
  GstVideoInfo info = *own;

  gst_caps_take (&caps,
      gst_caps_intersect_full ((GstCaps *) wanted,
          gst_caps_can_intersect (wanted, same) ? same : caps,
          GST_CAPS_INTERSECT_FIRST));
  if (gst_caps_is_empty (caps))
    return info;

  g_autoptr (GstStructure)
      first = gst_structure_copy (gst_caps_get_structure (caps, 0));
  gst_structure_fixate_field (first, "format");

  const GstVideoFormat format = gst_video_format_from_string (
      gst_structure_get_string (first, "format"));
  if (format != GST_VIDEO_INFO_FORMAT (own)) {
    gst_video_info_set_format (&info, format, own->width, own->height);
    info.par_n = own->par_n;
    info.par_d = own->par_d;
    if (GST_VIDEO_INFO_IS_YUV (own) && GST_VIDEO_INFO_IS_YUV (&info))
      info.colorimetry = own->colorimetry;
  }
  gst_structure_fixate_field_nearest_fraction (
      first, "framerate", own->fps_n, own->fps_d);
  if (!gst_structure_get_fraction (
          first, "framerate", &info.fps_n, &info.fps_d) ||
      info.fps_n == 0)
    gst_vloop_info_copy_rate (&info, own);
  return info;
}

GstVloopScene *
gst_vloop_file_scene_new (const GstVloopDecoderParams *params,
    const GstCaps *wanted, GstAudioInfo *audio, GCancellable *cancellable,
    GError **error)
{
  static const GstVloopPlanClass plan_class = { 0 };
  static const GstVloopSceneClass klass = { .clear = file_scene_clear,
    .render = file_scene_render,
    .get_frame = file_scene_get_frame };
  g_autoptr (GstVloopPlainFile)
      file = gst_vloop_plain_file_new (params, cancellable, error);

  if (file == NULL)
    return NULL;

  /* The clip stays empty. */
  const GstVideoInfo info = agree_on_format (&file->info, wanted);
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (&info, 0, error);
  if (clip == NULL)
    return NULL;

  const guint64 length = gst_vloop_duration_to_frames (
      &clip->stream, file->end - file->begin);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_alloc (&plan_class, sizeof *plan, clip);
  plan->length = file->is_still ? 1 : CLAMP (length, 2, G_MAXINT);

  FileScene *self = gst_vloop_scene_alloc (
      &klass, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;
  self->file = g_steal_pointer (&file);
  self->frames = gst_vloop_plain_frames_new (
      self->file, &scene->info, plan->length, error);
  if (self->frames == NULL)
    return NULL;
  if (params->wants_audio)
    scene->track = gst_vloop_plain_audio_new (
        self->file, &scene->info, plan->length, audio);

  /* Whoever asks for the first frame is playing already. */
  g_autoptr (GstBuffer) first = file_scene_get_frame (scene, 0, error);
  return first != NULL ? g_steal_pointer (&scene) : NULL;
}
