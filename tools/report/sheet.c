/* Draws an analysis as one picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sheet.h"

#include <errno.h>
#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/temporary.h>
#include <math.h>

#include "../cli/failure.h"
#include "sheet-draw.h"
#include "subjects.h"

#define WIDTH 1440
#define MARGIN 32
#define PADDING 20
#define HEADER_HEIGHT 104
#define MAP_HEIGHT 470
#define CHART_HEIGHT 330
#define ADVICE_HEIGHT 26
#define SUBJECT_HEIGHT 30
#define PANEL_WIDTH ((WIDTH - 2 * MARGIN - PADDING) / 2.0)

#define LOOPABLE 0x2fd6b5
#define UNLOOPABLE 0xff7a45
#define MEAN_COST 0x6db3ff
#define CHOSEN 0xffd166
#define OPACITY 0xd8000000

static const VloopFont small = { .size = 13, .color = VLOOP_FAINT };

static GstSample *
get_sample (const GstStructure *structure, const gchar *field)
{
  return gst_value_get_sample (gst_structure_get_value (structure, field));
}

static const GstStructure *
get_loop (const GstStructure *analysis)
{
  return gst_value_get_structure (gst_structure_get_value (analysis, "loop"));
}

/* From violet for the first stretch to yellow for the last, ever lighter, so
 * that the order can be read without seeing hues. */
static guint32
get_stretch_color (guint i, guint n)
{
  static const guint8 stops[][3] = { { 112, 84, 230 }, { 214, 84, 186 },
    { 255, 138, 92 }, { 255, 226, 110 } };
  const gdouble place = n > 1 ? 3.0 * i / (n - 1) : 3;
  const gint stop = MIN ((gint) place, 2);
  guint32 color = 0;

  for (gint c = 0; c < 3; c++)
    color = color << 8 |
        (guint32) (stops[stop][c] +
            (place - stop) * (stops[stop + 1][c] - stops[stop][c]));
  return color;
}

/* Returns the room between the title and the line for the key. */
static VloopArea
draw_panel (cairo_t *cr, VloopArea panel, const gchar *title)
{
  vloop_draw_box (cr, panel, 10, VLOOP_PANEL);
  vloop_draw_text (cr, panel.x + PADDING, panel.y + 32,
      (VloopFont){ .size = 17, .color = VLOOP_INK, .is_bold = TRUE }, "%s",
      title);
  return (VloopArea){ panel.x + PADDING, panel.y + 50,
    panel.width - 2 * PADDING, panel.height - 96 };
}

/* Adds to the key below @area, and moves @x on. */
static void
draw_key (
    cairo_t *cr, VloopArea area, gdouble *x, guint32 color, const gchar *text)
{
  const gdouble y = area.y + area.height + 28;

  vloop_draw_box (cr, (VloopArea){ *x, y - 11, 12, 12 }, 3, color);
  *x += 38 + vloop_draw_text (cr, *x + 18, y, small, "%s", text);
}

static void
draw_share (cairo_t *cr, VloopArea area, gdouble *x, guint32 color,
    const gchar *text, gdouble share)
{
  g_autofree gchar *label = g_strdup_printf ("%s %.0f%%", text, 100 * share);

  draw_key (cr, area, x, color, label);
}

static void
draw_motion (cairo_t *cr, VloopArea panel, const GstStructure *analysis)
{
  static const guint32 tints[256] = { 0, OPACITY | LOOPABLE,
    OPACITY | UNLOOPABLE };
  const VloopArea area = draw_panel (cr, panel, _ ("What moves"));
  gdouble x = area.x;

  vloop_draw_map (cr, area, get_sample (analysis, "picture"),
      get_sample (analysis, "classes"), get_sample (analysis, "motion"), tints);
  draw_share (cr, area, &x, LOOPABLE, _ ("can loop"),
      gst_vloop_structure_get_number (analysis, "loopable-share"));
  draw_share (cr, area, &x, UNLOOPABLE, _ ("changes for good"),
      gst_vloop_structure_get_number (analysis, "unloopable-share"));
  draw_share (cr, area, &x, VLOOP_FAINT, _ ("still"),
      gst_vloop_structure_get_number (analysis, "unchanging-share"));
}

static void
draw_regions (cairo_t *cr, VloopArea panel, const GstStructure *analysis)
{
  const GstStructure *loop = get_loop (analysis);
  const guint n = gst_vloop_structure_count (loop, "stretches");
  const VloopArea area = draw_panel (cr, panel, _ ("The chosen loop"));
  guint32 tints[256] = { 0 };

  for (guint i = 0; i < n; i++)
    tints[i + 1] = OPACITY | get_stretch_color (i, n);
  vloop_draw_map (cr, area, get_sample (analysis, "picture"),
      get_sample (loop, "map"), NULL, tints);
  vloop_draw_text (cr, area.x, area.y + area.height + 28,
      (VloopFont){
          .size = small.size, .color = small.color, .room = area.width },
      "%s", _ ("Each colour wraps at its own moment; the rest is held still."));
}

