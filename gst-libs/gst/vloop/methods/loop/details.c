/* The pictures and curves behind an analysis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "details.h"

#include <gst/vloop/base/describe.h>
#include <string.h>

#include "levels.h"
#include "loop-plan.h"

/* Each pixel covers 2^@shift of the clip's each way. */
static GstVideoInfo
get_map_info (const GstVideoInfo *clip, GstVideoFormat format, gint shift)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, ((clip->width - 1) >> shift) + 1,
      ((clip->height - 1) >> shift) + 1);
  info.par_n = clip->par_n;
  info.par_d = clip->par_d;
  return info;
}

/* @planes all have the same @stride. */
static void
set_sample (GstStructure *report, const gchar *field, const GstVideoInfo *info,
    const guint8 *const *planes, gint n_planes, gint stride)
{
  guint8 *data = g_malloc0 (info->size);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (data, info->size);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);

  for (gint p = 0; p < n_planes; p++) {
    for (gint y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT (info, p); y++)
      memcpy (data + info->offset[p] + (gsize) y * info->stride[p],
          planes[p] + (gsize) y * stride, MIN (stride, info->stride[p]));
  }

  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);
  gst_structure_set (report, field, GST_TYPE_SAMPLE, sample, NULL);
}

static void
set_map (GstStructure *report, const gchar *field, const GstVideoInfo *clip,
    gint shift, const guint8 *entries, gint stride)
{
  const GstVideoInfo info = get_map_info (clip, GST_VIDEO_FORMAT_GRAY8, shift);

  set_sample (report, field, &info, &entries, 1, stride);
}

static void
add_picture (const GstVloopClip *clip, GstStructure *report)
{
  const GstVloopProxy *proxy = clip->proxy;
  const gint middle = gst_vloop_proxy_get_n_frames (proxy) / 2;
  const guint8 *planes[] = { gst_vloop_proxy_get_row (proxy, middle, 0),
    gst_vloop_proxy_get_row (proxy, middle, proxy->height) };
  GstVideoInfo info = get_map_info (
      &clip->info, GST_VIDEO_FORMAT_NV12, proxy->shift);

  if (GST_VIDEO_INFO_IS_YUV (&clip->info))
    info.colorimetry = clip->info.colorimetry;
  set_sample (
      report, "picture", &info, planes, G_N_ELEMENTS (planes), proxy->width);
}

static void
add_costs (const GstVloopAnalysis *self, GstStructure *report)
{
  gst_vloop_structure_ensure_array (report, "costs");
  for (guint period = 1; period < self->n_frames; period++)
    gst_vloop_structure_append (report, "costs",
        gst_structure_new ("cost", "n-frames", G_TYPE_UINT, period, "best",
            G_TYPE_DOUBLE, (gdouble) self->best.costs[period], "mean",
            G_TYPE_DOUBLE, (gdouble) self->mean.costs[period], NULL));
}

static gint
compare_loops (gconstpointer first, gconstpointer second)
{
  const GstVloopCellLoop *a = first, *b = second;

  return a->period != b->period ? b->period - a->period : a->start - b->start;
}

/* The different loops of the cells that move, in order. */
static GArray *
list_stretches (const GstVloopLoopPlan *plan)
{
  GArray *loops = g_array_new (FALSE, FALSE, sizeof (GstVloopCellLoop));

  for (gint i = 0; i < gst_vloop_grid_get_size (&plan->grid); i++) {
    if (plan->cells[i].period > 1 && loops->len < G_MAXUINT8 &&
        !g_array_binary_search (loops, &plan->cells[i], compare_loops, NULL)) {
      g_array_append_val (loops, plan->cells[i]);
      g_array_sort (loops, compare_loops);
    }
  }
  return loops;
}

static GstStructure *
describe_loop (const GstVloopLoopPlan *plan)
{
  const GstVloopAnalysis *analysis = plan->analysis;
  const GstVideoInfo *info = &analysis->info;
  const GstVideoInfo size = get_map_info (
      info, GST_VIDEO_FORMAT_GRAY8, analysis->shift);
  const gint n_entries = size.width * size.height;
  g_autoptr (GArray) loops = list_stretches (plan);
  g_autofree guint8 *map = g_malloc0 (n_entries);
  guint counts[G_MAXUINT8 + 1] = { 0 }, index;

  for (gint i = 0; i < n_entries; i++) {
    const gint cell = gst_vloop_grid_find_cell (&plan->grid,
        i % size.width << analysis->shift, i / size.width << analysis->shift);

    if (g_array_binary_search (
            loops, &plan->cells[cell], compare_loops, &index))
      map[i] = index + 1;
    counts[map[i]]++;
  }

  GstStructure *loop = gst_vloop_describe_length (
      "loop", info, plan->parent.length);
  gst_structure_set (loop, "moving-share", G_TYPE_DOUBLE,
      1 - (gdouble) counts[0] / n_entries, NULL);
  gst_vloop_structure_ensure_array (loop, "stretches");
  for (guint i = 0; i < loops->len; i++) {
    const GstVloopCellLoop *cell = &g_array_index (loops, GstVloopCellLoop, i);

    gst_vloop_structure_append (loop, "stretches",
        gst_structure_new ("stretch", "start-frame", G_TYPE_UINT, cell->start,
            "n-frames", G_TYPE_UINT, cell->period, "share", G_TYPE_DOUBLE,
            (gdouble) counts[i + 1] / n_entries, NULL));
  }
  set_map (loop, "map", info, analysis->shift, map, size.width);
  return loop;
}

static void
add_details (const GstVloopAnalysis *self, const GstVloopClip *clip,
    const GstVloopLoopPlan *plan, GstStructure *report)
{
  g_autoptr (GstStructure) loop = describe_loop (plan);

  gst_structure_set (report, "loop", GST_TYPE_STRUCTURE, loop, NULL);
  add_picture (clip, report);
  set_map (
      report, "classes", &self->info, self->shift, self->classes, self->width);
  set_map (report, "motion", &self->info, self->shift, self->largest_step,
      self->width);
  add_costs (self, report);
}

gboolean
gst_vloop_analysis_add_loop (GstVloopAnalysis *self, const GstVloopClip *clip,
    GstVloopReportFlags flags, GstVloopJob *job, GstStructure *report,
    GError **error)
{
  const GstVloopLoopExtras extras = { .analysis = self, .may_fall_back = TRUE };
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  /* The subjects and the advice come out the same. */
  if (flags == 0)
    params.effort = GST_VLOOP_EFFORT_FAST;

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_loop_plan_new (clip, &params, &extras, job, error);
  const GstVloopLoopPlan *loop = (const GstVloopLoopPlan *) plan;
  if (plan == NULL)
    return FALSE;
  gst_vloop_loop_plan_advise (loop, report);
  if (flags & GST_VLOOP_REPORT_DETAILS)
    add_details (self, clip, loop, report);
  if (!(flags & GST_VLOOP_REPORT_REGIONS))
    return TRUE;

  g_autoptr (GstVloopLevels)
      levels = gst_vloop_levels_new (loop, clip->proxy, job, error);
  if (levels != NULL)
    gst_vloop_levels_describe (levels, loop, report);
  return levels != NULL;
}
