/* Paints a loop's plan over its picture, for diagnosis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "view.h"

#include <gst/vloop/subject/layers.h>

typedef struct
{
  gfloat r, g, b;
} Colour;

static const Colour grey = { 0.5f, 0.5f, 0.5f };

/* Red, green, blue, yellow, magenta, cyan, orange, violet, white and brown. */
static const Colour palette[] = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0.2f, 1 },
  { 1, 1, 0 }, { 1, 0, 1 }, { 0, 1, 1 }, { 1, 0.5f, 0 }, { 0.5f, 0, 0.9f },
  { 1, 1, 1 }, { 0.45f, 0.25f, 0.05f } };

/* From green through yellow to red, as in the papers' figures. */
static Colour
get_ramp (guint value, guint most)
{
  gfloat at = most > 0 ? (gfloat) value / most : 0;

  return (Colour){ MIN (2 * at, 1), MIN (2 - 2 * at, 1), 0 };
}

static Colour
get_colour (GstVloopView view, const GstVloopLoopPlan *plan,
    const GstVloopLevels *levels, const guint8 *subjects, gint x, gint y)
{
  static const Colour classes[] = {
    [GST_VLOOP_CLASS_UNCHANGING] = { 1, 1, 1 },
    [GST_VLOOP_CLASS_UNLOOPABLE] = { 1, 0, 0 },
    [GST_VLOOP_CLASS_LOOPABLE] = { 0, 1, 0 },
  };
  const GstVloopAnalysis *analysis = plan->analysis;
  const gint cell = gst_vloop_grid_find_cell (&plan->grid, x, y);
  const GstVloopCellLoop *loop = &plan->cells[cell];
  const guint subject = subjects
      ? subjects[gst_vloop_grid_find_cell (&plan->subjects->size, x, y)]
      : 0;

  if (view == GST_VLOOP_VIEW_SUBJECTS)
    return subject > 0 ? palette[subject - 1] : grey;
  if (subject > 0)
    return classes[subject];
  /* The plan of a compact video has no analysis. */
  if (view == GST_VLOOP_VIEW_CLASSES && analysis == NULL)
    return classes[loop->period > 1 ? GST_VLOOP_CLASS_LOOPABLE
                                    : GST_VLOOP_CLASS_UNCHANGING];
  if (view == GST_VLOOP_VIEW_CLASSES)
    return classes[analysis->classes[(y >> analysis->shift) * analysis->width +
        (x >> analysis->shift)]];
  if (loop->period == 1)
    return grey;
  if (view == GST_VLOOP_VIEW_REGIONS && levels != NULL)
    return palette[(levels->regions[cell] - 1) % G_N_ELEMENTS (palette)];
  if (view == GST_VLOOP_VIEW_THRESHOLDS && levels != NULL)
    return get_ramp (levels->thresholds[cell], G_MAXUINT16);
  if (view == GST_VLOOP_VIEW_MORPHS)
    return get_ramp (plan->morphs ? plan->morphs[cell] : 0, G_MAXUINT8);
  if (view == GST_VLOOP_VIEW_PERIODS)
    return get_ramp (loop->period, plan->parent.clip_frames);
  return get_ramp (loop->start, plan->parent.clip_frames - loop->period);
}

/* To what @format unpacks to, from 0 to 1. YUV is BT.601 in limited range; the
 * picture's own matrix would shift the hues too little to matter. */
static void
convert (Colour colour, const GstVideoFormatInfo *format, gfloat out[3])
{
  const gfloat luma = 0.299f * colour.r + 0.587f * colour.g + 0.114f * colour.b;
  const gboolean is_rgb = GST_VIDEO_FORMAT_INFO_IS_RGB (format);

  out[0] = is_rgb ? colour.r : (16 + 219 * luma) / 255;
  out[1] = is_rgb ? colour.g
                  : (128.5f + 112 * (colour.b - luma) / 0.886f) / 255;
  out[2] = is_rgb ? colour.b
                  : (128.5f + 112 * (colour.r - luma) / 0.701f) / 255;
}

/* The classes are those of the scenery, so the subjects' paths are added. */
static guint8 *
map_subjects (GstVloopView view, const GstVloopSubjects *subjects, guint64 n)
{
  if (subjects != NULL && view == GST_VLOOP_VIEW_SUBJECTS)
    return gst_vloop_layers_draw_map (subjects, n, G_N_ELEMENTS (palette));
  return subjects != NULL && view == GST_VLOOP_VIEW_CLASSES
      ? gst_vloop_subjects_draw_paths (
            subjects, GST_VLOOP_CLASS_LOOPABLE, GST_VLOOP_CLASS_UNLOOPABLE)
      : NULL;
}

void
gst_vloop_view_paint (GstVloopView view, const GstVloopLoopPlan *plan,
    const GstVloopLevels *levels, guint64 n, GstVideoFrame *frame)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  const gint width = frame->info.width,
             shift = plan->analysis ? plan->analysis->shift : plan->grid.shift;
  const gint n_columns = ((width - 1) >> shift) + 1;
  const gboolean is_deep = format->depth[0] > 8;
  const gint white = is_deep ? G_MAXUINT16 : G_MAXUINT8;
  /* The picture shows through in these; chroma is replaced. */
  const gint n_mixed = GST_VIDEO_FORMAT_INFO_IS_RGB (format) ? 3 : 1;
  g_autofree guint8 *line = g_new (guint8, 8 * (width + 8));
  g_autofree gfloat *colours = g_new0 (gfloat, 3 * n_columns);
  g_autofree guint8 *subjects = map_subjects (view, plan->subjects, n);

  for (gint y = 0; y < frame->info.height; y++) {
    for (gint x = 0; y % (1 << shift) == 0 && x < n_columns; x++)
      convert (get_colour (view, plan, levels, subjects, x << shift, y), format,
          colours + 3 * x);

    format->unpack_func (format, GST_VIDEO_PACK_FLAG_NONE, line, frame->data,
        frame->info.stride, 0, y, width);
    for (gint x = 0; x < width; x++) {
      for (gint c = 0; c < 3; c++) {
        const gint paint = colours[3 * (x >> shift) + c] * white;
        const gint own = gst_vloop_sample_get (line, 4 * x + 1 + c, is_deep);

        gst_vloop_sample_set (line, 4 * x + 1 + c, is_deep,
            c < n_mixed ? (own + 2 * paint) / 3 : paint);
      }
    }
    format->pack_func (format, GST_VIDEO_PACK_FLAG_NONE, line, 0, frame->data,
        frame->info.stride, frame->info.chroma_site, y, width);
  }
}
