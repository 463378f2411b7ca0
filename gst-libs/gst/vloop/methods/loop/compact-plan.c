/* The plan that goes with a compact video.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/model/plan-file-data.h>
#include <gst/vloop/subject/playback.h>
#include <string.h>

#include "compact.h"

/* Sound is joined anew when it plays, and a join needs some to spare. */
#define AUDIO_TAIL (GST_SECOND / 4)
#define MAX_SHIFT 8

static void
compact_plan_clear (GstVloopPlan *plan)
{
  GstVloopLoopPlan *self = (GstVloopLoopPlan *) plan;

  g_free (self->cells);
  gst_vloop_levels_unref (self->levels);
}

static void
compact_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const GstVloopLoopPlan *self = (const GstVloopLoopPlan *) plan;
  const GstVideoInfo *info = &plan->clip_info;
  gdouble area = 0;

  for (gint i = 0; i < gst_vloop_grid_get_size (&self->grid); i++) {
    if (self->cells[i].period > 1)
      area += gst_vloop_grid_count_pixels (&self->grid, i, info);
  }
  gst_structure_set (stats, "moving-share", G_TYPE_DOUBLE,
      area / (info->width * info->height), NULL);
}

static const GstVloopPlanClass compact_plan_class = {
  .clear = compact_plan_clear,
  .new_scene = gst_vloop_compact_scene_new,
  .describe = compact_plan_describe,
};

static GstVloopCompactPlan *
alloc_plan (const GstVloopClip *clip, const GstVloopGrid *grid)
{
  GstVloopCompactPlan *self = gst_vloop_plan_alloc (
      &compact_plan_class, sizeof *self, clip);

  self->loop.grid = *grid;
  self->loop.cells = g_new0 (GstVloopCellLoop, gst_vloop_grid_get_size (grid));
  self->loop.still = GST_VLOOP_COMPACT_START;
  self->loop.levels = gst_vloop_levels_alloc (grid);
  G_STATIC_ASSERT (GST_VLOOP_COMPACT_STILL == 0);
  self->loop.levels->still_map = gst_vloop_still_map_alloc (grid);
  return self;
}

/* A period that is scaled to fit the pass may take a fraction of a frame, and
 * then comes round exactly only after several times. */
static guint
get_turn (const GstVloopLoopPlan *plan, guint period)
{
  const guint length = plan->parent.length;

  if (length == 0 || period == 1)
    return period;
  if (plan->method == GST_VLOOP_METHOD_BOUNCE)
    period = 2 * (period - 1);
  return length /
      gst_util_greatest_common_divisor_int64 (
          length, gst_vloop_count_repeats (period, length));
}

static guint64
count_frames (
    const GstVloopCompactPlan *self, guint longest, const GstVloopClip *clip)
{
  const guint length = self->loop.parent.length;
  /* The sound of a still picture loops in its own time. */
  const guint cycle = length == 1 ? gst_vloop_clip_get_n_frames (clip)
      : length > 0                ? length
                                  : self->loop.period;

  return GST_VLOOP_COMPACT_START +
      (clip->audio == NULL ? longest
                           : MAX (longest,
                                 cycle +
                                     gst_vloop_duration_to_frames (
                                         &clip->info, AUDIO_TAIL)));
}

GstVloopCompactPlan *
gst_vloop_compact_plan_new (const GstVloopLoopPlan *plan,
    const GstVloopLevels *levels, const GstVloopClip *clip, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&plan->grid);
  GstVloopCompactPlan *self = alloc_plan (clip, &plan->grid);
  GstVloopLevels *own = self->loop.levels;
  guint longest = 1;

  g_autofree guint8 *is_crossed = gst_vloop_subjects_find_cells (
      plan->subjects, &plan->grid);
  for (gint i = 0; i < n_cells; i++) {
    const guint turn = is_crossed[i] && plan->parent.length > 0
        ? plan->parent.length
        : get_turn (plan, plan->cells[i].period);

    self->loop.cells[i].period = turn;
    longest = MAX (longest, turn);
  }
  memcpy (own->thresholds, levels->thresholds, n_cells * sizeof (guint16));
  memcpy (
      own->own_thresholds, levels->own_thresholds, n_cells * sizeof (guint16));
  memcpy (own->regions, levels->regions, n_cells * sizeof (guint16));
  own->n_regions = levels->n_regions;
  self->loop.parent.length = plan->parent.length;
  self->loop.period = get_turn (plan, MAX (plan->period, 1));

  const guint64 n_frames = count_frames (
      self, MAX (longest, self->loop.period), clip);
  if (MAX (n_frames, plan->parent.length) > GST_VLOOP_MAX_FRAMES ||
      !gst_vloop_memory_fits_scene (
          clip->max_bytes, (guint64) longest * clip->info.size)) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_MEMORY,
        _ ("A compact video of %u frames is too long, or does not fit in "
           "max-memory. Try a shorter loop, or free-run."),
        (guint) n_frames);
    gst_vloop_plan_unref (&self->loop.parent);
    return NULL;
  }
  self->loop.parent.clip_frames = n_frames;
  return self;
}

