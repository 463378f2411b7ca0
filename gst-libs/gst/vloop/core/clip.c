/* The captured frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "clip-private.h"

#include "i18n.h"
#include "memory.h"
#include "timing.h"

/* For frames that come with neither a rate nor timestamps. */
#define FALLBACK_RATE 25

/* The budget keeps room to solve and play the clip: this many proxy frames'
 * worth for each frame and once over, and this many frames on their way out.
 * That covers the cost tables, and the Poisson grids at the usual effort. */
#define SCRATCH_PER_FRAME 1
#define SCRATCH_FIXED 128
#define FRAMES_IN_FLIGHT 3

gboolean
gst_vloop_clip_check_info (const GstVideoInfo *info, GError **error)
{
  GstVideoFormat format = GST_VIDEO_INFO_FORMAT (info);

  if (format != GST_VIDEO_FORMAT_I420 && format != GST_VIDEO_FORMAT_YV12 &&
      format != GST_VIDEO_FORMAT_NV12) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_FORMAT,
        _ ("The pixel format %s is not supported."),
        GST_VIDEO_INFO_NAME (info));
    return FALSE;
  }
  if (MIN (info->width, info->height) < 1 ||
      MAX (info->width, info->height) > GST_VLOOP_MAX_SIDE) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_FORMAT,
        _ ("The frames are %dx%d pixels; the limit is %d on a side."),
        info->width, info->height, GST_VLOOP_MAX_SIDE);
    return FALSE;
  }
  return TRUE;
}

GstVloopClip *
gst_vloop_clip_new_proxy_only (
    const GstVideoInfo *info, guint64 max_bytes, GError **error)
{
  GstVideoInfo layout;

  if (!gst_vloop_clip_check_info (info, error))
    return NULL;

  GstVloopClip *self = g_atomic_rc_box_new0 (GstVloopClip);
  self->info = *info;
  gst_video_info_set_format (
      &layout, GST_VIDEO_INFO_FORMAT (info), info->width, info->height);
  self->info.size = layout.size;
  for (gint i = 0; i < GST_VIDEO_MAX_PLANES; i++) {
    self->info.offset[i] = layout.offset[i];
    self->info.stride[i] = layout.stride[i];
  }
  /* Frames are mixed whole, so a flag on each could not be kept. */
  if (info->interlace_mode == GST_VIDEO_INTERLACE_MODE_MIXED)
    self->info.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;

  self->rate_is_known = info->fps_n > 0 && info->fps_d > 0 &&
      !GST_VIDEO_INFO_FLAG_IS_SET (info, GST_VIDEO_FLAG_VARIABLE_FPS);
  if (!self->rate_is_known) {
    GST_VIDEO_INFO_FLAG_UNSET (&self->info, GST_VIDEO_FLAG_VARIABLE_FPS);
    self->info.fps_n = FALLBACK_RATE;
    self->info.fps_d = 1;
  }
  self->first_pts = GST_CLOCK_TIME_NONE;
  self->max_bytes = max_bytes ? max_bytes
                              : gst_vloop_memory_get_default_budget ();
  self->proxy = gst_vloop_proxy_new (&self->info);
  return self;
}

GstVloopClip *
gst_vloop_clip_new (const GstVideoInfo *info, guint64 max_bytes, GError **error)
{
  g_return_val_if_fail (info != NULL, NULL);

  GstVloopClip *self = gst_vloop_clip_new_proxy_only (info, max_bytes, error);
  if (self == NULL)
    return NULL;

  self->arena = gst_vloop_arena_new (self->info.size);
  self->frames = g_array_new (FALSE, FALSE, sizeof (GstVloopBlock));
  g_array_set_clear_func (self->frames, (GDestroyNotify) gst_vloop_block_clear);
  return self;
}

GstVloopClip *
gst_vloop_clip_ref (GstVloopClip *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clip_clear (gpointer data)
{
  GstVloopClip *self = data;

  g_clear_pointer (&self->converter, gst_video_converter_free);
  g_clear_pointer (&self->frames, g_array_unref);
  g_clear_pointer (&self->arena, gst_vloop_arena_unref);
  gst_vloop_proxy_free (self->proxy);
}

void
gst_vloop_clip_unref (GstVloopClip *self)
{
  g_atomic_rc_box_release_full (self, clip_clear);
}

const GstVideoInfo *
gst_vloop_clip_get_info (const GstVloopClip *self)
{
  return &self->info;
}

guint
gst_vloop_clip_get_n_frames (const GstVloopClip *self)
{
  return gst_vloop_proxy_get_n_frames (self->proxy);
}

static guint64
get_stored_bytes (const GstVloopClip *self, guint64 n_frames)
{
  return n_frames *
      (self->proxy->frame_size + (self->frames ? self->info.size : 0));
}

guint64
gst_vloop_clip_get_spare_bytes (const GstVloopClip *self)
{
  return self->max_bytes -
      get_stored_bytes (self, gst_vloop_clip_get_n_frames (self));
}

static gboolean
check_room (const GstVloopClip *self, GError **error)
{
  guint n_frames = gst_vloop_clip_get_n_frames (self) + 1;
  guint64 needed = get_stored_bytes (self, n_frames + FRAMES_IN_FLIGHT) +
      (guint64) self->proxy->frame_size *
          (n_frames * SCRATCH_PER_FRAME + SCRATCH_FIXED);

  if (n_frames > GST_VLOOP_MAX_FRAMES) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_TOO_LONG,
        _ ("A clip can have at most %d frames."), GST_VLOOP_MAX_FRAMES);
    return FALSE;
  }
  if (needed > self->max_bytes) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_MEMORY,
        _ ("max-memory (%.1f MiB) has no room for frame %u at %dx%d."),
        GST_VLOOP_MIB (self->max_bytes), n_frames, self->info.width,
        self->info.height);
    return FALSE;
  }
  return TRUE;
}