/* 1, 2 or 5 times a power of ten: the least that divides @range into no more
 * than @n parts. */
static gdouble
get_tick (gdouble range, gint n)
{
  const gdouble decade = pow (10, floor (log10 (range / n)));
  const gdouble factor = range / n / decade;

  if (factor > 2)
    return decade * (factor > 5 ? 10 : 5);
  return decade * (factor > 1 ? 2 : 1);
}

/* Returns the room above the labels. */
static VloopArea
draw_time_axis (cairo_t *cr, VloopArea area, gdouble seconds)
{
  const gdouble tick = get_tick (seconds, 8);
  VloopFont font = small;

  font.align = 0.5;
  area = (VloopArea){ area.x + 34, area.y, area.width - 50, area.height - 18 };
  for (gint i = 0; i * tick <= seconds; i++) {
    const gdouble x = round (area.x + area.width * i * tick / seconds);

    vloop_draw_box (
        cr, (VloopArea){ x, area.y, 1, area.height }, 0, VLOOP_RULE);
    vloop_draw_text (cr, x, area.y + area.height + 18, font, "%g s", i * tick);
  }
  return area;
}

static void
draw_curve (cairo_t *cr, VloopArea plot, const GstStructure *analysis,
    const gchar *field, gdouble top, guint32 color)
{
  const gdouble n_frames = gst_vloop_structure_get_number (
      analysis, "n-frames");

  for (guint i = 0; i < gst_vloop_structure_count (analysis, "costs"); i++) {
    const GstStructure *cost = gst_vloop_structure_get_entry (
        analysis, "costs", i);

    cairo_line_to (cr,
        plot.x +
            plot.width * gst_vloop_structure_get_number (cost, "n-frames") /
                n_frames,
        plot.y +
            plot.height *
                (1 - gst_vloop_structure_get_number (cost, field) / top));
  }
  vloop_draw_set_color (cr, color);
  cairo_set_line_width (cr, 2);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke (cr);
}

static void
draw_costs (cairo_t *cr, VloopArea panel, const GstStructure *analysis)
{
  const gdouble seconds = gst_vloop_structure_get_number (analysis, "duration");
  const gdouble chosen = gst_vloop_structure_get_number (
      get_loop (analysis), "duration");
  const VloopArea area = draw_panel (
      cr, panel, _ ("Mismatch against period, in grey levels"));
  const VloopArea plot = draw_time_axis (cr, area, seconds);
  VloopFont font = small;
  gdouble top = 1, x = area.x;

  for (guint i = 0; i < gst_vloop_structure_count (analysis, "costs"); i++) {
    const GstStructure *cost = gst_vloop_structure_get_entry (
        analysis, "costs", i);

    top = MAX (top,
        MAX (gst_vloop_structure_get_number (cost, "mean"),
            gst_vloop_structure_get_number (cost, "best")));
  }

  const gdouble tick = get_tick (top, 5);
  const gint n_ticks = (gint) ceil (top / tick);
  font.align = 1;
  for (gint i = 0; i <= n_ticks; i++) {
    const gdouble y = round (plot.y + plot.height * (n_ticks - i) / n_ticks);

    vloop_draw_box (cr, (VloopArea){ plot.x, y, plot.width, 1 }, 0, VLOOP_RULE);
    vloop_draw_text (cr, plot.x - 8, y + 4, font, "%g", i * tick);
  }
  vloop_draw_box (cr,
      (VloopArea){ round (plot.x + plot.width * chosen / seconds) - 1, plot.y,
          2, plot.height },
      0, CHOSEN);
  draw_curve (cr, plot, analysis, "best", n_ticks * tick, LOOPABLE);
  draw_curve (cr, plot, analysis, "mean", n_ticks * tick, MEAN_COST);
  draw_key (cr, area, &x, MEAN_COST, _ ("mean of all starts"));
  draw_key (cr, area, &x, LOOPABLE, _ ("best start"));
  draw_key (cr, area, &x, CHOSEN, _ ("chosen"));
}

