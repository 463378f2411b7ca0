/* Finds the video that belongs to a Live Photo's still.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "live-photo.h"

#include "container.h"
#include "tags.h"

#define MAKER_NOTE "Apple iOS"
#define IDENTIFIER_KEY "com.apple.quicktime.content.identifier"

/* To open a named pipe would disturb its writer. */
static GstVloopByteSource *
open_regular_file (const gchar *path)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GstVloopByteSource)
      source = g_file_test (path, G_FILE_TEST_IS_REGULAR)
      ? gst_vloop_byte_source_new_for_path (path, cancellable, NULL)
      : NULL;

  return source != NULL && gst_vloop_byte_source_open (source, NULL)
      ? g_steal_pointer (&source)
      : NULL;
}

static gboolean
has_text (GBytes *bytes, const gchar *text)
{
  return *text != '\0' &&
      memmem (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), text,
          strlen (text)) != NULL;
}

/* Names repeat, so the two must share an identifier. A video that is too
 * damaged to tell counts, so that reading it says what is wrong. */
static gboolean
are_pair (const gchar *path, GstVloopByteSource *video)
{
  g_autoptr (GstVloopByteSource) still = open_regular_file (path);
  g_autoptr (GBytes) exif = still != NULL && gst_vloop_is_photo (still)
      ? gst_vloop_find_exif (still, MIN (still->size, GST_VLOOP_MAX_STILL_SIZE))
      : NULL;

  if (exif == NULL || !has_text (exif, MAKER_NOTE))
    return FALSE;

  g_autoptr (AVFormatContext)
      format = gst_vloop_container_open (video, FALSE, NULL);
  if (format == NULL)
    return TRUE;

  const AVDictionaryEntry *identifier = av_dict_get (
      format->metadata, IDENTIFIER_KEY, NULL, 0);
  return identifier != NULL && has_text (exif, identifier->value);
}

gchar *
gst_vloop_find_live_video (const gchar *path)
{
  static const gchar *const extensions[] = { ".MOV", ".mov" };

  if (!av_match_ext (path, "jpg,jpeg,heic,heif"))
    return NULL;

  g_autofree gchar *stem = g_strndup (path, strrchr (path, '.') - path);
  for (guint i = 0; i < G_N_ELEMENTS (extensions); i++) {
    g_autofree gchar *name = g_strconcat (stem, extensions[i], NULL);
    g_autoptr (GstVloopByteSource) video = open_regular_file (name);

    if (video != NULL && are_pair (path, video))
      return g_steal_pointer (&name);
  }
  return NULL;
}
