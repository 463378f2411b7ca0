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
  gint width, height;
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
  guint64 n;
  /* The frame that plays, and then those that fade out after jumps. */
  GstVloopSpriteLayer layers[GST_VLOOP_MAX_LAYERS];
  gint n_layers;
  GstVloopOffset place; /* Of the poses' centres. */
  GstVloopOffset turn; /* The cosine and sine of its rotation. */
  GstVloopOffset glide; /* The velocity of one that moves in place. */
  gboolean has_arrived;
  guint path_index; /* The point that it is making for. */
  GstVloopOffset wander; /* Where it is wandering to, */
  guint64 wander_ends; /* and the frame in which it thinks again. */
} GstVloopWalk;

/* Reads "x,y x,y ...". Returns %NULL, with no error, if there are no points. */
GArray *gst_vloop_sprite_parse_path (const gchar *text, GError **error);

GstVloopWalk gst_vloop_walk_begin (const GstVloopStage *stage, guint64 n);
void gst_vloop_walk_advance (GstVloopWalk *walk, const GstVloopStage *stage);

/* The corners, relative to the sprite's place, of all that it draws. */
void gst_vloop_walk_get_extent (const GstVloopWalk *walk,
    const GstVloopSpritePlan *plan, GstVloopOffset *low, GstVloopOffset *high);

static inline GstVloopOffset
gst_vloop_offset_rotate (GstVloopOffset offset, GstVloopOffset turn)
{
  return (GstVloopOffset){ offset.x * turn.x - offset.y * turn.y,
    offset.x * turn.y + offset.y * turn.x };
}
