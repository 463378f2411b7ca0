/* Plays a compact video: each place shows frame t mod its turn (Liao et al.
 * 2013, section 8). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/audio/repeat.h>
#include <string.h>

#include "compact.h"

/* Past the silence that an audio encoder puts first. */
#define AUDIO_START 2

typedef struct
{
  GstVloopScene parent;

  GArray *spans;
} CompactScene;

/* Which neighbour sample @i is feathered with, in cells of 2^@shift. */
static gint
get_side (gint i, gint shift)
{
  return shift == 0 ? 0 : 2 * ((i >> (shift - 1)) & 1) - 1;
}

/* A loop is feathered as far as the centres of the still cells around it, so
 * those quarters of them go with it. */
static guint
find_turn (
    const GstVloopLoopPlan *plan, gint x, gint y, gint shift_x, gint shift_y)
{
  const GstVloopGrid *grid = &plan->grid;
  const gint column = x >> shift_x, row = y >> shift_y;
  const GstVloopCellLoop *own = &plan->cells[row * grid->width + column];

  if (own->period > 1)
    return own->period;

  const gint across =
      CLAMP (column + get_side (x, shift_x), 0, grid->width - 1) - column;
  const gint down =
      (CLAMP (row + get_side (y, shift_y), 0, grid->height - 1) - row) *
      grid->width;
  return MAX (
      MAX (own[across].period, own[down].period), own[across + down].period);
}

static void
begin_span (GArray *spans, gsize offset, guint turn)
{
  const GstVloopSpan span = { .offset = offset, .turn = turn };

  if (spans->len == 0 ||
      g_array_index (spans, GstVloopSpan, spans->len - 1).turn != turn)
    g_array_append_val (spans, span);
}

static void
add_plane (GArray *spans, const GstVloopLoopPlan *plan,
    const GstVideoInfo *layout, gint plane)
{
  gint components[GST_VIDEO_MAX_COMPONENTS];

  gst_video_format_info_component (layout->finfo, plane, components);
  const gint c = components[0];
  const gint shift_x = MAX (
                 plan->grid.shift - (gint) layout->finfo->w_sub[c], 0),
             shift_y = MAX (
                 plan->grid.shift - (gint) layout->finfo->h_sub[c], 0);

  for (gint y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT (layout, c); y++) {
    const gsize row = layout->offset[plane] + (gsize) y * layout->stride[plane];

    for (gint x = 0; x < GST_VIDEO_INFO_COMP_WIDTH (layout, c);
         x += 1 << MAX (shift_x - 1, 0))
      begin_span (spans,
          row + (gsize) x * GST_VIDEO_INFO_COMP_PSTRIDE (layout, c),
          find_turn (plan, x, y, shift_x, shift_y));
  }
}

GArray *
gst_vloop_compact_list_spans (
    const GstVloopLoopPlan *plan, const GstVideoInfo *layout)
{
  GArray *spans = g_array_new (FALSE, FALSE, sizeof (GstVloopSpan));
  gsize end = layout->size;

  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (layout); plane++)
    add_plane (spans, plan, layout, plane);
  /* Each reaches to the next, and takes any padding with it. */
  for (guint i = spans->len; i-- > 0;) {
    GstVloopSpan *span = &g_array_index (spans, GstVloopSpan, i);

    span->size = end - span->offset;
    end = span->offset;
  }
  return spans;
}

static void
compact_scene_clear (GstVloopScene *scene)
{
  g_array_unref (((CompactScene *) scene)->spans);
}

static void
compact_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  const GArray *spans = ((CompactScene *) scene)->spans;
  const guint rest = ((const GstVloopLoopPlan *) scene->plan)->still;
  /* Spans are many and short, so each frame is acquired only once. */
  g_autofree GstVloopFrame **frames = g_new0 (
      GstVloopFrame *, scene->sources->length);

  for (guint i = 0; i < spans->len; i++) {
    const GstVloopSpan *span = &g_array_index (spans, GstVloopSpan, i);
    const guint t = span->turn > 1 ? GST_VLOOP_COMPACT_START + n % span->turn
                                   : rest;

    if (frames[t] == NULL)
      frames[t] = gst_vloop_frame_store_acquire (scene->sources, t);
    memcpy (pixels + span->offset, frames[t]->data + span->offset, span->size);
  }
  for (guint t = 0; t < scene->sources->length; t++)
    gst_vloop_frame_release (frames[t]);
}

/* A frame is only a copy, so keeping the pass would save nothing. */
static const GstVloopSceneClass compact_scene_class = {
  .clear = compact_scene_clear,
  .render = compact_scene_render,
  .get_frame = gst_vloop_scene_draw,
};

static gboolean
list_rest_frame (GstVloopScene *scene, guint64 n, GArray *sources)
{
  gst_vloop_sources_add (
      sources, ((const GstVloopLoopPlan *) scene->plan)->still);
  return TRUE;
}

/* If nothing moves, not even that is needed. */
static const GstVloopSceneClass still_scene_class = {
  .clear = compact_scene_clear,
  .list_sources = list_rest_frame,
};

GstVloopScene *
gst_vloop_compact_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  const GstVloopCompactPlan *compact = (const GstVloopCompactPlan *) plan;
  const guint longest = gst_vloop_compact_plan_get_longest (compact);
  CompactScene *self = gst_vloop_scene_alloc (
      longest > 1 ? &compact_scene_class : &still_scene_class, sizeof *self,
      plan, clip, job);
  GstVloopScene *scene = &self->parent;

  self->spans = gst_vloop_compact_list_spans (&compact->loop, &scene->layout);
  for (guint t = 0; t < GST_VLOOP_COMPACT_START + longest; t++)
    gst_vloop_frame_store_share (scene->sources, clip->frames, t);
  scene->has_sources = TRUE;
  if (clip->audio != NULL)
    scene->track = gst_vloop_audio_track_new_repeating (clip,
        plan->length > 0 ? plan->length : compact->loop.period, AUDIO_START);
  return scene;
}
