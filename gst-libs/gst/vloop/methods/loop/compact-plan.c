/* The plan that goes with a compact video.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/model/archive.h>
#include <gst/vloop/subject/playback.h>
#include <string.h>

#include "compact.h"

/* Audio is joined anew when it plays, and a join needs some to spare. */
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
  /* The audio of a still picture loops in its own time. */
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
  if (MAX (n_frames, plan->parent.length) > GST_VLOOP_MAX_FRAMES) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("A compact video of %u frames is too long. Try a shorter loop, or "
           "%s."),
        (guint) n_frames, gst_vloop_name_setting ("free-run"));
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

guint
gst_vloop_compact_file_get_longest (const GstVloopPlanFile *file)
{
  g_autoptr (GVariant) array = g_variant_lookup_value (
      file->data, "turns", G_VARIANT_TYPE ("aq"));
  gsize n = 0;
  const guint16 *turns =
      array ? g_variant_get_fixed_array (array, &n, sizeof *turns) : NULL;
  guint longest = 0;

  for (gsize i = 0; i < n; i++)
    longest = MAX (longest, turns[i]);
  return longest;
}

/* To 8 bits, as in the paper; the rest is noise, and would not compress. */
static void
archive_thresholds (
    GstVloopArchive *archive, const gchar *key, guint16 *thresholds, gint n)
{
  g_autofree guint8 *bytes = g_new (guint8, n);

  for (gint i = 0; i < n; i++)
    bytes[i] = thresholds[i] >> 8;
  GST_VLOOP_ARCHIVE_ARRAY (archive, key, bytes, n, 0, G_MAXUINT8);
  for (gint i = 0; archive->is_loading && i < n; i++)
    thresholds[i] = bytes[i] << 8;
}

/* The grid covers the picture, with no more to spare than a proxy's padding. */
static void
archive_sizes (GstVloopLoopPlan *self, GstVloopArchive *archive)
{
  GstVideoInfo *info = &self->parent.clip_info;

  GST_VLOOP_ARCHIVE_INT (archive, "width", info->width, 1, GST_VLOOP_MAX_SIDE);
  GST_VLOOP_ARCHIVE_INT (
      archive, "height", info->height, 1, GST_VLOOP_MAX_SIDE);
  GST_VLOOP_ARCHIVE_INT (archive, "n-frames", self->parent.clip_frames,
      GST_VLOOP_COMPACT_START + 1, GST_VLOOP_MAX_FRAMES);
  GST_VLOOP_ARCHIVE_INT (archive, "grid-shift", self->grid.shift, 1, MAX_SHIFT);

  const gint columns = GST_VIDEO_SUB_SCALE (self->grid.shift, info->width);
  const gint rows = GST_VIDEO_SUB_SCALE (self->grid.shift, info->height);
  GST_VLOOP_ARCHIVE_INT (archive, "grid-width", self->grid.width, columns,
      columns + GST_VLOOP_PROXY_ALIGN);
  GST_VLOOP_ARCHIVE_INT (archive, "grid-height", self->grid.height, rows,
      rows + GST_VLOOP_PROXY_ALIGN);
}

