/* The file that any kind of plan is saved in. docs/reference/files.md has its
 * layout. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plan-file.h"

#include <gio/gio.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <string.h>

/* As in PNG: it is no text, and does not survive being sent as text. */
static const guint8 magic[] = { 0x89, 'V', 'L', 'O', 'O', 'P', '\r', '\n' };

#define VERSION_OFFSET 8
#define SIZE_OFFSET 12
#define HEADER_SIZE 16
#define CHECKSUM_SIZE 32

#define CLIP_TYPE "(uuuuut)"
#define CONTENTS_TYPE "(sa" CLIP_TYPE "a{sv}a{sv})"
/* Keeps the search for a key short. */
#define MAX_ENTRIES 256

static GVariant *
take_array (GVariant *array, const gchar *element_type)
{
  return g_variant_ref_sink (array != NULL
          ? array
          : g_variant_new_array (G_VARIANT_TYPE (element_type), NULL, 0));
}

GstVloopPlanFile *
gst_vloop_plan_file_new (
    const gchar *kind, GVariant *clips, GVariant *settings, GVariant *data)
{
  GstVloopPlanFile *self = g_new (GstVloopPlanFile, 1);

  *self = (GstVloopPlanFile){ g_strdup (kind), take_array (clips, CLIP_TYPE),
    take_array (settings, "{sv}"), take_array (data, "{sv}") };
  return self;
}

void
gst_vloop_plan_file_free (GstVloopPlanFile *self)
{
  g_free (self->kind);
  g_variant_unref (self->clips);
  g_variant_unref (self->settings);
  g_variant_unref (self->data);
  g_free (self);
}

gboolean
gst_vloop_plan_file_has_magic (const guint8 *head, gsize size)
{
  return size > 0 && memcmp (head, magic, MIN (size, sizeof magic)) == 0;
}

void
gst_vloop_plan_file_set_damaged (GError **error, const gchar *name)
{
  g_autofree gchar *shown = g_filename_display_name (name);

  gst_vloop_fail (error, GST_VLOOP_ERROR_BAD_PLAN,
      _ ("The plan \"%s\" is damaged. Delete it, and make it again."), shown);
}

void
gst_vloop_plan_file_set_foreign (GError **error, const gchar *name)
{
  g_autofree gchar *shown = g_filename_display_name (name);

  gst_vloop_fail (error, GST_VLOOP_ERROR_BAD_PLAN,
      _ ("\"%s\" is not a plan, and was left as it is."), shown);
}

static void
get_checksum (const guint8 *data, gsize size, guint8 digest[CHECKSUM_SIZE])
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);
  gsize digest_size = CHECKSUM_SIZE;

  g_checksum_update (checksum, data, size);
  g_checksum_get_digest (checksum, digest, &digest_size);
}

/* To little-endian, and back. */
static GVariant *
swap_if_big_endian (GVariant *variant)
{
  g_autoptr (GVariant) own = g_variant_ref_sink (variant);

  return G_BYTE_ORDER == G_BIG_ENDIAN ? g_variant_byteswap (own)
                                      : g_steal_pointer (&own);
}

/* Converts all of @in, and never gives more than @room bytes. Returns how many
 * it gave, or 0 on failure. */
static gsize
convert (
    gpointer converter, const guint8 *in, gsize size, guint8 *out, gsize room)
{
  GConverterResult result = G_CONVERTER_CONVERTED;
  gsize n_read = 0, n_written = 0;

  while (result == G_CONVERTER_CONVERTED && n_written < room) {
    gsize taken = 0, given = 0;

    result = g_converter_convert (converter, in + n_read, size - n_read,
        out + n_written, room - n_written, G_CONVERTER_INPUT_AT_END, &taken,
        &given, NULL);
    n_read += taken;
    n_written += given;
  }
  return result == G_CONVERTER_FINISHED && n_read == size ? n_written : 0;
}

