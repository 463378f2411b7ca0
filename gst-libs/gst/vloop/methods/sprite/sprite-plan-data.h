/* A video sprite: where its subject is, and how it can move on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/texture/transitions.h>
#include <gst/vloop/model/plan-private.h>
#include <gst/vloop/render/warp.h>

#include "sprite-matte.h"

/* The most on one stage. */
#define GST_VLOOP_MAX_SPRITES 16

/* What a second without progress costs: w3 of eq. (11). */
#define GST_VLOOP_IDLE_COST 30.0f

/* What the sprite may be after: the first eight are directions, clockwise from
 * the right (Schödl et al. 2000, section 7.4). */
typedef enum
{
  GST_VLOOP_N_DIRECTIONS = 8,
  GST_VLOOP_AIM_REST = GST_VLOOP_N_DIRECTIONS,
  GST_VLOOP_N_AIMS
} GstVloopAim;

/* The subject in one frame, in the clip's pixels. */
typedef struct
{
  gboolean is_whole; /* If not, the rest means nothing. */
  GstVloopBox box;
  GstVloopOffset centre;
  GstVloopOffset velocity; /* From the frame before. */
  GstVloopOffset overrun; /* How far it goes on if told to rest. */
} GstVloopSpritePose;

/* Where along one axis of the stage a sprite is held. */
typedef enum
{
  GST_VLOOP_ANCHOR_NONE,
  GST_VLOOP_ANCHOR_START, /* The left or upper edge always cuts it off. */
  GST_VLOOP_ANCHOR_END,
} GstVloopAnchor;

/* One subject, and the moves that it can make. */
typedef struct
{
  gint n_frames; /* The clip's. */
  gfloat rate; /* Frames a second. */
  GstVloopMatteParams matte;
  GstVloopSpritePose *poses; /* For each frame. */
  GstVloopAnchor anchors[2]; /* Across and down. */
  gfloat radius; /* Of a disc with the subject's usual area. */
  gfloat length; /* Its usual one, along its longest axis. */
  GstVloopOffset reach; /* From its centre to its sides, in most frames. */
  gfloat speed; /* A brisk one, a frame; 0 if the subject moves in place. */

  /* Costs are in the unit of the futures. */
  GstVloopTransitions *transitions;
  /* [aim][frame]; INFINITY, whatever the aim, for frames that never show. */
  gfloat *futures;
  gfloat discount; /* The alpha of eq. (6). */
  guint first_frame;
} GstVloopSprite;

typedef struct
{
  GstVloopPlan parent;
  GstVloopBackdrop backdrop;
  /* One for each sprite; %NULL if the only one is the largest thing. */
  GstVloopSubjects *subjects;
  GstVloopSprite sprites[GST_VLOOP_MAX_SPRITES];
  guint n_sprites;
  /* Version 0.1 did not, and its plans play as they did. */
  gboolean looks_ahead;
} GstVloopSpritePlan;

#define GST_VLOOP_DIAGONAL 0.70710678f

static const GstVloopOffset gst_vloop_directions[] = { { 1, 0 },
  { GST_VLOOP_DIAGONAL, GST_VLOOP_DIAGONAL }, { 0, 1 },
  { -GST_VLOOP_DIAGONAL, GST_VLOOP_DIAGONAL }, { -1, 0 },
  { -GST_VLOOP_DIAGONAL, -GST_VLOOP_DIAGONAL }, { 0, -1 },
  { GST_VLOOP_DIAGONAL, -GST_VLOOP_DIAGONAL } };

static inline gfloat
gst_vloop_offset_get_length (GstVloopOffset offset)
{
  return sqrtf (offset.x * offset.x + offset.y * offset.y);
}

/* w3 E (y - x, v) of eq. (11): what a step of @velocity costs if the goal lies
 * in the direction @way, or with %NULL if it is to rest. E runs from 0 at best
 * to 1 for no progress. It measures progress and not the angle, or creeping
 * would be as good as walking. */
static inline gfloat
gst_vloop_sprite_get_aim_cost (const GstVloopSprite *sprite,
    GstVloopOffset velocity, const GstVloopOffset *way)
{
  if (sprite->speed == 0)
    return 0;

  const GstVloopOffset v = { velocity.x / sprite->speed,
    velocity.y / sprite->speed };
  const gfloat pace = gst_vloop_offset_get_length (v);
  return GST_VLOOP_IDLE_COST / sprite->rate *
      (way == NULL ? pace : 1 - (v.x * way->x + v.y * way->y) / MAX (pace, 1));
}

/* Gives sprite @index what it has from the rest of @plan. */
static inline GstVloopSprite *
gst_vloop_sprite_plan_init_sprite (GstVloopSpritePlan *plan, guint index)
{
  GstVloopSprite *sprite = &plan->sprites[index];

  sprite->n_frames = plan->parent.clip_frames;
  sprite->rate = (gfloat) plan->parent.clip_info.fps_n /
      plan->parent.clip_info.fps_d;
  sprite->matte.backdrop = &plan->backdrop;
  if (plan->subjects != NULL && index < plan->subjects->list->len) {
    sprite->matte.subject = &g_array_index (
        plan->subjects->list, GstVloopSubject, index);
    sprite->matte.map = plan->subjects->size;
  }
  return sprite;
}
