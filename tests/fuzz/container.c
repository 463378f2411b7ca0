/* Fuzzes a plan's file: the header, the compression and what it must fit.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/model/plan-file.h>
#include <gst/vloop/plan.h>
#include <libavutil/adler32.h>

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

/* One stored block of zlib, since a compressor takes long to set up: RFC 1950,
 * 2.2, and RFC 1951, 3.2.4. */
static void
try_contents (const guint8 *data, guint16 size)
{
  const guint8 low = size & 0xff, high = size >> 8;
  const guint8 start[] = { low, high, 0, 0, 0x78, 0x01, 0x01, low, high,
    0xff - low, 0xff - high };
  const guint32 sum = GUINT32_TO_BE (av_adler32_update (1, data, size));
  g_autoptr (GByteArray) file = g_byte_array_new ();

  g_byte_array_append (file, (const guint8 *) HEADER, sizeof HEADER - 1);
  g_byte_array_append (file, start, sizeof start);
  g_byte_array_append (file, data, size);
  try_sealed (g_byte_array_append (file, (const guint8 *) &sum, sizeof sum));
}

/* The input is a file, a file but for its checksum, or a file's contents. */
void
fuzz_try (const guint8 *data, gsize size)
{
  g_autoptr (GByteArray) file = g_byte_array_new ();

  try_file (data, size);
  if (gst_vloop_plan_file_has_magic (data, size))
    try_sealed (g_byte_array_append (file, data, size));
  else if (size > 0 && size <= G_MAXUINT16)
    try_contents (data, size);
}
