/* A panorama's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "panorama-plan-file.h"

#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <math.h>

/* In proxy pixels. */
#define SHORTEST_FOCAL 1
#define FARTHEST 1e7
#define N_AXES 3

void
gst_vloop_panorama_recipe_init (GstVloopRecipe *recipe,
    const GstVloopClip *const *clip, const GstVloopPanoramaParams *params)
{
  gst_vloop_recipe_init (recipe, "panorama", clip, 1);
  recipe->classes[0] = &gst_vloop_panorama_plan_class;
  recipe->classes[1] = &gst_vloop_loop_plan_class;
  gst_vloop_recipe_add_number (recipe, "min-period", params->min_period, 0);
  gst_vloop_recipe_add_number (recipe, "max-period", params->max_period, 0);
  gst_vloop_recipe_add_mask (recipe, params->mask);
}

static void
save_pan (const GstVloopPan *pan, GVariantDict *data)
{
  const gsize n = (gsize) pan->n_frames * N_AXES * 3;
  g_autofree gfloat *values = g_new (gfloat, n);
  gfloat *out = values;

  for (gint t = 0; t < pan->n_frames; t++) {
    const GstVloopVec3 axes[] = { pan->rotations[t].x, pan->rotations[t].y,
      pan->rotations[t].z };

    for (gint i = 0; i < N_AXES; i++) {
      *out++ = axes[i].x;
      *out++ = axes[i].y;
      *out++ = axes[i].z;
    }
  }
  g_variant_dict_insert (data, "first-frame", "i", pan->first);
  g_variant_dict_insert (data, "n-frames", "i", pan->n_frames);
  g_variant_dict_insert (data, "focal-length", "d", pan->focal);
  g_variant_dict_insert (data, "is-flat", "b", pan->is_flat);
  gst_vloop_data_put_words (data, "bars",
      (guint16[]){
          pan->bars.left, pan->bars.top, pan->bars.right, pan->bars.bottom },
      4);
  gst_vloop_data_put_floats (data, "rotations", values, n);
}

static gboolean
is_rotation (const GstVloopRotation *r)
{
  const GstVloopVec3 miss = gst_vloop_add (
      gst_vloop_cross (r->x, r->y), -1, r->z);

  return fabs (gst_vloop_dot (r->x, r->x) - 1) +
      fabs (gst_vloop_dot (r->y, r->y) - 1) +
      fabs (gst_vloop_dot (r->x, r->y)) + gst_vloop_dot (miss, miss) <
      1e-3;
}

static GstVloopPan *
load_pan (gint clip_frames, GstVloopReader *reader)
{
  GstVloopPan *pan = g_new0 (GstVloopPan, 1);

  pan->first = gst_vloop_reader_get_int (
      reader, "first-frame", 0, clip_frames - 1);
  pan->n_frames = gst_vloop_reader_get_int (
      reader, "n-frames", 1, clip_frames - pan->first);
  pan->focal = gst_vloop_reader_get_double (
      reader, "focal-length", SHORTEST_FOCAL, FARTHEST);
  pan->is_flat = gst_vloop_reader_get_boolean (reader, "is-flat");

  g_autofree guint16 *bars = gst_vloop_reader_get_words (
      reader, "bars", 4, 0, GST_VLOOP_PROXY_MAX_SIDE);
  pan->bars = (GstVloopBars){ bars[0], bars[1], bars[2], bars[3] };
  pan->rotations = g_new (GstVloopRotation, pan->n_frames);

  g_autofree gfloat *values = gst_vloop_reader_get_floats (
      reader, "rotations", (gsize) pan->n_frames * N_AXES * 3, -1.001f, 1.001f);
  const gfloat *v = values;
  for (gint t = 0; t < pan->n_frames; t++, v += (gsize) N_AXES * 3) {
    pan->rotations[t] = (GstVloopRotation){ { v[0], v[1], v[2] },
      { v[3], v[4], v[5] }, { v[6], v[7], v[8] } };
    gst_vloop_reader_require (reader, is_rotation (&pan->rotations[t]));
  }
  return pan;
}

static void
save_canvas (const GstVloopCanvas *canvas, GVariantDict *data)
{
  g_variant_dict_insert (data, "columns", "i", canvas->grid.width);
  g_variant_dict_insert (data, "rows", "i", canvas->grid.height);
  g_variant_dict_insert (data, "is-vertical", "b", canvas->is_vertical);
  g_variant_dict_insert (data, "is-closed", "b", canvas->is_closed);
  g_variant_dict_insert (data, "radius", "d", canvas->radius);
  g_variant_dict_insert (data, "left", "d", canvas->left);
  g_variant_dict_insert (data, "top", "d", canvas->top);
}

static GstVloopCanvas
load_canvas (const GstVloopProxy *proxy, GstVloopReader *reader)
{
  GstVloopCanvas self = { .grid.shift = proxy->shift + 3 };
  const gint most = GST_VLOOP_MAX_CANVAS_SIDE >> self.grid.shift;

  self.grid.width = gst_vloop_reader_get_int (reader, "columns", 1, most);
  self.grid.height = gst_vloop_reader_get_int (reader, "rows", 1, most);
  self.is_vertical = gst_vloop_reader_get_boolean (reader, "is-vertical");
  self.is_closed = gst_vloop_reader_get_boolean (reader, "is-closed");
  self.radius = gst_vloop_reader_get_double (
      reader, "radius", SHORTEST_FOCAL, FARTHEST);
  self.left = gst_vloop_reader_get_double (reader, "left", -FARTHEST, FARTHEST);
  self.top = gst_vloop_reader_get_double (reader, "top", -FARTHEST, FARTHEST);
  gst_vloop_reader_require (reader, !self.is_closed || !self.is_vertical);
  return self;
}