static gboolean
has_same_pixels (const GstVideoInfo *a, const GstVideoInfo *b)
{
  return a->finfo->format == b->finfo->format && a->width == b->width &&
      a->height == b->height &&
      gst_video_colorimetry_is_equal (&a->colorimetry, &b->colorimetry);
}

static void
convert_frame (
    GstVloopClip *self, const GstVideoFrame *frame, GstVideoFrame *dest)
{
  if (self->converter == NULL ||
      !has_same_pixels (&frame->info, &self->converter_info)) {
    GstVideoInfo from = frame->info;

    /* The converter refuses to change these. */
    from.fps_n = self->info.fps_n;
    from.fps_d = self->info.fps_d;
    from.interlace_mode = self->info.interlace_mode;
    g_clear_pointer (&self->converter, gst_video_converter_free);
    self->converter = gst_video_converter_new (&from, &self->info, NULL);
    self->converter_info = from;
  }
  gst_video_converter_frame (self->converter, frame, dest);
}

static gboolean
store_frame (GstVloopClip *self, const GstVideoFrame *frame, GError **error)
{
  gboolean fits = has_same_pixels (&frame->info, &self->info);
  GstVloopBlock block = { NULL, NULL };
  GstVideoFrame copy;

  if (self->frames == NULL && fits)
    return gst_vloop_proxy_append (self->proxy, frame, error);

  if (self->arena != NULL)
    gst_vloop_arena_alloc (self->arena, &block, NULL);
  else
    block.buffer = gst_buffer_new_allocate (NULL, self->info.size, NULL);
  if (block.buffer == NULL ||
      !gst_video_frame_map (
          &copy, &self->info, block.buffer, GST_MAP_READWRITE)) {
    gst_vloop_block_clear (&block);
    gst_vloop_memory_set_error (error);
    return FALSE;
  }

  if (fits)
    gst_video_frame_copy (&copy, frame);
  else
    convert_frame (self, frame, &copy);
  gboolean stored = gst_vloop_proxy_append (self->proxy, &copy, error);
  gst_video_frame_unmap (&copy);

  if (stored && self->frames != NULL)
    g_array_append_val (self->frames, block);
  else
    gst_vloop_block_clear (&block);
  return stored;
}

/* The mean rate so far, snapped to a common one where it is close. */
static void
derive_rate (GstVloopClip *self, const GstBuffer *buffer)
{
  GstClockTime pts = GST_BUFFER_PTS (buffer);
  GstClockTime step = GST_BUFFER_DURATION (buffer);
  guint newest = gst_vloop_clip_get_n_frames (self) - 1;
  gint fps_n, fps_d;

  if (!GST_CLOCK_TIME_IS_VALID (self->first_pts)) {
    self->first_pts = pts;
    self->first_pts_frame = newest;
  } else if (GST_CLOCK_TIME_IS_VALID (pts) && pts > self->first_pts) {
    step = (pts - self->first_pts) / (newest - self->first_pts_frame);
  }

  if (!GST_CLOCK_TIME_IS_VALID (step) || step == 0)
    return;
  if (!gst_video_guess_framerate (step, &fps_n, &fps_d))
    gst_util_double_to_fraction ((gdouble) GST_SECOND / step, &fps_n, &fps_d);
  if (fps_n > 0 && fps_d > 0) {
    self->info.fps_n = fps_n;
    self->info.fps_d = fps_d;
  }
}

gboolean
gst_vloop_clip_append (
    GstVloopClip *self, const GstVideoFrame *frame, GError **error)
{
  g_return_val_if_fail (self != NULL && frame != NULL, FALSE);

  if (!check_room (self, error) || !store_frame (self, frame, error))
    return FALSE;
  if (!self->rate_is_known && frame->buffer != NULL)
    derive_rate (self, frame->buffer);
  return TRUE;
}

gboolean
gst_vloop_clip_has_lasted (
    const GstVloopClip *self, GstClockTime duration, GstClockTime pts)
{
  guint n_frames = gst_vloop_clip_get_n_frames (self);

  if (duration == 0 || n_frames == 0)
    return FALSE;
  if (GST_CLOCK_TIME_IS_VALID (self->first_pts) &&
      GST_CLOCK_TIME_IS_VALID (pts))
    return pts > self->first_pts && pts - self->first_pts >= duration;
  return n_frames >= gst_vloop_duration_to_frames (&self->info, duration);
}