guint
gst_vloop_compact_plan_get_longest (const GstVloopCompactPlan *self)
{
  guint longest = 1;

  for (gint i = 0; i < gst_vloop_grid_get_size (&self->loop.grid); i++)
    longest = MAX (longest, self->loop.cells[i].period);
  return longest;
}

/* To 8 bits, as in the paper; the rest is noise, and would not compress. */
static void
put_thresholds (
    GVariantDict *data, const gchar *key, const guint16 *thresholds, gint n)
{
  g_autofree guint8 *bytes = g_new (guint8, n);

  for (gint i = 0; i < n; i++)
    bytes[i] = thresholds[i] >> 8;
  gst_vloop_data_put_bytes (data, key, bytes, n);
}

static void
get_thresholds (
    GstVloopReader *reader, const gchar *key, guint16 *thresholds, gint n)
{
  g_autofree guint8 *bytes = gst_vloop_reader_get_bytes (
      reader, key, n, G_MAXUINT8);

  for (gint i = 0; i < n; i++)
    thresholds[i] = bytes[i] << 8;
}

GstVloopPlanFile *
gst_vloop_compact_plan_save (const GstVloopCompactPlan *self)
{
  const GstVloopLoopPlan *loop = &self->loop;
  const gint n_cells = gst_vloop_grid_get_size (&loop->grid);
  const struct
  {
    const gchar *key;
    gint value;
  } numbers[] = { { "width", loop->parent.clip_info.width },
    { "height", loop->parent.clip_info.height },
    { "n-frames", (gint) loop->parent.clip_frames },
    { "length", (gint) loop->parent.length }, { "period", (gint) loop->period },
    { "rest-frame", (gint) loop->still }, { "grid-width", loop->grid.width },
    { "grid-height", loop->grid.height }, { "grid-shift", loop->grid.shift } };
  g_autofree guint16 *turns = g_new (guint16, n_cells);
  g_auto (GVariantDict) data = G_VARIANT_DICT_INIT (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++)
    g_variant_dict_insert (&data, numbers[i].key, "i", numbers[i].value);
  for (gint i = 0; i < n_cells; i++)
    turns[i] = loop->cells[i].period;
  gst_vloop_data_put_words (&data, "turns", turns, n_cells);
  gst_vloop_data_put_words (&data, "regions", loop->levels->regions, n_cells);
  put_thresholds (&data, "thresholds", loop->levels->thresholds, n_cells);
  put_thresholds (
      &data, "own-thresholds", loop->levels->own_thresholds, n_cells);
  gst_vloop_data_put_bytes (
      &data, "print", (const guint8 *) &self->print, sizeof self->print);
  return gst_vloop_plan_file_new (
      GST_VLOOP_COMPACT_KIND, NULL, NULL, g_variant_dict_end (&data));
}

/* It covers the picture, with no more to spare than a proxy's padding. */
static GstVloopGrid
read_grid (GstVloopReader *reader, gint width, gint height)
{
  const gint shift = gst_vloop_reader_get_int (
      reader, "grid-shift", 1, MAX_SHIFT);
  const gint columns = ((width - 1) >> shift) + 1,
             rows = ((height - 1) >> shift) + 1;

  return (GstVloopGrid){ .shift = shift,
    .width = gst_vloop_reader_get_int (
        reader, "grid-width", columns, columns + GST_VLOOP_PROXY_ALIGN),
    .height = gst_vloop_reader_get_int (
        reader, "grid-height", rows, rows + GST_VLOOP_PROXY_ALIGN) };
}