static GVariant *
save_loop (const GstVloopPanoramaLoop *loop, gsize n_cells)
{
  const gsize n = (gsize) loop->n_cells * loop->length;
  g_autofree guint8 *is_own = g_new0 (guint8, n_cells);
  g_autofree guint16 *offsets = g_new (guint16, n);
  GVariantDict data;

  for (gint i = 0; i < loop->n_cells; i++)
    is_own[loop->cells[i]] = TRUE;
  for (gsize i = 0; i < n; i++)
    offsets[i] = loop->offsets[i] + loop->length;
  g_variant_dict_init (&data, NULL);
  g_variant_dict_insert (&data, "period", "i", loop->length);
  gst_vloop_data_put_bytes (&data, "cells", is_own, n_cells);
  gst_vloop_data_put_words (&data, "offsets", offsets, n);
  return g_variant_dict_end (&data);
}

static gboolean
load_loop (const GstVloopPanoramaPlan *self, GstVloopPanoramaLoop *loop,
    GVariant *data)
{
  GstVloopReader reader = GST_VLOOP_READER_INIT (data);
  const gint n_cells = gst_vloop_grid_get_size (&self->canvas.grid),
             n_frames = self->pan->n_frames;
  g_autofree guint8 *is_own = gst_vloop_reader_get_bytes (
      &reader, "cells", n_cells, 1);

  loop->length = gst_vloop_reader_get_int (&reader, "period", 1, n_frames);
  loop->cells = g_new (gint, n_cells);
  for (gint i = 0; i < n_cells; i++) {
    loop->cells[loop->n_cells] = i;
    loop->n_cells += is_own[i];
  }

  const gsize n = (gsize) loop->n_cells * loop->length;
  if (!gst_vloop_reader_require (&reader,
          n > 0 && n <= G_MAXINT && self->parent.length % loop->length == 0 &&
              gst_vloop_reader_count (&reader, "offsets", n) == n))
    return FALSE;

  g_autofree guint16 *offsets = gst_vloop_reader_get_words (
      &reader, "offsets", n, 0, G_MAXUINT16);
  loop->offsets = g_new (gint32, n);
  for (gsize i = 0; i < n; i++) {
    loop->offsets[i] = offsets[i] - loop->length;

    const gint frame = (gint) (i % loop->length) + loop->offsets[i];
    gst_vloop_reader_require (&reader, frame >= 0 && frame < n_frames);
  }
  return reader.is_valid;
}

void
gst_vloop_panorama_plan_save (const GstVloopPlan *plan, GVariantDict *data)
{
  const GstVloopPanoramaPlan *self = (const GstVloopPanoramaPlan *) plan;
  const gsize n_cells = gst_vloop_grid_get_size (&self->canvas.grid);
  GVariant *list[GST_VLOOP_MAX_PANORAMA_LOOPS];

  save_pan (self->pan, data);
  save_canvas (&self->canvas, data);
  g_variant_dict_insert (data, "hurried-share", "d", self->hurried_share);
  gst_vloop_data_put_words (data, "gains",
      (const guint16 *) self->exposure.gains, self->pan->n_frames);
  gst_vloop_data_put_words (data, "levels",
      (const guint16 *) self->exposure.levels,
      gst_vloop_canvas_get_length (&self->canvas));
  gst_vloop_data_put_words (data, "stills", self->stills, n_cells);
  for (guint i = 0; i < self->n_loops; i++)
    list[i] = save_loop (&self->loops[i], n_cells);
  g_variant_dict_insert_value (data, "loops",
      g_variant_new_array (G_VARIANT_TYPE_VARDICT, list, self->n_loops));
}

void
gst_vloop_panorama_plan_load (GstVloopPlan *plan, GstVloopReader *reader,
    const GstVloopClip *const *clips, guint n_clips)
{
  GstVloopPanoramaPlan *self = (GstVloopPanoramaPlan *) plan;

  self->pan = load_pan (plan->clip_frames, reader);
  self->canvas = load_canvas (clips[0]->proxy, reader);

  const gsize n_cells = gst_vloop_grid_get_size (&self->canvas.grid);
  if (!gst_vloop_reader_require (reader,
          plan->length > 0 &&
              gst_vloop_reader_count (reader, "stills", n_cells) == n_cells))
    return;
  self->hurried_share = gst_vloop_reader_get_double (
      reader, "hurried-share", 0, 1);
  self->exposure.gains = (gint16 *) gst_vloop_reader_get_words (
      reader, "gains", self->pan->n_frames, 0, G_MAXUINT16);
  self->exposure.levels = (gint16 *) gst_vloop_reader_get_words (reader,
      "levels", gst_vloop_canvas_get_length (&self->canvas), 0, G_MAXUINT16);
  self->stills = gst_vloop_reader_get_words (
      reader, "stills", n_cells, 0, self->pan->n_frames - 1);
  self->n_loops = gst_vloop_reader_count (
      reader, "loops", GST_VLOOP_MAX_PANORAMA_LOOPS);
  for (guint i = 0; i < self->n_loops && reader->is_valid; i++) {
    g_autoptr (GVariant) data = gst_vloop_reader_get_child (reader, "loops", i);

    gst_vloop_reader_require (reader, load_loop (self, &self->loops[i], data));
  }
}
