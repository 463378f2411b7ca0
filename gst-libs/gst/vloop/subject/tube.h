/* The shapes that one thing has, frame after frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "shape.h"

typedef struct _GstVloopTube GstVloopTube;

struct _GstVloopTube
{
  gint first; /* Frame. */
  GPtrArray *shapes; /* GstVloopShape; empty while the thing is hidden. */
};

GstVloopTube *gst_vloop_tube_new (gint first);
void gst_vloop_tube_free (GstVloopTube *tube);

/* The frame after its last. */
static inline gint
gst_vloop_tube_get_end (const GstVloopTube *tube)
{
  return tube->first + tube->shapes->len;
}

/* %NULL if it is not seen in frame @t. */
static inline const GstVloopShape *
gst_vloop_tube_get_shape (const GstVloopTube *tube, gint t)
{
  const GstVloopShape *shape = t >= tube->first &&
          t < gst_vloop_tube_get_end (tube)
      ? tube->shapes->pdata[t - tube->first]
      : NULL;

  return shape != NULL && shape->area > 0 ? shape : NULL;
}

static inline gint
gst_vloop_tube_get_area (const GstVloopTube *tube, gint t)
{
  const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);

  return shape != NULL ? shape->area : 0;
}

/* Adds @shape to frame @t, which may lie before or after the tube. */
void gst_vloop_tube_add (
    GstVloopTube *tube, gint t, const GstVloopShape *shape);
void gst_vloop_tube_merge (GstVloopTube *tube, const GstVloopTube *other);

/* The area that it reaches in a quarter of its frames. */
gint gst_vloop_tube_get_usual_area (const GstVloopTube *tube);

/* The sum of its areas. */
gint64 gst_vloop_tube_get_volume (const GstVloopTube *tube);

/* Whether it is more than a speck or a splash. @second is the frames in a
 * second. */
gboolean gst_vloop_tube_is_lasting (const GstVloopTube *tube, gint second);

/* Sets all that it ever covers to @value. */
void gst_vloop_tube_paint (const GstVloopTube *tube, guint8 *map,
    const GstVloopGrid *size, guint8 value);

/* How much of its volume lies in @shape. */
gint64 gst_vloop_tube_get_overlap (
    const GstVloopTube *tube, const GstVloopShape *shape);

/* Sets to @value what @tubes cover in frame @t, and a @margin round it. */
void gst_vloop_tubes_paint (const GPtrArray *tubes, gint t, gint margin,
    guint8 *map, const GstVloopGrid *size, guint8 value);

/* An array that owns its tubes. */
GPtrArray *gst_vloop_tubes_new (void);