static void
draw_stretches (cairo_t *cr, VloopArea panel, const GstStructure *analysis)
{
  const GstStructure *loop = get_loop (analysis);
  const guint n = gst_vloop_structure_count (loop, "stretches");
  const gdouble n_frames = gst_vloop_structure_get_number (
      analysis, "n-frames");
  const VloopArea area = draw_panel (
      cr, panel, _ ("The part of the clip that each colour repeats"));
  const VloopArea plot = draw_time_axis (
      cr, area, gst_vloop_structure_get_number (analysis, "duration"));
  /* Half of the height is shared out equally, so that the least is seen. */
  const gdouble unit = plot.height / 2 / MAX (n, 1);
  gdouble y = plot.y;

  for (guint i = 0; i < n; i++) {
    const GstStructure *stretch = gst_vloop_structure_get_entry (
        loop, "stretches", i);
    const gdouble height = unit +
        plot.height / 2 * gst_vloop_structure_get_number (stretch, "share") /
            gst_vloop_structure_get_number (loop, "moving-share");

    vloop_draw_box (cr,
        (VloopArea){ plot.x +
                plot.width *
                    gst_vloop_structure_get_number (stretch, "start-frame") /
                    n_frames,
            y,
            plot.width * gst_vloop_structure_get_number (stretch, "n-frames") /
                n_frames,
            height - MIN (2, unit / 3) },
        3, get_stretch_color (i, n));
    y += height;
  }
  vloop_draw_text (cr, area.x, area.y + area.height + 28, small, "%s",
      _ ("A thicker bar covers more of the picture."));
}

static guint
count_subjects (const GstStructure *analysis)
{
  return MIN (gst_vloop_structure_count (analysis, "subjects"),
      VLOOP_MAX_LISTED_SUBJECTS);
}

/* With the gap above the panel. */
static gint
get_subjects_height (const GstStructure *analysis)
{
  const gint n = count_subjects (analysis);

  return n > 0 ? PADDING + 114 + n * SUBJECT_HEIGHT : 0;
}

/* The picture's outline, with the subject's box in it. */
static void
draw_place (cairo_t *cr, VloopArea area, const GstStructure *analysis,
    const GstStructure *subject, guint32 color)
{
  const gdouble width = gst_vloop_structure_get_number (analysis, "width");
  const gdouble height = gst_vloop_structure_get_number (analysis, "height");
  const gdouble scale = MIN (area.width / width, area.height / height);

  vloop_draw_box (cr,
      (VloopArea){ area.x, area.y, scale * width, scale * height }, 0,
      VLOOP_RULE);
  vloop_draw_box (cr,
      (VloopArea){
          area.x + scale * gst_vloop_structure_get_number (subject, "x"),
          area.y + scale * gst_vloop_structure_get_number (subject, "y"),
          MAX (scale * gst_vloop_structure_get_number (subject, "width"), 2),
          MAX (scale * gst_vloop_structure_get_number (subject, "height"), 2) },
      0, color);
}

static guint32
get_treatment_color (const gchar *treatment)
{
  if (g_str_equal (treatment, "fade"))
    return UNLOOPABLE;
  return g_str_equal (treatment, "freeze") || g_str_equal (treatment, "remove")
      ? VLOOP_FAINT
      : LOOPABLE;
}

static void
draw_subjects (cairo_t *cr, VloopArea panel, const GstStructure *analysis)
{
  const gdouble seconds = gst_vloop_structure_get_number (analysis, "duration");
  const gdouble half = PANEL_WIDTH + PADDING;
  const VloopArea area = draw_panel (cr, panel, _ ("Subjects"));
  const VloopArea plot = draw_time_axis (cr,
      (VloopArea){ area.x + half, area.y, area.width - half, area.height },
      seconds);
  gdouble x = area.x;

  for (guint i = 0; i < count_subjects (analysis); i++) {
    const GstStructure *subject = gst_vloop_structure_get_entry (
        analysis, "subjects", i);
    const guint32 color = get_treatment_color (
        gst_structure_get_string (subject, "treatment"));
    const gdouble start = gst_vloop_structure_get_number (subject, "start") /
        seconds;
    const gdouble stop = gst_vloop_structure_get_number (subject, "stop") /
        seconds;
    const gdouble y = area.y + i * SUBJECT_HEIGHT;
    g_autofree gchar *text = vloop_subject_describe (subject);

    draw_place (cr, (VloopArea){ area.x, y, 48, SUBJECT_HEIGHT - 4 }, analysis,
        subject, color);
    vloop_draw_text (cr, area.x + 60, y + 18,
        (VloopFont){ 15, VLOOP_INK, FALSE, 0, half - 60 }, "%s", text);
    vloop_draw_box (cr,
        (VloopArea){ plot.x + plot.width * start, y + 6,
            plot.width * (stop - start), 14 },
        3, color);
  }
  draw_key (cr, area, &x, LOOPABLE, _ ("moves whole"));
  draw_key (cr, area, &x, UNLOOPABLE, _ ("faded in or out"));
  draw_key (cr, area, &x, VLOOP_FAINT, _ ("frozen or removed"));
}

