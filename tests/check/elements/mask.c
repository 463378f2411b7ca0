/* Masks: reading them as people paint them, and shrinking them to a grid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <glib/gstdio.h>
#include <gst/check/check.h>
#include <gst/vloop/decode/mask-file.h>
#include <sys/stat.h>
#include <unistd.h>

static gchar *folder, *path;
static GstVideoInfo clip;

static void
set_up (void)
{
  folder = g_dir_make_tmp ("vloop-mask-XXXXXX", NULL);
  path = g_build_filename (folder, "my #1 mask", NULL);
  gst_video_info_set_format (&clip, GST_VIDEO_FORMAT_I420, 640, 320);
}

static void
tear_down (void)
{
  g_unlink (path);
  g_rmdir (folder);
  g_free (path);
  g_free (folder);
}

/* The halves are 0xRRGGBBAA. */
static void
paint (const gchar *kind, gint width, gint height, guint32 left, guint32 right)
{
  g_autoptr (GdkPixbuf) all = gdk_pixbuf_new (
      GDK_COLORSPACE_RGB, g_str_equal (kind, "png"), 8, width, height);
  g_autoptr (GdkPixbuf)
      half = gdk_pixbuf_new_subpixbuf (all, 0, 0, width / 2, height);

  gdk_pixbuf_fill (all, right);
  gdk_pixbuf_fill (half, left);
  fail_unless (gdk_pixbuf_save (all, path, kind, NULL, NULL));
}

static void
append_chunk (GString *png, const gchar *type_and_data, gsize size)
{
  const guint32 length = GUINT32_TO_BE (size - 4);
  guint32 crc = ~0U;

  for (gsize i = 0; i < size * 8; i++) {
    const guint32 bit = (crc ^ (guint8) type_and_data[i / 8] >> i % 8) & 1;

    crc = crc >> 1 ^ bit * 0xedb88320;
  }
  crc = GUINT32_TO_BE (~crc);
  g_string_append_len (png, (const gchar *) &length, 4);
  g_string_append_len (png, type_and_data, (gssize) size);
  g_string_append_len (png, (const gchar *) &crc, 4);
}

/* Kinds of PNG that GdkPixbuf does not write. Only one @row is stored. */
static void
write_png (gint width, gint height, gchar depth, gboolean has_palette,
    const gchar *row, gsize row_size)
{
  g_autoptr (GString) png = g_string_new ("\x89PNG\r\n\x1a\n");
  g_autoptr (GZlibCompressor)
      zlib = g_zlib_compressor_new (G_ZLIB_COMPRESSOR_FORMAT_ZLIB, -1);
  gchar header[17] = "IHDR", data[64] = "IDAT";
  gsize n_read, n_written;

  GST_WRITE_UINT32_BE (header + 4, width);
  GST_WRITE_UINT32_BE (header + 8, height);
  header[12] = depth;
  header[13] = has_palette ? 3 : 0;
  append_chunk (png, header, sizeof header);
  if (has_palette)
    append_chunk (png, "PLTE\xff\xff\xff\x40\x40\x40", 10);
  g_converter_convert (G_CONVERTER (zlib), row, row_size, data + 4,
      sizeof data - 4, G_CONVERTER_INPUT_AT_END, &n_read, &n_written, NULL);
  append_chunk (png, data, n_written + 4);
  append_chunk (png, "IEND", 4);
  fail_unless (g_file_set_contents (path, png->str, (gssize) png->len, NULL));
}

static void
expect_corners (gint first, gint last)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstVloopMask)
      mask = gst_vloop_mask_load (path, &clip, NULL, &error);

  fail_unless (mask != NULL, "%s", error ? error->message : "");
  fail_unless_equals_int (mask->data[0], first);
  fail_unless_equals_int (mask->data[mask->width * mask->height - 1], last);
}

static void
expect_error (const gchar *cause)
{
  g_autoptr (GError) error = NULL;

  fail_if (gst_vloop_mask_load (path, &clip, NULL, &error));
  fail_unless (strstr (error->message, path) && strstr (error->message, cause),
      "%s", error->message);
}

