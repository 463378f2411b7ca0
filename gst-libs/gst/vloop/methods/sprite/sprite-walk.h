/* How a sprite gets from one frame to the next.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "sprite-plan-data.h"

#define GST_VLOOP_MAX_LAYERS 3

/* Places run from 0 to 1 across and down the stage. */
typedef struct
{
  guint seed;
  gboolean has_target; /* It comes before the path. */
  GstVloopOffset target;
  GArray *path; /* GstVloopOffset, never changed or empty; or %NULL. */
  gboolean repeats_path;
  gfloat turn_rate; /* In degrees a second. */
} GstVloopSpriteControls;

/* All that a walk depends on. */
typedef struct
{
  const GstVloopSpritePlan *plan;
  gfloat width, height; /* In the clip's pixels. */
  guint n_walks; /* The plan's sprites take turns. */
  GstVloopSpriteControls controls;
} GstVloopStage;

typedef struct
{
  gint frame;
  gfloat weight;
} GstVloopSpriteLayer;

/* Where a sprite stands in frame @n, in the stage's pixels. */
typedef struct
{
  const GstVloopSprite *sprite;
  guint index; /* Among those on the stage. */
  guint64 n;
  /* The frame that plays, and then those that fade out after jumps. */
  GstVloopSpriteLayer layers[GST_VLOOP_MAX_LAYERS];
  gint n_layers;
  GstVloopOffset place; /* Of the poses' centres. */
  GstVloopOffset turn; /* The cosine and sine of its rotation. */
  GstVloopOffset glide; /* The velocity of one that moves in place. */
  GstVloopAim aim;
  guint path_index; /* The point that it is making for. */
  GstVloopOffset wander; /* Where it is wandering to, */
  guint64 wander_ends; /* and the frame in which it thinks again. */
  /* Up to frame @detour_ends it chooses its frames for this, not for its goal.
   */
  GstVloopAim detour;
  guint64 detour_ends;
  gfloat progress; /* Towards its goal, in the last frame. */
} GstVloopWalk;

/* Reads "x,y x,y ...". Returns %NULL, with no error, if there are no points. */
GArray *gst_vloop_sprite_parse_path (const gchar *text, GError **error);

/* How far @walk is from the part of the path that it is on; 0 if it is on none.
 */
gfloat gst_vloop_walk_get_path_error (
    const GstVloopWalk *walk, const GstVloopStage *stage);

/* Puts @walk on the path, at its share of the way. */
void gst_vloop_walk_join_path (GstVloopWalk *walk, const GstVloopStage *stage);

GstVloopWalk gst_vloop_walk_begin (
    const GstVloopStage *stage, guint index, guint64 n);

/* Goes on by one frame, heedless of the others. Returns what that costs, by eq.
 * (11). */
gfloat gst_vloop_walk_advance (GstVloopWalk *walk, const GstVloopStage *stage);

/* The least that its future costs, if its goal stays where it is. */
gfloat gst_vloop_walk_get_future (const GstVloopWalk *walk);

/* Moves it by @shift, as far as the stage allows. */
void gst_vloop_walk_shift (
    GstVloopWalk *walk, const GstVloopStage *stage, GstVloopOffset shift);

/* Has all the stage's @walks go on by one frame. They keep to the path, and
 * away from each other. */
void gst_vloop_stage_advance (const GstVloopStage *stage, GstVloopWalk *walks);

/* Whether that plays steps in advance, which takes far longer. */
gboolean gst_vloop_stage_looks_ahead (const GstVloopStage *stage);

/* The corners, relative to the sprite's place, of all that it draws. */
void gst_vloop_walk_get_extent (
    const GstVloopWalk *walk, GstVloopOffset *low, GstVloopOffset *high);

static inline GstVloopOffset
gst_vloop_offset_rotate (GstVloopOffset offset, GstVloopOffset turn)
{
  return (GstVloopOffset){ offset.x * turn.x - offset.y * turn.y,
    offset.x * turn.y + offset.y * turn.x };
}

static inline GstVloopOffset
gst_vloop_offset_subtract (GstVloopOffset a, GstVloopOffset b)
{
  return (GstVloopOffset){ a.x - b.x, a.y - b.y };
}

static inline GstVloopOffset
gst_vloop_offset_add_scaled (GstVloopOffset a, GstVloopOffset b, gfloat scale)
{
  return (GstVloopOffset){ a.x + scale * b.x, a.y + scale * b.y };
}

static inline gfloat
gst_vloop_offset_dot (GstVloopOffset a, GstVloopOffset b)
{
  return a.x * b.x + a.y * b.y;
}
