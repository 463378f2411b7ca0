/* What the tests share: generated clips, and ways to look at frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.h"

#include <math.h>

static Video *
video_new (void)
{
  Video *self = g_new0 (Video, 1);

  self->frames = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_buffer_unref);
  self->messages = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_message_unref);
  return self;
}

void
video_free (Video *self)
{
  g_ptr_array_unref (self->frames);
  g_ptr_array_unref (self->messages);
  gst_clear_caps (&self->caps);
  g_free (self);
}

static void
keep_frame (GstElement *sink, GstBuffer *buffer, GstPad *pad, Video *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  fail_unless (gst_video_info_from_caps (&self->info, caps));
  gst_caps_replace (&self->caps, caps);
  g_ptr_array_add (self->frames, gst_buffer_copy_deep (buffer));
}

Video *
video_play (GstElement *pipeline)
{
  Video *self = video_new ();
  GstMessage *message;
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "end");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  const gulong handler = g_signal_connect (
      sink, "handoff", G_CALLBACK (keep_frame), self);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  do {
    message = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);
    g_ptr_array_add (self->messages, message);
  } while (
      message->type != GST_MESSAGE_EOS && message->type != GST_MESSAGE_ERROR);

  gst_element_set_state (pipeline, GST_STATE_READY);
  while ((message = gst_bus_pop (bus)) != NULL)
    g_ptr_array_add (self->messages, message);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_signal_handler_disconnect (sink, handler);
  return self;
}

Video *
video_run (const gchar *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, format);
  g_autofree gchar *start = g_strdup_vprintf (format, args);
  va_end (args);

  g_autofree gchar *description = g_strconcat (
      start, " ! fakesink name=end signal-handoffs=true", NULL);
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);
  fail_unless (error == NULL, "%s", error ? error->message : "");
  return video_play (pipeline);
}

Video *
video_paint (Painter painter, gint width, gint height, gint n_frames)
{
  Video *self = video_new ();

  gst_video_info_set_format (&self->info, GST_VIDEO_FORMAT_I420, width, height);
  self->info.fps_n = 30;
  for (gint t = 0; t < n_frames; t++) {
    guint8 *pixels = memset (g_malloc (self->info.size), 128, self->info.size);
    GstBuffer *buffer = gst_buffer_new_wrapped (pixels, self->info.size);

    for (gint y = 0; y < height; y++) {
      for (gint x = 0; x < width; x++) {
        const glong luma = lround (painter (x, y, t));

        pixels[y * self->info.stride[0] + x] = CLAMP (luma, 0, 255);
      }
    }
    GST_BUFFER_PTS (buffer) = t * GST_SECOND / 30;
    g_ptr_array_add (self->frames, buffer);
  }
  return self;
}

gint
video_get_luma (const Video *self, guint frame, gint x, gint y)
{
  guint8 luma = 0;

  gst_buffer_extract (
      self->frames->pdata[frame], y * self->info.stride[0] + x, &luma, 1);
  return luma;
}

gdouble
get_texture (gdouble x, gdouble y, gdouble size, guint seed)
{
  const gdouble left = floor (x / size), top = floor (y / size);
  gdouble sum = 0;

  for (gint j = 0; j < 2; j++) {
    for (gint i = 0; i < 2; i++) {
      const gdouble u = 1 - fabs (x / size - left - i);
      const gdouble v = 1 - fabs (y / size - top - j);
      guint32 bits = (guint32) (gint) (left + i) * 0x9e3779b1u +
          (guint32) (gint) (top + j) * 0x85ebca6bu + seed * 0xc2b2ae35u;

      bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
      bits = (bits ^ bits >> 13) * 0x297a2d39u;
      sum += u * u * (3 - 2 * u) * v * v * (3 - 2 * v) *
          (bits / 2147483648.0 - 1);
    }
  }
  return sum;
}

GstVloopClip *
video_to_clip (const Video *self, guint64 max_bytes)
{
  GstVloopClip *clip = gst_vloop_clip_new (&self->info, max_bytes, NULL);

  fail_unless (clip != NULL);
  for (guint i = 0; i < self->frames->len; i++) {
    GstVideoFrame frame;

    fail_unless (gst_video_frame_map (
        &frame, &self->info, self->frames->pdata[i], GST_MAP_READ));
    fail_unless (gst_vloop_clip_append (clip, &frame, NULL));
    gst_video_frame_unmap (&frame);
  }
  return clip;
}

Video *
video_loop (const Video *source, const GstVloopParams *params)
{
  g_autoptr (GstVloopClip) clip = video_to_clip (source, 0);
  g_autoptr (GstVloopPlan) plan = gst_vloop_plan_new (clip, params, NULL, NULL);
  fail_unless (plan != NULL);
  g_autoptr (GstVloopScene) scene = gst_vloop_scene_new (
      clip, plan, params ? params->n_threads : 0, NULL, NULL);
  fail_unless (scene != NULL);
  Video *self = video_new ();

  /* So that the scene reuses the clip's memory, as it does in an element. */
  g_clear_pointer (&clip, gst_vloop_clip_unref);
  self->info = *gst_vloop_scene_get_info (scene);
  for (guint n = 0; n < gst_vloop_plan_get_length (plan); n++)
    g_ptr_array_add (self->frames, gst_vloop_scene_get_frame (scene, n, NULL));
  return self;
}

