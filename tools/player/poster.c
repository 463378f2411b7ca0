/* One rendered frame on disk, to show while its loop is loaded.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "poster.h"

#include <gio/gio.h>
#include <gst/video/video.h>

/* The file is the caps as text, a zero, and the pixels. It needs no decoder,
 * whose plugin alone takes longer to load than this does. */

static void
write_file (GTask *task, gpointer file, gpointer data, GCancellable *unused)
{
  const GByteArray *contents = data;

  g_file_set_contents_full (g_file_peek_path (file), (gchar *) contents->data,
      contents->len,
      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600, NULL);
  g_task_return_boolean (task, TRUE);
}

void
vloop_poster_save (const gchar *path, GstSample *frame)
{
  g_autofree gchar *caps = gst_caps_to_string (gst_sample_get_caps (frame));
  g_autoptr (GFile) file = g_vfs_get_file_for_path (g_vfs_get_local (), path);
  g_autoptr (GTask) task = g_task_new (file, NULL, NULL, NULL);
  GstBuffer *buffer = gst_sample_get_buffer (frame);
  const gsize offset = strlen (caps) + 1, size = gst_buffer_get_size (buffer);
  GByteArray *contents = g_byte_array_set_size (
      g_byte_array_new (), offset + size);

  memcpy (contents->data, caps, offset);
  gst_buffer_extract (buffer, 0, contents->data + offset, size);
  g_task_set_task_data (task, contents, (GDestroyNotify) g_byte_array_unref);
  g_task_run_in_thread (task, write_file);
}

GstSample *
vloop_poster_load (const gchar *path)
{
  g_autofree gchar *contents = NULL;
  GstVideoInfo info;
  gsize size;

  if (!g_file_get_contents (path, &contents, &size, NULL) ||
      !g_str_has_prefix (contents, "video/x-raw,"))
    return NULL;

  const gsize offset = strlen (contents) + 1;
  g_autoptr (GstCaps) caps = gst_caps_from_string (contents);
  if (caps == NULL || !gst_caps_is_fixed (caps) ||
      !gst_video_info_from_caps (&info, caps) || size < offset + info.size)
    return NULL;

  g_autoptr (GstBuffer)
      buffer = gst_buffer_new_memdup (contents + offset, info.size);
  return gst_sample_new (buffer, caps, NULL, NULL);
}
