/* Fuzzes a plan's file: the header, the compression and what it must fit.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/model/plan-file.h>
#include <gst/vloop/plan.h>

#include "fuzz.h"

#define HEADER "\x89VLOOP\r\n\1\0\0\0"
#define CHECKSUM_SIZE 32

static GstVloopClip *clip;

void
fuzz_set_up (void)
{
  clip = fuzz_make_clip (16, 16, 8);
}

static void
try_file (const guint8 *data, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_unpack (bytes, "name", &error);

  fuzz_check_outcome (file != NULL, error);
  if (file == NULL)
    return;

  g_autoptr (GstVloopPlan) plan = gst_vloop_plan_load (
      clip, NULL, fuzz_get_path (data, size), &error);
  fuzz_check_outcome (plan != NULL, error);
}

/* No fuzzer would guess the checksum. */
static void
try_sealed (GByteArray *file)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);
  guint8 digest[CHECKSUM_SIZE];
  gsize size = sizeof digest;

  g_checksum_update (checksum, file->data, file->len);
  g_checksum_get_digest (checksum, digest, &size);
  g_byte_array_append (file, digest, size);
  try_file (file->data, file->len);
}

static void
try_contents (const guint8 *data, gsize size)
{
  g_autoptr (GZlibCompressor)
      zlib = g_zlib_compressor_new (G_ZLIB_COMPRESSOR_FORMAT_ZLIB, 0);
  g_autoptr (GByteArray) file = g_byte_array_new ();
  const gsize start = sizeof HEADER - 1 + sizeof (guint32);
  gsize n_read, n_written;

  g_byte_array_set_size (file, start + 2 * size + 64);
  memcpy (file->data, HEADER, sizeof HEADER - 1);
  GST_WRITE_UINT32_LE (file->data + sizeof HEADER - 1, size);
  g_assert_true (
      g_converter_convert (G_CONVERTER (zlib), data, size, file->data + start,
          file->len - start, G_CONVERTER_INPUT_AT_END, &n_read, &n_written,
          NULL) == G_CONVERTER_FINISHED);
  try_sealed (g_byte_array_set_size (file, start + n_written));
}

/* The input is a file, a file but for its checksum, or a file's contents. */
void
fuzz_try (const guint8 *data, gsize size)
{
  g_autoptr (GByteArray) file = g_byte_array_new ();

  try_file (data, size);
  if (gst_vloop_plan_file_has_magic (data, size))
    try_sealed (g_byte_array_append (file, data, size));
  else if (size > 0)
    try_contents (data, size);
}
