/* Drawing video textures: strands that fade, morph and are feathered together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/timing.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/sound/follow.h>
#include <gst/vloop/sound/repeat.h>
#include <string.h>

#include "path.h"
#include "texture-plan.h"

#define MAX_JUMPS 8 /* Under way at once, in one part. */
#define MAX_LAYERS 24

/* What the picture and the sound share, since either may outlive the other. */
typedef struct
{
  GstVloopPlan *plan;
  GstVloopPath
      *paths[GST_VLOOP_MAX_PARTS]; /* %NULL for a part that is still. */
} Paths;

/* One part at one time. Strand q is the clip as it runs between jumps q - 1 and
 * q, carried on to now. */
typedef struct
{
  const GstVloopJump *jumps[MAX_JUMPS];
  gint n_jumps;
  gint times[MAX_JUMPS];
  gint frames[MAX_JUMPS + 1];
} Strands;

typedef struct
{
  gint frame;
  gfloat weight, x, y;
} Layer;

typedef struct
{
  GstVloopScene parent;

  const GstVloopParts *parts;
  Paths *paths;
  GstVloopJumper *jumper;
  GstVloopCompositor *compositor;
  gint lookahead;
  gint still; /* The frame of the cells that have no part. */
  gfloat *feathers; /* [part, and then the still][cell]; %NULL for one part. */

  /* The frame that was last worked out. */
  gint64 n;
  gint plain; /* The one frame that it shows, or -1. */
  GstVloopTaps *taps;
  GstVloopShifts *shifts;
} TextureScene;

static void
paths_clear (gpointer data)
{
  Paths *self = data;

  for (guint i = 0; i < GST_VLOOP_MAX_PARTS; i++)
    g_clear_pointer (&self->paths[i], gst_vloop_path_free);
  gst_vloop_plan_unref (self->plan);
}

static void
paths_unref (gpointer data)
{
  g_atomic_rc_box_release_full (data, paths_clear);
}

static void
texture_scene_clear (GstVloopScene *scene)
{
  TextureScene *self = (TextureScene *) scene;

  g_clear_pointer (&self->compositor, gst_vloop_compositor_free);
  g_clear_pointer (&self->jumper, gst_vloop_jumper_free);
  g_clear_pointer (&self->paths, paths_unref);
  g_free (self->feathers);
  g_free (self->taps);
  g_free (self->shifts);
}

static gboolean
is_over (const GstVloopJump *jump, gint time)
{
  return jump->times == NULL && jump->motions == NULL &&
      (time < -jump->fade || time >= jump->fade);
}

static Strands
find_strands (TextureScene *self, guint part, gint64 n)
{
  GstVloopPath *path = self->paths->paths[part];
  const gint reach = gst_vloop_jumper_get_reach (self->jumper);
  const gint last = self->parent.plan->clip_frames - 1;
  Strands strands = { .frames = { self->still } };

  if (path == NULL)
    return strands;

  /* Further than is needed, so that it is never the sound's thread, with its
   * own timing, that settles the path. */
  g_autofree gint *frames = g_new (gint, reach + self->lookahead + 1);
  gst_vloop_path_get (path, n - reach, reach + self->lookahead + 1, frames);

  strands.frames[0] = frames[0] + reach;
  for (gint i = 1; i <= 2 * reach; i++) {
    const gint time = reach - i;

    if (frames[i] == frames[i - 1] + 1)
      continue;

    const GstVloopJump *jump = gst_vloop_jumper_get (
        self->jumper, self->parts->owners, part, frames[i - 1] + 1, frames[i]);
    const gboolean is_cut = is_over (jump, time) ||
        strands.n_jumps == MAX_JUMPS;
    if (is_cut && time < 0)
      break;
    if (is_cut) {
      strands.n_jumps = 0;
    } else {
      strands.jumps[strands.n_jumps] = jump;
      strands.times[strands.n_jumps++] = time;
    }
    strands.frames[strands.n_jumps] = frames[i] + time;
  }
  for (gint q = 0; q <= strands.n_jumps; q++)
    strands.frames[q] = CLAMP (strands.frames[q], 0, last);
  return strands;
}

static void
add_layer (Layer *layers, gint *n, Layer layer)
{
  gint i = 0;

  if (layer.weight <= 0)
    return;
  while (i < *n && layers[i].frame != layer.frame)
    i++;
  if (i < *n)
    layers[i].weight += layer.weight;
  else if (i < MAX_LAYERS)
    layers[(*n)++] = layer;
}

/* The multi-way crossfade of eq. (9). Each morph moves all strands, those
 * before it one way and those after it the other, which is the paper's
 * consensus. */