GBytes *
gst_vloop_plan_file_pack (const GstVloopPlanFile *self, GError **error)
{
  g_autoptr (GVariant) contents = swap_if_big_endian (
      g_variant_new ("(s@a" CLIP_TYPE "@a{sv}@a{sv})", self->kind, self->clips,
          self->settings, self->data));
  const gsize size = g_variant_get_size (contents);

  if (size > GST_VLOOP_PLAN_FILE_MAX_BYTES) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_LONG,
        _ ("The plan is too large to save; the limit is %d MiB."),
        GST_VLOOP_PLAN_FILE_MAX_BYTES >> 20);
    return NULL;
  }

  /* More than zlib needs for data that it cannot compress. */
  const gsize room = size + size / 64 + 64;
  g_autofree guint8 *out = g_try_malloc (HEADER_SIZE + room + CHECKSUM_SIZE);
  g_autoptr (GZlibCompressor)
      zlib = g_zlib_compressor_new (G_ZLIB_COMPRESSOR_FORMAT_ZLIB, -1);
  const gsize end = HEADER_SIZE +
      (out != NULL ? convert (zlib, g_variant_get_data (contents), size,
                         out + HEADER_SIZE, room)
                   : 0);
  if (end == HEADER_SIZE) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }

  memcpy (out, magic, sizeof magic);
  GST_WRITE_UINT32_LE (out + VERSION_OFFSET, GST_VLOOP_PLAN_FILE_VERSION);
  GST_WRITE_UINT32_LE (out + SIZE_OFFSET, size);
  get_checksum (out, end, out + end);
  return g_bytes_new_take (g_steal_pointer (&out), end + CHECKSUM_SIZE);
}

static gboolean
is_intact (const guint8 *in, gsize size)
{
  guint8 digest[CHECKSUM_SIZE];

  if (size < HEADER_SIZE + CHECKSUM_SIZE)
    return FALSE;
  get_checksum (in, size - CHECKSUM_SIZE, digest);
  return memcmp (digest, in + size - CHECKSUM_SIZE, CHECKSUM_SIZE) == 0;
}

/* The checksum comes before the version, so that damage is not taken for a
 * newer version. */
static gboolean
check_header (const guint8 *in, gsize size, const gchar *name, GError **error)
{
  if (!gst_vloop_plan_file_has_magic (in, size)) {
    gst_vloop_plan_file_set_foreign (error, name);
    return FALSE;
  }

  const guint version =
      is_intact (in, size) ? GST_READ_UINT32_LE (in + VERSION_OFFSET) : 0;
  if (version > GST_VLOOP_PLAN_FILE_VERSION) {
    g_autofree gchar *shown = g_filename_display_name (name);

    gst_vloop_fail (error, GST_VLOOP_ERROR_BAD_PLAN,
        _ ("The plan \"%s\" is of version %u, and needs a newer gst-vloop; "
           "this "
           "one reads up to version %d."),
        shown, version, GST_VLOOP_PLAN_FILE_VERSION);
    return FALSE;
  }
  if (version == 0 || GST_READ_UINT32_LE (in + SIZE_OFFSET) == 0 ||
      GST_READ_UINT32_LE (in + SIZE_OFFSET) > GST_VLOOP_PLAN_FILE_MAX_BYTES) {
    gst_vloop_plan_file_set_damaged (error, name);
    return FALSE;
  }
  return TRUE;
}

GstVloopPlanFile *
gst_vloop_plan_file_unpack (GBytes *bytes, const gchar *name, GError **error)
{
  gsize n_bytes;
  const guint8 *in = g_bytes_get_data (bytes, &n_bytes);

  if (!check_header (in, n_bytes, name, error))
    return NULL;

  /* A byte to spare shows up a stream that is longer than it says. */
  const gsize size = GST_READ_UINT32_LE (in + SIZE_OFFSET);
  guint8 *out = g_try_malloc (size + 1);
  if (!gst_vloop_memory_check (out != NULL, error))
    return NULL;

  g_autoptr (GZlibDecompressor)
      zlib = g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_ZLIB);
  if (convert (zlib, in + HEADER_SIZE, n_bytes - HEADER_SIZE - CHECKSUM_SIZE,
          out, size + 1) != size) {
    g_free (out);
    gst_vloop_plan_file_set_damaged (error, name);
    return NULL;
  }

  /* An untrusted GVariant checks every offset, and reads what is malformed as
   * empty. */
  g_autoptr (GVariant) contents = swap_if_big_endian (g_variant_new_from_data (
      G_VARIANT_TYPE (CONTENTS_TYPE), out, size, FALSE, g_free, out));
  g_autoptr (GstVloopPlanFile) self = g_new (GstVloopPlanFile, 1);
  g_variant_get (contents, "(s@a" CLIP_TYPE "@a{sv}@a{sv})", &self->kind,
      &self->clips, &self->settings, &self->data);
  if (*self->kind == '\0' ||
      g_variant_n_children (self->settings) > MAX_ENTRIES ||
      g_variant_n_children (self->data) > MAX_ENTRIES) {
    gst_vloop_plan_file_set_damaged (error, name);
    return NULL;
  }
  return g_steal_pointer (&self);
}