GstMessage *
video_find_message (const Video *self, GstMessageType type, const gchar *name)
{
  for (guint i = 0; i < self->messages->len; i++) {
    GstMessage *message = self->messages->pdata[i];

    if (message->type == type &&
        (name == NULL || gst_message_has_name (message, name)))
      return message;
  }
  return NULL;
}

gboolean
video_says (const Video *self, GstMessageType type, const gchar *text)
{
  for (guint i = 0; i < self->messages->len; i++) {
    GstMessage *message = self->messages->pdata[i];
    g_autoptr (GError) error = NULL;

    if (message->type == type &&
        gst_structure_get (gst_message_get_structure (message), "gerror",
            G_TYPE_ERROR, &error, NULL) &&
        strstr (error->message, text) != NULL)
      return TRUE;
  }
  return FALSE;
}

static gint
get_sample (const GstVideoFrame *frame, guint c, gint x, gint y)
{
  return GST_VIDEO_FRAME_COMP_DATA (
      frame, c)[y * GST_VIDEO_FRAME_COMP_STRIDE (frame, c) +
      x * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, c)];
}

gdouble
video_compare (
    const Video *a, guint frame_a, const Video *b, guint frame_b, Area area)
{
  GstVideoFrame one, other;
  gdouble sum = 0, n = 0;

  fail_unless (frame_a < a->frames->len && frame_b < b->frames->len);
  fail_unless (
      a->info.width == b->info.width && a->info.height == b->info.height);
  fail_unless (gst_video_frame_map (
      &one, &a->info, a->frames->pdata[frame_a], GST_MAP_READ));
  fail_unless (gst_video_frame_map (
      &other, &b->info, b->frames->pdata[frame_b], GST_MAP_READ));
  for (guint c = 0; c < GST_VIDEO_FRAME_N_COMPONENTS (&one); c++) {
    const gint width = GST_VIDEO_FRAME_COMP_WIDTH (&one, c),
               height = GST_VIDEO_FRAME_COMP_HEIGHT (&one, c);

    for (gint y = height * area.top / 16; y < height * area.bottom / 16; y++) {
      for (gint x = width * area.left / 16; x < width * area.right / 16;
           x++, n++)
        sum += abs (get_sample (&one, c, x, y) - get_sample (&other, c, x, y));
    }
  }
  gst_video_frame_unmap (&one);
  gst_video_frame_unmap (&other);
  fail_unless (n > 0);
  return sum / n;
}

gboolean
video_is_equal (const Video *a, const Video *b)
{
  fail_unless (a->frames->len > 0);
  for (guint n = 0; n < MIN (a->frames->len, b->frames->len); n++) {
    if (video_compare (a, n, b, n, WHOLE_PICTURE) > 0)
      return FALSE;
  }
  return a->frames->len == b->frames->len;
}

gdouble
video_get_largest_step (const Video *self, Area area, gboolean wrap)
{
  gdouble largest = 0;

  for (guint n = 0; n + !wrap < self->frames->len; n++) {
    gdouble step = video_compare (
        self, n, self, (n + 1) % self->frames->len, area);

    largest = MAX (largest, step);
  }
  return largest;
}

guint
get_listed_frames (
    const GstStructure *structure, const gchar *field, guint index)
{
  const GValue *array = gst_structure_get_value (structure, field);
  guint n_frames = 0;

  if (index < gst_value_array_get_size (array))
    gst_structure_get_uint (
        gst_value_get_structure (gst_value_array_get_value (array, index)),
        "n-frames", &n_frames);
  return n_frames;
}
