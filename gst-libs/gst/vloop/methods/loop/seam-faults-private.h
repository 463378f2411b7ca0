/* What the searches for ghosts and torn figures share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "seam-faults.h"

/* The picture is judged in squares of this side, at half that spacing. */
#define PATCH 16
#define PATCH_AREA (PATCH * PATCH)
/* No search looks further than this many frames from where it starts. */
#define MAX_REACH 60

/* Frames that follow each other. No image has padding. */
typedef struct
{
  gint width, height;
  const guint8 *const *frames;
  const guint8 *background; /* The median frame. */
  const guint8 *limits; /* A pixel that differs from it by more stands out. */
} GstVloopExcerpt;

/* The top left corner of a patch. */
typedef struct
{
  gint x, y;
} GstVloopCorner;

/* One patch's evidence of a fault. */
typedef struct
{
  GstVloopFaultKind kind;
  gint frame;
  GstVloopCorner corner;
  guint weight;
} GstVloopSighting;

static inline gboolean
gst_vloop_excerpt_holds (const GstVloopExcerpt *excerpt, GstVloopCorner corner)
{
  return corner.x >= 0 && corner.y >= 0 && corner.x + PATCH <= excerpt->width &&
      corner.y + PATCH <= excerpt->height;
}

/* Copies a patch of @image, which is one of the excerpt's. */
static inline void
gst_vloop_excerpt_read (const GstVloopExcerpt *excerpt, const guint8 *image,
    GstVloopCorner corner, gint16 *restrict patch)
{
  image += corner.y * excerpt->width + corner.x;
  for (gint y = 0; y < PATCH; y++) {
    for (gint x = 0; x < PATCH; x++)
      patch[y * PATCH + x] = image[y * excerpt->width + x];
  }
}

/* Both look at one patch of frame @t, and return whether they filled in
 * @sighting. */

/* Follows what stands out in it, to later frames if @way is 1 and to earlier
 * ones if it is -1, and sees how that ends. */
gboolean gst_vloop_excerpt_follow (const GstVloopExcerpt *excerpt, gint t,
    GstVloopCorner corner, gint way, GstVloopSighting *sighting);

/* Whether it is half of an earlier picture and half of a later one. */
gboolean gst_vloop_excerpt_find_mix (const GstVloopExcerpt *excerpt, gint t,
    GstVloopCorner corner, GstVloopSighting *sighting);
