/* The shapes that one thing has, frame after frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tube.h"

#include <gst/vloop/math/filters.h>

#define MIN_AREA 8 /* Entries. */

GstVloopTube *
gst_vloop_tube_new (gint first)
{
  GstVloopTube *self = g_new (GstVloopTube, 1);

  *self = (GstVloopTube){ first, g_ptr_array_new_with_free_func (g_free) };
  return self;
}

void
gst_vloop_tube_free (GstVloopTube *self)
{
  g_ptr_array_unref (self->shapes);
  g_free (self);
}

void
gst_vloop_tube_add (GstVloopTube *self, gint t, const GstVloopShape *shape)
{
  if (self->shapes->len == 0)
    self->first = t;
  for (; self->first > t; self->first--)
    g_ptr_array_insert (self->shapes, 0, NULL);
  while (gst_vloop_tube_get_end (self) <= t)
    g_ptr_array_add (self->shapes, NULL);

  g_autofree GstVloopShape *before = self->shapes->pdata[t - self->first];
  self->shapes->pdata[t - self->first] = gst_vloop_shape_unite (shape, before);
}

void
gst_vloop_tube_merge (GstVloopTube *self, const GstVloopTube *other)
{
  for (gint t = other->first; t < gst_vloop_tube_get_end (other); t++) {
    const GstVloopShape *shape = gst_vloop_tube_get_shape (other, t);

    if (shape != NULL)
      gst_vloop_tube_add (self, t, shape);
  }
}

gint
gst_vloop_tube_get_usual_area (const GstVloopTube *self)
{
  const gint n = self->shapes->len;
  g_autofree gfloat *areas = g_new (gfloat, n + 1);

  for (gint i = 0; i < n; i++)
    areas[i] = gst_vloop_tube_get_area (self, self->first + i);
  return n > 0 ? gst_vloop_select (areas, n, (n + n / 2) / 2) : 0;
}

gint64
gst_vloop_tube_get_volume (const GstVloopTube *self)
{
  gint64 sum = 0;

  for (gint t = self->first; t < gst_vloop_tube_get_end (self); t++)
    sum += gst_vloop_tube_get_area (self, t);
  return sum;
}

gboolean
gst_vloop_tube_is_lasting (const GstVloopTube *self, gint second)
{
  return 3 * (gint) self->shapes->len >= second &&
      gst_vloop_tube_get_usual_area (self) >= MIN_AREA;
}

void
gst_vloop_tube_paint (const GstVloopTube *self, guint8 *map,
    const GstVloopGrid *size, guint8 value)
{
  for (guint i = 0; i < self->shapes->len; i++) {
    if (self->shapes->pdata[i] != NULL)
      gst_vloop_shape_paint (self->shapes->pdata[i], map, size, value);
  }
}

gint64
gst_vloop_tube_get_overlap (
    const GstVloopTube *self, const GstVloopShape *shape)
{
  gint64 sum = 0;

  for (guint i = 0; i < self->shapes->len; i++) {
    if (self->shapes->pdata[i] != NULL)
      sum += gst_vloop_shape_get_overlap (self->shapes->pdata[i], shape);
  }
  return sum;
}

void
gst_vloop_tubes_paint (const GPtrArray *tubes, gint t, gint margin, guint8 *map,
    const GstVloopGrid *size, guint8 value)
{
  for (guint i = 0; i < tubes->len; i++) {
    const GstVloopShape *shape = gst_vloop_tube_get_shape (tubes->pdata[i], t);
    g_autofree GstVloopShape *grown = shape != NULL && margin > 0
        ? gst_vloop_shape_move (shape, 0, 0, margin, size)
        : NULL;

    if (shape != NULL)
      gst_vloop_shape_paint (grown != NULL ? grown : shape, map, size, value);
  }
}

GPtrArray *
gst_vloop_tubes_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) gst_vloop_tube_free);
}