GST_START_TEST (test_paint)
{
  static const guint32 cases[][4] = {
    { 0x000000ff, 0xffffffff, 0, 255 },
    { 0x808080ff, 0x00ff00ff, 128, 149 },
    { 0xffffffff, 0xffffff00, 255, 0 },
    { 0x000000ff, 0x00000000, 0, 255 },
    { 0x00000080, 0x00000000, 127, 255 },
    { 0x808080ff, 0x00000000, 128, 0 },
    { 0xc00000ff, 0xffffff00, 255, 0 },
    { 0x506070ff, 0x50607000, 255, 0 },
    { 0xffffff00, 0x00000000, 0, 0 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    paint ("png", 64, 32, cases[i][0], cases[i][1]);
    expect_corners ((gint) cases[i][2], (gint) cases[i][3]);
  }
}
GST_END_TEST;

GST_START_TEST (test_kinds_of_png)
{
  write_png (2, 1, 1, FALSE, "\0\x40", 2);
  expect_corners (0, 255);
  write_png (2, 1, 16, FALSE, "\0\x80\x80\xff\xff", 5);
  expect_corners (128, 255);
  write_png (2, 1, 8, TRUE, "\0\0\1", 3);
  expect_corners (255, 64);
}
GST_END_TEST;

GST_START_TEST (test_jpeg_is_turned_and_cleaned)
{
  static const gchar quarter_turn_left[] =
      "\xff\xe1\0\x22"
      "Exif\0\0MM\0*\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0\x08\0\0\0\0\0\0";
  g_autofree gchar *bytes = NULL;
  gsize size;

  paint ("jpeg", 32, 64, 0x050505ff, 0xfafafaff);
  expect_error ("32x64");

  fail_unless (g_file_get_contents (path, &bytes, &size, NULL));
  g_autoptr (GString) jpeg = g_string_new_len (bytes, (gssize) size);
  g_string_insert_len (
      jpeg, 2, quarter_turn_left, sizeof quarter_turn_left - 1);
  fail_unless (g_file_set_contents (path, jpeg->str, (gssize) jpeg->len, NULL));
  expect_corners (255, 0);
}
GST_END_TEST;

GST_START_TEST (test_shapes)
{
  paint ("png", 1010, 500, 0x000000ff, 0xffffffff);
  expect_corners (0, 255);
  paint ("png", 300, 100, 0x000000ff, 0xffffffff);
  expect_error ("640x320");

  clip.par_n = 3;
  clip.par_d = 2;
  expect_corners (0, 255);
  paint ("png", 200, 100, 0x000000ff, 0xffffffff);
  expect_corners (0, 255);
}
GST_END_TEST;

GST_START_TEST (test_bad_files)
{
  expect_error (g_strerror (ENOENT));
  fail_if (mkfifo (path, 0600));
  expect_error ("regular");
  fail_unless (g_file_set_contents (path, "", 0, NULL));
  expect_error ("not an image");
  fail_unless (g_file_set_contents (path, "some words", -1, NULL));
  expect_error ("not an image");
  fail_if (truncate (path, 1L << 30));
  expect_error ("MiB");
  write_png (60000, 30000, 8, FALSE, "\0\0", 2);
  expect_error ("60000x30000");

  for (gint i = 0; i < 2; i++) {
    GStatBuf status;

    paint (i ? "png" : "jpeg", 640, 320, 0x000000ff, 0xffffffff);
    fail_if (g_stat (path, &status) || truncate (path, status.st_size / 2));
    expect_error ("Could not read");
  }
}
GST_END_TEST;

GST_START_TEST (test_cancel)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GError) error = NULL;

  paint ("png", 64, 32, 0x000000ff, 0xffffffff);
  g_cancellable_cancel (cancellable);
  fail_if (gst_vloop_mask_load (path, &clip, cancellable, &error));
  fail_unless (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED));
}
GST_END_TEST;

GST_START_TEST (test_shrink)
{
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (2, 2);
  /* On a clip of 10 by 6, the white quarter begins at 5, 3. */
  const guint8 expected[3][4] = { { 0, 48, 64, 64 }, { 0, 191, 255, 255 },
    { 0, 191, 255, 255 } };
  guint8 means[12];

  mask->data[3] = 255;
  gst_vloop_mask_shrink (mask, 10, 6, 2, 4, 3, means);
  fail_if (memcmp (means, expected, sizeof means));
  gst_vloop_mask_shrink (mask, 1, 1, 0, 1, 1, means);
  fail_unless_equals_int (means[0], 64);
}
GST_END_TEST;

static Suite *
mask_suite (void)
{
  Suite *suite = suite_create ("mask");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_paint);
  tcase_add_test (tc, test_kinds_of_png);
  tcase_add_test (tc, test_jpeg_is_turned_and_cleaned);
  tcase_add_test (tc, test_shapes);
  tcase_add_test (tc, test_bad_files);
  tcase_add_test (tc, test_cancel);
  tcase_add_test (tc, test_shrink);
  return suite;
}

GST_CHECK_MAIN (mask);
