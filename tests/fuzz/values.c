/* Fuzzes times, sizes, crops, sprites' paths and regions' levels.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/values.h>
#include <gst/vloop/frame/crop.h>
#include <gst/vloop/methods/sprite/sprite-plan.h>
#include <gst/vloop/methods/sprite/sprite-walk.h>

#include "fuzz.h"

/* A double holds every integer up to here. */
#define EXACT (G_GUINT64_CONSTANT (1) << 50)

static GObject *solver;

void
fuzz_set_up (void)
{
  solver = fuzz_make_element ("vloopsolve");
}

static void
try_time (const gchar *text)
{
  GstClockTime time, again;

  if (!gst_vloop_parse_time (text, &time))
    return;

  g_autofree gchar *printed = g_strdup_printf (
      "%" GST_TIME_FORMAT, GST_TIME_ARGS (time));
  g_assert_cmpuint (time, <=, G_MAXINT64);
  g_assert_true (time > EXACT ||
      (gst_vloop_parse_time (printed, &again) && again == time));
}

static void
try_size (const gchar *text)
{
  guint64 size, again;

  if (!gst_vloop_parse_size (text, &size))
    return;

  g_autofree gchar *printed = g_strdup_printf ("%" G_GUINT64_FORMAT, size);
  g_assert_true (gst_vloop_parse_size (printed, &again) && again == size);
}

static void
try_subjects (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  GstVloopSpriteParams params;
  const gboolean is_read = gst_vloop_sprite_parse_subjects (
      text, &params, &error);

  fuzz_check_outcome (is_read, error);
  for (guint i = 0; i < params.n_subjects; i++)
    g_assert_cmpuint (params.subjects[i], >, 0);
}

static void
try_path (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) path = gst_vloop_sprite_parse_path (text, &error);

  if (path != NULL || error != NULL)
    fuzz_check_outcome (path != NULL, error);
  for (guint i = 0; path != NULL && i < path->len; i++) {
    const GstVloopOffset point = g_array_index (path, GstVloopOffset, i);

    g_assert_true (
        point.x >= 0 && point.x <= 1 && point.y >= 0 && point.y <= 1);
  }
}

static void
try_crop (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  GstVloopCrop crop;
  GstVideoInfo layout;
  const gboolean fits = gst_vloop_crop_parse (&crop, text, &error) &&
      gst_vloop_crop_check (&crop, 101, 75, &error);

  fuzz_check_outcome (fits, error);
  for (gint width = 1; fits && width <= 101; width += 25) {
    gst_video_info_set_format (&layout, GST_VIDEO_FORMAT_I420, width, 75);

    const GstVideoRectangle box = gst_vloop_crop_find_box (
        &crop, &layout, 101, 75);
    g_assert_true (MIN (box.x, box.y) >= 0 && MIN (box.w, box.h) > 0 &&
        box.x + box.w <= width && box.y + box.h <= 75);
  }
}

/* What the property gives, it must take. */
static void
try_levels (const gchar *text)
{
  g_autofree gchar *levels = NULL, *again = NULL;

  g_object_set (solver, "region-levels", text, NULL);
  g_object_get (solver, "region-levels", &levels, NULL);
  g_object_set (solver, "region-levels", NULL, "region-levels", levels, NULL);
  g_object_get (solver, "region-levels", &again, NULL);
  g_assert_cmpstr (again, ==, levels);
  g_object_set (solver, "region-levels", NULL, NULL);
}

void
fuzz_try (const guint8 *data, gsize size)
{
  g_autofree gchar *text = fuzz_get_text (data, size);

  try_time (text);
  try_size (text);
  try_crop (text);
  try_path (text);
  try_subjects (text);
  try_levels (text);
}
