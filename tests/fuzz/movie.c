/* Fuzzes what we read of a video's file ourselves: its boxes and chunks,
 * whether it is truncated, and where the movie in a Motion Photo is.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/decode/container.h>

#include "fuzz.h"

void
fuzz_set_up (void)
{
  av_log_set_level (AV_LOG_QUIET);
}

/* libavformat is not ours. Of these formats we check what it has read. */
static gboolean
is_checked (const GstVloopByteSource *source)
{
  static const gchar *const starts[] = { "YUV4MPEG2", "GIF8", "\x89PNG", "RIFF",
    "\x1a\x45\xdf\xa3" };

  for (guint i = 0; i < G_N_ELEMENTS (starts); i++) {
    if (g_str_has_prefix ((const gchar *) source->head, starts[i]))
      return TRUE;
  }
  return memcmp (source->head + 4, "ftyp", 4) == 0;
}

static void
open_container (gpointer source)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (AVFormatContext)
      format = gst_vloop_container_open (source, FALSE, &error);

  fuzz_check_outcome (format != NULL, error);
}

void
fuzz_try (const guint8 *data, gsize size)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GstVloopByteSource) source = gst_vloop_byte_source_new_for_path (
      fuzz_get_path (data, size), cancellable, NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) exif = NULL;
  const gboolean is_prepared = source != NULL &&
      gst_vloop_container_prepare (source, &exif, &error);

  if (source != NULL)
    fuzz_check_outcome (is_prepared, error);
  if (!is_prepared)
    return;

  g_assert_true (source->offset >= 0 && source->size >= 0 &&
      source->offset + source->size <= (gint64) size);
  gst_vloop_has_index_last (source);
  gst_vloop_count_missing_bytes (source);
  if (is_checked (source))
    fuzz_ration (open_container, source);
}