static void
draw_sheet (cairo_t *cr, const GstStructure *analysis, const gchar *title)
{
  const GstStructure *loop = get_loop (analysis);
  const gdouble seconds = gst_vloop_structure_get_number (analysis, "duration");
  const gdouble right = MARGIN + PANEL_WIDTH + PADDING;
  const gdouble lower = HEADER_HEIGHT + MAP_HEIGHT + PADDING;
  const gdouble bottom = lower + CHART_HEIGHT + get_subjects_height (analysis);

  vloop_draw_set_color (cr, VLOOP_PAPER);
  cairo_paint (cr);
  vloop_draw_text (cr, MARGIN, 52,
      (VloopFont){ 26, VLOOP_INK, TRUE, 0, PANEL_WIDTH }, "%s", title);
  vloop_draw_text (cr, MARGIN, 80, (VloopFont){ .size = 15, VLOOP_FAINT },
      _ ("%.0fx%.0f, %.2f s at %.4g frames a second"),
      gst_vloop_structure_get_number (analysis, "width"),
      gst_vloop_structure_get_number (analysis, "height"), seconds,
      gst_vloop_structure_get_number (analysis, "n-frames") / seconds);
  vloop_draw_text (cr, WIDTH - MARGIN, 52,
      (VloopFont){ 26, CHOSEN, TRUE, 1, 0 }, _ ("A loop of %.2f s"),
      gst_vloop_structure_get_number (loop, "duration"));
  vloop_draw_text (cr, WIDTH - MARGIN, 80,
      (VloopFont){ 15, VLOOP_FAINT, FALSE, 1, 0 },
      _ ("%.0f%% of the picture moves"),
      100 * gst_vloop_structure_get_number (loop, "moving-share"));

  draw_motion (cr,
      (VloopArea){ MARGIN, HEADER_HEIGHT, PANEL_WIDTH, MAP_HEIGHT }, analysis);
  draw_regions (cr,
      (VloopArea){ right, HEADER_HEIGHT, PANEL_WIDTH, MAP_HEIGHT }, analysis);
  draw_costs (
      cr, (VloopArea){ MARGIN, lower, PANEL_WIDTH, CHART_HEIGHT }, analysis);
  draw_stretches (
      cr, (VloopArea){ right, lower, PANEL_WIDTH, CHART_HEIGHT }, analysis);
  if (count_subjects (analysis) > 0)
    draw_subjects (cr,
        (VloopArea){ MARGIN, lower + CHART_HEIGHT + PADDING, WIDTH - 2 * MARGIN,
            get_subjects_height (analysis) - PADDING },
        analysis);

  for (guint i = 0; i < gst_vloop_structure_count (analysis, "advice"); i++)
    vloop_draw_text (cr, MARGIN, bottom + 6 + (i + 1) * ADVICE_HEIGHT,
        (VloopFont){ 15, VLOOP_INK, FALSE, 0, WIDTH - 2 * MARGIN }, "%s",
        gst_structure_get_string (
            gst_vloop_structure_get_entry (analysis, "advice", i), "text"));
}

static cairo_status_t
append_bytes (void *bytes, const unsigned char *data, unsigned int size)
{
  g_byte_array_append (bytes, data, size);
  return CAIRO_STATUS_SUCCESS;
}

gboolean
vloop_sheet_write (const GstStructure *analysis, const gchar *title,
    VloopOutfile *file, GError **error)
{
  const gint height = HEADER_HEIGHT + MAP_HEIGHT + PADDING + CHART_HEIGHT +
      get_subjects_height (analysis) +
      (gint) gst_vloop_structure_count (analysis, "advice") * ADVICE_HEIGHT +
      MARGIN;
  cairo_surface_t *surface = cairo_image_surface_create (
      CAIRO_FORMAT_RGB24, WIDTH, height);
  cairo_t *cr = cairo_create (surface);
  cairo_font_options_t *fonts = cairo_font_options_create ();
  g_autoptr (GByteArray) png = g_byte_array_new ();

  /* Coloured fringes suit only the screen that they were made for. */
  cairo_font_options_set_antialias (fonts, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics (fonts, CAIRO_HINT_METRICS_OFF);
  cairo_set_font_options (cr, fonts);
  cairo_font_options_destroy (fonts);
  draw_sheet (cr, analysis, title);

  cairo_status_t status = cairo_status (cr);
  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_write_to_png_stream (surface, append_bytes, png);
  cairo_destroy (cr);
  cairo_surface_destroy (surface);

  if (status == CAIRO_STATUS_SUCCESS &&
      gst_vloop_write_all (vloop_outfile_get_fd (file), png->data, png->len))
    return vloop_outfile_commit (file, error);
  return vloop_fail (error, vloop_outfile_get_path (file),
      _ ("Cannot write: %s."),
      status ? cairo_status_to_string (status) : g_strerror (errno));
}