static void
add_strands (const Strands *strands, gint cell, gint reach, gfloat weight,
    Layer *layers, gint *n)
{
  gfloat x = 0, y = 0;

  for (gint q = 0; q < strands->n_jumps; q++) {
    const GstVloopMotion *motions = strands->jumps[q]->motions;
    const gfloat at = 0.5f + (strands->times[q] + 0.5f) / (2 * reach);

    if (motions != NULL) {
      x += (1 - at * at * (3 - 2 * at)) * motions[cell].x;
      y += (1 - at * at * (3 - 2 * at)) * motions[cell].y;
    }
  }
  for (gint q = strands->n_jumps; q > 0; q--) {
    const GstVloopJump *jump = strands->jumps[q - 1];
    const gfloat own = weight *
        gst_vloop_jump_get_fade (jump, cell, strands->times[q - 1]);

    add_layer (layers, n, (Layer){ strands->frames[q], own, x, y });
    weight -= own;
    if (jump->motions != NULL) {
      x -= jump->motions[cell].x;
      y -= jump->motions[cell].y;
    }
  }
  add_layer (layers, n, (Layer){ strands->frames[0], weight, x, y });
}

/* Keeps the heaviest layers. */
static void
set_taps (Layer *layers, gint n, GstVloopTaps *taps, GstVloopShifts *shifts)
{
  const gint n_kept = MIN (n, GST_VLOOP_MAX_TAPS);
  gint left = GST_VLOOP_WEIGHT_ONE;
  gfloat total = 0;

  for (gint k = 0; k < n_kept; k++) {
    for (gint i = k + 1; i < n; i++) {
      if (layers[i].weight > layers[k].weight) {
        const Layer lighter = layers[k];

        layers[k] = layers[i];
        layers[i] = lighter;
      }
    }
    total += layers[k].weight;
  }

  *taps = (GstVloopTaps){ { 0 }, { 0 } };
  for (gint k = n_kept - 1; k >= 0; k--) {
    taps->frames[k] = layers[k].frame;
    taps->weights[k] = k > 0 ? layers[k].weight / total * GST_VLOOP_WEIGHT_ONE
                             : left;
    left -= taps->weights[k];
    shifts->x[k] = CLAMP (layers[k].x, G_MININT16, G_MAXINT16);
    shifts->y[k] = CLAMP (layers[k].y, G_MININT16, G_MAXINT16);
  }
}

static void
work_out (TextureScene *self, gint64 n)
{
  const gint n_parts = self->parts->n_parts;
  const gsize n_cells = gst_vloop_grid_get_size (&self->parts->grid);
  const gint reach = gst_vloop_jumper_get_reach (self->jumper);
  Strands strands[GST_VLOOP_MAX_PARTS + 1] = { 0 };

  if (n == self->n)
    return;
  self->n = n;

  gst_vloop_jumper_forget (self->jumper);
  for (gint part = 0; part < n_parts; part++)
    strands[part] = find_strands (self, part, n);
  strands[n_parts].frames[0] = self->still;
  self->plain =
      self->feathers == NULL && strands->n_jumps == 0 ? strands->frames[0] : -1;

  for (gsize cell = 0; cell < n_cells && self->plain < 0; cell++) {
    Layer layers[MAX_LAYERS];
    gint n_layers = 0;

    for (gint part = 0; part <= n_parts; part++) {
      const gfloat weight = self->feathers
          ? self->feathers[part * n_cells + cell]
          : (gfloat) (part == 0);

      if (weight > 0)
        add_strands (&strands[part], cell, reach, weight, layers, &n_layers);
    }
    set_taps (layers, n_layers, &self->taps[cell], &self->shifts[cell]);
  }
}

static gboolean
texture_scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  TextureScene *self = (TextureScene *) scene;

  work_out (self, n);
  if (self->plain >= 0)
    g_array_append_val (sources, self->plain);
  else
    gst_vloop_taps_list_frames (self->taps, &self->parts->grid, sources);
  return self->plain >= 0;
}

static void
texture_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  TextureScene *self = (TextureScene *) scene;

  work_out (self, n);
  gst_vloop_compositor_draw (
      self->compositor, scene->sources, self->taps, self->shifts, NULL, pixels);
}

static const GstVloopSceneClass texture_scene_class = {
  .clear = texture_scene_clear,
  .list_sources = texture_scene_list_sources,
  .render = texture_scene_render,
};