static void
archive_cells (GstVloopCompactPlan *compact, GstVloopArchive *archive)
{
  GstVloopLoopPlan *self = &compact->loop;
  GstVloopLevels *levels = self->levels;
  const gint n_cells = gst_vloop_grid_get_size (&self->grid);
  const guint longest = self->parent.clip_frames - GST_VLOOP_COMPACT_START;
  guint8 *fingerprint = (guint8 *) &compact->fingerprint;

  GST_VLOOP_ARCHIVE_ARRAY (archive, "print", fingerprint,
      sizeof compact->fingerprint, 0, G_MAXUINT8);
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "turns", self->cells, n_cells, period, 1, 1, longest);
  GST_VLOOP_ARCHIVE_INT (
      archive, "length", self->parent.length, 0, GST_VLOOP_MAX_FRAMES);
  GST_VLOOP_ARCHIVE_INT (archive, "period", self->period, 1, longest);
  if (gst_vloop_archive_has (archive, "rest-frame", TRUE))
    GST_VLOOP_ARCHIVE_INT (archive, "rest-frame", self->still,
        GST_VLOOP_COMPACT_STILL, GST_VLOOP_COMPACT_START);
  else
    self->still = GST_VLOOP_COMPACT_STILL;
  GST_VLOOP_ARCHIVE_ARRAY (archive, "regions", levels->regions, n_cells, 0,
      MIN (n_cells, G_MAXUINT16));
  archive_thresholds (archive, "thresholds", levels->thresholds, n_cells);
  archive_thresholds (
      archive, "own-thresholds", levels->own_thresholds, n_cells);

  for (gint i = 0; archive->is_loading && i < n_cells; i++) {
    GstVloopCellLoop *cell = &self->cells[i];

    cell->start = cell->period > 1 ? GST_VLOOP_COMPACT_START : self->still;
    levels->n_regions = MAX (levels->n_regions, levels->regions[i]);
    gst_vloop_archive_require (
        archive, self->parent.length % cell->period == 0);
  }
}

GstVloopPlanFile *
gst_vloop_compact_plan_save (GstVloopCompactPlan *self)
{
  g_auto (GVariantDict) data = G_VARIANT_DICT_INIT (NULL);

  archive_sizes (&self->loop, &GST_VLOOP_ARCHIVE_SAVING (&data));
  archive_cells (self, &GST_VLOOP_ARCHIVE_SAVING (&data));
  return gst_vloop_plan_file_new (
      GST_VLOOP_COMPACT_KIND, NULL, NULL, g_variant_dict_end (&data));
}

/* Some codecs need even sides, and get them by losing a row or a column. */
static gboolean
is_same_side (gint found, gint stored)
{
  return found == stored || found == GST_ROUND_DOWN_2 (stored);
}

static gboolean
check_fingerprint (const GstVloopCompactPlan *self, const GstVloopClip *clip)
{
  guint frames[GST_VLOOP_PRINT_FRAMES];
  GstVloopFingerprint found;

  gst_vloop_fingerprint_list_frames (
      gst_vloop_compact_plan_get_longest (self), frames);
  gst_vloop_fingerprint_take (&found, clip->proxy, frames);
  return gst_vloop_fingerprint_matches (&found, &self->fingerprint);
}

GstVloopPlan *
gst_vloop_compact_plan_load (const GstVloopPlanFile *file, const gchar *name,
    const GstVloopClip *clip, GError **error)
{
  GstVloopArchive archive = GST_VLOOP_ARCHIVE_LOADING (file->data, &clip, 1);
  GstVloopLoopPlan stored = { 0 };

  if (!g_str_equal (file->kind, GST_VLOOP_COMPACT_KIND)) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_BAD_PLAN,
        _ ("%s is a plan, but not that of a compact video."), name);
    return NULL;
  }

  archive_sizes (&stored, &archive);

  const gint width = stored.parent.clip_info.width;
  const gint height = stored.parent.clip_info.height;
  const guint n_frames = stored.parent.clip_frames;
  if (!archive.is_valid) {
    gst_vloop_plan_file_set_damaged (error, name);
    return NULL;
  }
  if (n_frames != gst_vloop_clip_get_n_frames (clip) ||
      !is_same_side (clip->info.width, width) ||
      !is_same_side (clip->info.height, height)) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_STALE_PLAN,
        _ ("%s belongs to another video: it has %u frames of %dx%d, and this "
           "one %u of %dx%d."),
        name, n_frames, width, height, gst_vloop_clip_get_n_frames (clip),
        clip->info.width, clip->info.height);
    return NULL;
  }

  GstVloopCompactPlan *self = alloc_plan (clip, &stored.grid);
  g_autoptr (GstVloopPlan) plan = &self->loop.parent;

  archive_cells (self, &archive);
  if (!archive.is_valid) {
    gst_vloop_plan_file_set_damaged (error, name);
    return NULL;
  }
  if (!check_fingerprint (self, clip)) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_STALE_PLAN,
        _ ("%s belongs to another video: the pictures differ."), name);
    return NULL;
  }
  return g_steal_pointer (&plan);
}
