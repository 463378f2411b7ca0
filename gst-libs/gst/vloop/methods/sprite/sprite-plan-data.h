/* A video sprite: where its subject is, and how it can move on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/texture/transitions.h>
#include <gst/vloop/model/plan-private.h>
#include <gst/vloop/render/warp.h>

#include "sprite-matte.h"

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

typedef struct
{
  GstVloopPlan parent;
  GstVloopBackdrop backdrop;
  GstVloopSpritePose *poses; /* For each frame of the clip. */
  GstVloopAnchor anchors[2]; /* Across and down. */
  gfloat radius; /* Of a disc with the subject's usual area. */
  gfloat speed; /* A brisk one, a frame; 0 if the subject moves in place. */

  /* Costs are in the unit of the futures. */
  GstVloopTransitions *transitions;
  /* [aim][frame]; INFINITY, whatever the aim, for frames that never show. */
  gfloat *futures;
  gfloat discount; /* The alpha of eq. (6). */
  guint first_frame;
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

static inline gfloat
gst_vloop_sprite_plan_get_rate (const GstVloopSpritePlan *plan)
{
  return (gfloat) plan->parent.clip_info.fps_n / plan->parent.clip_info.fps_d;
}