static void
read_cells (GstVloopLoopPlan *self, GstVloopReader *reader)
{
  const gint n_cells = gst_vloop_grid_get_size (&self->grid);
  const guint longest = self->parent.clip_frames - GST_VLOOP_COMPACT_START;
  g_autofree guint16 *turns = gst_vloop_reader_get_words (
      reader, "turns", n_cells, 1, longest);
  GstVloopLevels *levels = self->levels;

  self->parent.length = gst_vloop_reader_get_int (
      reader, "length", 0, GST_VLOOP_MAX_FRAMES);
  self->period = gst_vloop_reader_get_int (reader, "period", 1, longest);
  self->still = gst_vloop_reader_has (reader, "rest-frame")
      ? gst_vloop_reader_get_int (reader, "rest-frame", GST_VLOOP_COMPACT_STILL,
            GST_VLOOP_COMPACT_START)
      : GST_VLOOP_COMPACT_STILL;
  g_free (levels->regions);
  levels->regions = gst_vloop_reader_get_words (
      reader, "regions", n_cells, 0, MIN (n_cells, G_MAXUINT16));
  get_thresholds (reader, "thresholds", levels->thresholds, n_cells);
  get_thresholds (reader, "own-thresholds", levels->own_thresholds, n_cells);
  for (gint i = 0; i < n_cells; i++) {
    self->cells[i].period = turns[i];
    self->cells[i].start = turns[i] > 1 ? GST_VLOOP_COMPACT_START : self->still;
    levels->n_regions = MAX (levels->n_regions, levels->regions[i]);
    gst_vloop_reader_require (reader, self->parent.length % turns[i] == 0);
  }
}

/* Some codecs need even sides, and get them by losing a row or a column. */
static gboolean
is_same_side (gint found, gint stored)
{
  return found == stored || found == GST_ROUND_DOWN_2 (stored);
}

static gboolean
check_print (const GstVloopCompactPlan *self, const GstVloopClip *clip)
{
  guint frames[GST_VLOOP_PRINT_FRAMES];
  GstVloopPrint found;

  gst_vloop_print_list_frames (
      gst_vloop_compact_plan_get_longest (self), frames);
  gst_vloop_print_take (&found, clip->proxy, frames);
  return gst_vloop_print_matches (&found, &self->print);
}

GstVloopPlan *
gst_vloop_compact_plan_load (const GstVloopPlanFile *file, const gchar *name,
    const GstVloopClip *clip, GError **error)
{
  GstVloopReader reader = GST_VLOOP_READER_INIT (file->data);

  if (!g_str_equal (file->kind, GST_VLOOP_COMPACT_KIND)) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_BAD_PLAN,
        _ ("%s is a plan, but not that of a compact video."), name);
    return NULL;
  }

  const gint width = gst_vloop_reader_get_int (
      &reader, "width", 1, GST_VLOOP_MAX_SIDE);
  const gint height = gst_vloop_reader_get_int (
      &reader, "height", 1, GST_VLOOP_MAX_SIDE);
  const guint n_frames = gst_vloop_reader_get_int (
      &reader, "n-frames", GST_VLOOP_COMPACT_START + 1, GST_VLOOP_MAX_FRAMES);
  const GstVloopGrid grid = read_grid (&reader, width, height);
  if (!reader.is_valid) {
    gst_vloop_plan_file_set_damaged (error, name);
    return NULL;
  }
  if (n_frames != gst_vloop_clip_get_n_frames (clip) ||
      !is_same_side (clip->info.width, width) ||
      !is_same_side (clip->info.height, height)) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_STALE_PLAN,
        _ ("%s belongs to another video: it has %u frames of %dx%d, and this "
           "one %u of %dx%d."),
        name, n_frames, width, height, gst_vloop_clip_get_n_frames (clip),
        clip->info.width, clip->info.height);
    return NULL;
  }

  GstVloopCompactPlan *self = alloc_plan (clip, &grid);
  g_autoptr (GstVloopPlan) plan = &self->loop.parent;
  g_autofree guint8 *print = gst_vloop_reader_get_bytes (
      &reader, "print", sizeof self->print, G_MAXUINT8);

  memcpy (&self->print, print, sizeof self->print);
  read_cells (&self->loop, &reader);
  if (!reader.is_valid) {
    gst_vloop_plan_file_set_damaged (error, name);
    return NULL;
  }
  if (!check_print (self, clip)) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_STALE_PLAN,
        _ ("%s belongs to another video: the pictures differ."), name);
    return NULL;
  }
  return g_steal_pointer (&plan);
}
