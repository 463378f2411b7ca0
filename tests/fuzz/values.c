/* Fuzzes the values of properties: times, sizes, crops, lists and patterns.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/numbering.h>
#include <gst/vloop/base/values.h>
#include <gst/vloop/frame/crop.h>
#include <gst/vloop/methods/sprite/sprite-plan.h>
#include <gst/vloop/methods/sprite/sprite-walk.h>
#include <gst/vloop/subject/requests.h>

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
try_requests (const gchar *text)
{
  g_autoptr (GArray) list = gst_vloop_subject_requests_parse (text);

  if (list == NULL)
    return;

  g_autofree gchar *printed = gst_vloop_subject_requests_format (list);
  g_autoptr (GArray) again = gst_vloop_subject_requests_parse (printed);
  g_assert_cmpmem (again->data, again->len * sizeof (GstVloopSubjectRequest),
      list->data, list->len * sizeof (GstVloopSubjectRequest));
}

/* A name that a pattern gives must give its number back. */
static void
try_numbering (const gchar *text)
{
  g_autoptr (GstVloopNumbering) numbering = gst_vloop_numbering_new (text);

  if (numbering == NULL)
    return;

  g_autofree gchar *path = gst_vloop_numbering_get_path (numbering, 12);
  const gchar *slash = strrchr (path, '/');
  g_assert_cmpint (
      gst_vloop_numbering_match (numbering, slash ? slash + 1 : path), ==, 12);
}

/* What is taken for a property must be within its range. */
static void
try_properties (const gchar *text)
{
  static const gchar *const names[] = { "max-framerate", "dynamism", "seed",
    "num-buffers", "effort", "trim", "max-period" };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (names); i++) {
    GParamSpec *spec = g_object_class_find_property (
        G_OBJECT_GET_CLASS (solver), names[i / 2]);
    g_auto (GValue) value = G_VALUE_INIT;
    g_autofree gchar *expected = gst_vloop_value_parse (
        spec, text, i % 2 ? GST_VLOOP_VALUE_SERIALIZED : 0, &value);

    g_assert_true (expected != NULL || !g_param_value_validate (spec, &value));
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
  try_properties (text);
  try_requests (text);
  try_numbering (text);
  try_crop (text);
  try_path (text);
  try_subjects (text);
  try_levels (text);
}
