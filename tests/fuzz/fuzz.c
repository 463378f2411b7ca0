/* What the fuzz targets share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "fuzz.h"

#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

GST_PLUGIN_STATIC_DECLARE (vloop);

int
LLVMFuzzerInitialize (int *argc, char ***argv)
{
  g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  gst_init (NULL, NULL);
  GST_PLUGIN_STATIC_REGISTER (vloop);
  fuzz_set_up ();
  return 0;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  fuzz_try (data, size);
  return 0;
}

void
fuzz_ration (void (*func) (gpointer data), gpointer data)
{
#ifdef HAVE_LIBFUZZER
  static clock_t next;
  static guint n_calls;
  const clock_t start = clock ();

  if (start < next)
    return;
  func (data);
  next = 2 * clock () - start;
  if (++n_calls % 100 == 0)
    g_printerr ("stat::rationed_calls: %u\n", n_calls);
#else
  func (data);
#endif
}

gchar *
fuzz_get_text (const guint8 *data, gsize size)
{
  g_autofree gchar *padded = g_strndup (size ? (const gchar *) data : "", size);

  /* With no bytes to spare, a read past the end is noticed. */
  return g_strdup (padded);
}

const gchar *
fuzz_get_path (const guint8 *data, gsize size)
{
  static gint fd = -1;
  static gchar path[32];

  if (fd < 0)
    fd = memfd_create ("input", 0);
  if (ftruncate (fd, 0) != 0 || pwrite (fd, data, size, 0) != (gssize) size)
    g_error ("Could not store the input.");
  g_snprintf (path, sizeof path, "/proc/self/fd/%d", fd);
  return path;
}

void
fuzz_check_outcome (gboolean has_result, const GError *error)
{
  g_assert_true (has_result == (error == NULL));
  g_assert_true (has_result ||
      (*error->message != '\0' && g_utf8_validate (error->message, -1, NULL)));
}

static void
print_nothing (const gchar *text)
{
}

void
fuzz_hide_warnings (void)
{
  g_set_printerr_handler (print_nothing);
}

GObject *
fuzz_make_element (const gchar *name)
{
  return gst_object_ref_sink (gst_element_factory_make (name, NULL));
}

GstVloopClip *
fuzz_make_clip (gint width, gint height, gint n_frames)
{
  GstVideoFrame frame = { 0 };

  gst_video_info_set_format (&frame.info, GST_VIDEO_FORMAT_I420, width, height);
  frame.info.fps_n = 30;

  GstVloopClip *clip = gst_vloop_clip_new (&frame.info, 16 << 20, NULL);
  g_autofree guint8 *pixels = g_malloc (frame.info.size);
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (&frame); i++)
    frame.data[i] = pixels + frame.info.offset[i];
  for (gint t = 0; t < n_frames; t++) {
    for (gsize i = 0; i < frame.info.size; i++)
      pixels[i] = 40 + 14 * ABS ((gint) (i % width + i / width + t) % 24 - 12);
    g_assert_true (gst_vloop_clip_append (clip, &frame, NULL));
  }
  return clip;
}
