/* Masks that are painted with a brush.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/check/gstcheck.h>
#include <gst/vloop/frame/strokes.h>

#define WIDTH 101
#define HEIGHT 60

static GstVloopStroke *
make_line (guint value, gfloat softness, GstVloopStrokePoint from,
    GstVloopStrokePoint to)
{
  GstVloopStroke *stroke = gst_vloop_stroke_new (2);

  stroke->value = value;
  stroke->softness = softness;
  stroke->points[0] = from;
  stroke->points[1] = to;
  return stroke;
}

static GBytes *
paint (GstVloopPainter *painter, GPtrArray *strokes)
{
  const GstVloopPainting painting = { WIDTH, HEIGHT, 0, strokes };
  GBytes *pixels = gst_vloop_painter_paint (painter, &painting, NULL, NULL);

  g_ptr_array_unref (strokes);
  return pixels;
}

static gint
get_pixel (GBytes *pixels, gint x, gint y)
{
  return ((const guint8 *) g_bytes_get_data (pixels, NULL))[y * WIDTH + x];
}

GST_START_TEST (test_a_stroke_has_its_radius_and_softness)
{
  g_autoptr (GstVloopPainter) painter = gst_vloop_painter_new ();

  for (gint is_soft = 0; is_soft < 2; is_soft++) {
    GPtrArray *strokes = g_ptr_array_new_with_free_func (g_free);

    g_ptr_array_add (strokes,
        make_line (255, (gfloat) is_soft, (GstVloopStrokePoint){ -50, 30, 10 },
            (GstVloopStrokePoint){ 70, 30, 10 }));

    g_autoptr (GBytes) pixels = paint (painter, strokes);
    fail_unless_equals_int (get_pixel (pixels, 0, 30), 255);
    fail_unless_equals_int (get_pixel (pixels, 20, 39), is_soft ? 147 : 255);
    fail_unless_equals_int (get_pixel (pixels, 20, 40), is_soft ? 108 : 0);
    fail_unless_equals_int (get_pixel (pixels, 20, 45), 0);
    /* Its end is round. */
    fail_unless (
        get_pixel (pixels, 78, 30) > 128 && get_pixel (pixels, 78, 38) < 128);
  }
}
GST_END_TEST;

static GPtrArray *
make_strokes (guint n, guint changed)
{
  GPtrArray *strokes = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < n; i++)
    g_ptr_array_add (strokes,
        make_line ((i % 2 == 0) != (i == changed) ? 255 : 0, 0.5f,
            (GstVloopStrokePoint){ (gfloat) (3 * i), 0, 4 },
            (GstVloopStrokePoint){ 50, 70, 9 }));
  return strokes;
}

GST_START_TEST (test_what_was_painted_before_changes_nothing)
{
  static const guint steps[][2] = { { 30, 99 }, { 31, 99 }, { 29, 99 },
    { 29, 99 }, { 5, 99 }, { 30, 2 }, { 30, 28 }, { 0, 99 } };
  g_autoptr (GstVloopPainter) used = gst_vloop_painter_new ();

  for (guint i = 0; i < G_N_ELEMENTS (steps); i++) {
    g_autoptr (GstVloopPainter) fresh = gst_vloop_painter_new ();
    g_autoptr (GBytes)
        wanted = paint (fresh, make_strokes (steps[i][0], steps[i][1]));
    g_autoptr (GBytes)
        found = paint (used, make_strokes (steps[i][0], steps[i][1]));

    fail_unless (g_bytes_equal (found, wanted), "step %u", i);
  }
}
GST_END_TEST;

static Suite *
strokes_suite (void)
{
  Suite *suite = suite_create ("strokes");
  TCase *general = tcase_create ("general");

  suite_add_tcase (suite, general);
  tcase_add_test (general, test_a_stroke_has_its_radius_and_softness);
  tcase_add_test (general, test_what_was_painted_before_changes_nothing);
  return suite;
}

GST_CHECK_MAIN (strokes);