/* Parts taper into each other, but what is to be still stays exactly so. */
static gfloat *
make_feathers (const GstVloopParts *parts)
{
  const gsize n_cells = gst_vloop_grid_get_size (&parts->grid);

  if (parts->n_parts == 1 &&
      !memchr (parts->owners, GST_VLOOP_NO_PART, n_cells))
    return NULL;

  gfloat *feathers = g_new (gfloat, (parts->n_parts + 1) * n_cells);
  for (guint part = 0; part <= parts->n_parts; part++) {
    const guint owner = part < parts->n_parts ? part : GST_VLOOP_NO_PART;
    gfloat *feather = feathers + part * n_cells;

    for (gsize i = 0; i < n_cells; i++)
      feather[i] = parts->owners[i] == owner;
    gst_vloop_blur (feather, parts->grid.width, parts->grid.height, 1);
    for (gsize i = 0; i < n_cells; i++) {
      if (feather[i] < 0.02f ||
          (parts->owners[i] == GST_VLOOP_NO_PART && owner != GST_VLOOP_NO_PART))
        feather[i] = 0;
    }
  }
  return feathers;
}

static Paths *
make_paths (GstVloopPlan *plan, const GstVloopTexturePlay *play)
{
  const GstVloopTexturePlan *textures = (const GstVloopTexturePlan *) plan;
  Paths *self = g_atomic_rc_box_new0 (Paths);

  self->plan = gst_vloop_plan_ref (plan);
  for (guint i = 0; i < textures->parts->n_parts; i++) {
    GstVloopChance chance = play->chance;

    chance.seed += (guint64) i << 32;
    if (textures->loops[i] != NULL) {
      self->paths[i] = gst_vloop_path_new_loop (
          textures->loops[i], plan->length);
    } else if (plan->length == 0 &&
        (gst_vloop_texture_is_good (textures->textures[i]) ||
            gst_vloop_steering_is_on (&play->steering))) {
      self->paths[i] = gst_vloop_path_new_random (
          textures->textures[i], &chance);
      gst_vloop_path_steer (self->paths[i], &play->steering);
    }
  }
  return self;
}

static void
get_main_path (gpointer paths, gint64 first, gint n, gint *frames)
{
  gst_vloop_path_get (((Paths *) paths)->paths[0], first, n, frames);
}

/* Sound that does not reach as far as the frames do cannot follow them. */
static GstVloopTrack *
make_track (TextureScene *self, const GstVloopClip *clip)
{
  const guint length = self->parent.plan->length;

  if (self->paths->paths[0] == NULL ||
      !gst_vloop_clip_has_sound_throughout (clip))
    return gst_vloop_track_new_repeating (clip, MAX (length, 1), 0);
  return gst_vloop_track_new_following (
      clip, get_main_path, g_atomic_rc_box_acquire (self->paths), paths_unref);
}

GstVloopScene *
gst_vloop_texture_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    const GstVloopTexturePlay *play, GstVloopJob *job, GError **error)
{
  const GstVloopTexturePlan *textures = (const GstVloopTexturePlan *) plan;
  const GstVloopGrid *grid = &textures->parts->grid;
  TextureScene *self = gst_vloop_scene_alloc (
      &texture_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  self->parts = textures->parts;
  self->n = -1;
  self->still = textures->textures[0]->home;
  self->paths = make_paths (plan, play);
  self->feathers = make_feathers (self->parts);
  self->taps = g_new0 (GstVloopTaps, gst_vloop_grid_get_size (grid));
  self->shifts = g_new0 (GstVloopShifts, gst_vloop_grid_get_size (grid));
  self->jumper = gst_vloop_jumper_new (
      clip->proxy, grid, textures->textures[0]->rate, play->transition, error);
  if (self->jumper == NULL)
    return NULL;
  self->compositor = gst_vloop_compositor_new (
      &scene->layout, grid, scene->workers, error);
  if (self->compositor == NULL)
    return NULL;

  self->lookahead = gst_vloop_jumper_get_reach (self->jumper);
  if (clip->sound != NULL) {
    const gint heard = gst_vloop_duration_to_frames (
                           &clip->info, GST_VLOOP_SOUND_LEAD + GST_SECOND / 5) +
        2;

    scene->track = make_track (self, clip);
    self->lookahead = MIN (MAX (self->lookahead, heard), 2000);
  }
  work_out (self, 0);
  return gst_vloop_scene_take_sources (scene, clip, job, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

void
gst_vloop_texture_scene_steer (
    GstVloopScene *scene, const GstVloopSteering *steering)
{
  TextureScene *self = (TextureScene *) scene;

  if (scene->klass != &texture_scene_class || scene->plan->length > 0)
    return;
  for (guint i = 0; i < self->parts->n_parts; i++) {
    if (self->paths->paths[i] != NULL)
      gst_vloop_path_steer (self->paths->paths[i], steering);
  }
}
