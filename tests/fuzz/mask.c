/* Fuzzes the reading of a mask, and its fitting to a grid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gdk-pixbuf/gdk-pixbuf.h>

#include <gst/vloop/decode/mask-file.h>
#include "fuzz.h"

#define WIDTH 50
#define HEIGHT 38
#define SHIFT 3
#define COLUMNS 8
#define ROWS 6

/* The decoders are not ours. These few give pictures of every sort. */
void
fuzz_set_up (void)
{
  static const gchar *const wanted[] = { "bmp", "jpeg", "png", "pnm", NULL };
  g_autoptr (GSList) formats = gdk_pixbuf_get_formats ();

  for (const GSList *item = formats; item != NULL; item = item->next) {
    g_autofree gchar *name = gdk_pixbuf_format_get_name (item->data);

    gdk_pixbuf_format_set_disabled (
        item->data, !g_strv_contains (wanted, name));
  }
}

/* No mean is darker than the darkest pixel, or lighter than the lightest. */
static void
try_shrinking (const GstVloopMask *mask)
{
  guint8 means[COLUMNS * ROWS], least = G_MAXUINT8, most = 0;

  for (gint i = 0; i < mask->width * mask->height; i++) {
    least = MIN (least, mask->data[i]);
    most = MAX (most, mask->data[i]);
  }
  gst_vloop_mask_shrink (mask, WIDTH, HEIGHT, SHIFT, COLUMNS, ROWS, means);
  for (guint i = 0; i < G_N_ELEMENTS (means); i++)
    g_assert_true (means[i] >= least && means[i] <= most);
}

static void
try_mask (const GstVloopMask *mask)
{
  g_autoptr (GError) error = NULL;
  GstVideoInfo clip;

  try_shrinking (mask);
  gst_video_info_set_format (&clip, GST_VIDEO_FORMAT_I420, WIDTH, HEIGHT);

  const gboolean fits = gst_vloop_mask_check_shape (
      mask, "name", &clip, &error);
  fuzz_check_outcome (fits, error);
}

static void
try_file (gpointer bytes)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_load (
      fuzz_get_path (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)),
      NULL, NULL, &error);

  fuzz_check_outcome (mask != NULL, error);
  if (mask != NULL)
    try_mask (mask);
}

/* The first byte has the width, and whether there is alpha and JPEG's noise. */
static void
try_pixels (const guint8 *data, gsize size)
{
  const gboolean has_alpha = *data & 1, is_jpeg = (*data & 2) != 0;
  const gint width = 1 + *data / 4, stride = width * (3 + has_alpha);
  const gint height = (gint) (size - 1) / stride;

  if (height == 0)
    return;

  g_autoptr (GdkPixbuf) pixbuf = gdk_pixbuf_new_from_data (data + 1,
      GDK_COLORSPACE_RGB, has_alpha, 8, width, height, stride, NULL, NULL);
  g_autoptr (GstVloopMask)
      mask = gst_vloop_mask_from_pixbuf (pixbuf, is_jpeg, NULL);
  try_mask (mask);
}

/* The input is both a decoded picture and an image's file. */
void
fuzz_try (const guint8 *data, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new_static (data, size);

  if (size > 0)
    try_pixels (data, size);
  fuzz_ration (try_file, bytes);
}
