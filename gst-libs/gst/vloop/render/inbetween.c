/* Draws frames between two neighbours, along their optical flow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "inbetween.h"

#include <gst/vloop/base/memory.h>
#include <math.h>
#include <string.h>

#include "detail.h"
#include "pair-motion.h"

#define N_FRAMES GST_VLOOP_INBETWEEN_FRAMES
#define BAND GST_VLOOP_DETAIL_BLOCK
#define WEIGHT_BITS 8

/* Warping and mixing both lose fine detail, so that the picture would pulse.
 * Each block of luma, or of R, G and B, is given back as much as it has in the
 * two frames. */
typedef struct
{
  gfloat *of_frames[2], *wanted, *mixed; /* Energies. */
  guint8 *gains;
} Detail;

struct _GstVloopInbetweener
{
  GstVideoInfo layout;
  GstVloopWorkers *workers;
  GstVloopPairMotion *motion;
  GstVloopPicture frames[N_FRAMES], mixed;
  guint8 *mixed_data;

  gint n_sharpened; /* The first so many components. */
  gint n_columns, n_bands; /* Of their blocks. */
  Detail details[GST_VIDEO_MAX_COMPONENTS];

  /* Of the frame that is being drawn. */
  const GstVloopMesh *meshes[2];
  gint weight; /* Of the second frame. */
  GstVloopPicture dest;
};

GstVloopInbetweener *
gst_vloop_inbetweener_new (
    const GstVideoInfo *layout, GstVloopWorkers *workers, GError **error)
{
  g_autoptr (GstVloopInbetweener) self = g_new0 (GstVloopInbetweener, 1);

  self->layout = *layout;
  self->workers = workers;
  self->n_sharpened = GST_VIDEO_INFO_IS_RGB (layout) ? 3 : 1;
  self->n_columns = gst_vloop_detail_count_blocks (layout->width);
  self->n_bands = gst_vloop_detail_count_blocks (layout->height);

  const gsize n_blocks = (gsize) self->n_columns * self->n_bands;
  for (gint c = 0; c < self->n_sharpened; c++)
    self->details[c] = (Detail){ { g_new (gfloat, n_blocks),
                                     g_new (gfloat, n_blocks) },
      g_new (gfloat, n_blocks), g_new (gfloat, n_blocks), g_malloc (n_blocks) };

  self->mixed_data = g_try_malloc (layout->size);
  if (!gst_vloop_memory_check (self->mixed_data != NULL, error))
    return NULL;
  self->mixed = gst_vloop_picture_wrap (layout, self->mixed_data);
  self->motion = gst_vloop_pair_motion_new (layout, workers, error);
  return self->motion != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_inbetweener_free (GstVloopInbetweener *self)
{
  for (gint c = 0; c < self->n_sharpened; c++) {
    g_free (self->details[c].of_frames[0]);
    g_free (self->details[c].of_frames[1]);
    g_free (self->details[c].wanted);
    g_free (self->details[c].mixed);
    g_free (self->details[c].gains);
  }
  g_clear_pointer (&self->motion, gst_vloop_pair_motion_free);
  g_free (self->mixed_data);
  g_free (self);
}

static void
measure_frames (guint band, guint worker, gpointer data)
{
  const GstVloopInbetweener *self = data;

  for (gint c = 0; c < self->n_sharpened; c++) {
    for (gint side = 0; side < 2; side++)
      gst_vloop_detail_measure (&self->frames[1 + side].components[c], band,
          self->details[c].of_frames[side] + band * self->n_columns);
  }
}

void
gst_vloop_inbetweener_set_frames (
    GstVloopInbetweener *self, guint8 *const frames[N_FRAMES])
{
  for (gint i = 0; i < N_FRAMES; i++)
    self->frames[i] = gst_vloop_picture_wrap (&self->layout, frames[i]);
  gst_vloop_pair_motion_measure (self->motion, &self->frames[1]);
  gst_vloop_workers_run (self->workers, self->n_bands, measure_frames, self);
}

/* With @is_deep and @step constant, the loops of these two vectorise. */

G_ALWAYS_INLINE static inline void
mix_samples (guint8 *restrict dest, const guint8 *first, const guint8 *second,
    gint weight, gint n, gboolean is_deep, gint step)
{
  /* Halves go to the even side: always up, they would brighten the frame. */
  for (gint i = 0; i < n * step; i += step) {
    const gint sum = gst_vloop_sample_get (first, i, is_deep) *
            ((1 << WEIGHT_BITS) - weight) +
        gst_vloop_sample_get (second, i, is_deep) * weight;

    gst_vloop_sample_set (dest, i, is_deep,
        (sum + (1 << (WEIGHT_BITS - 1)) - 1 + (sum >> WEIGHT_BITS & 1)) >>
            WEIGHT_BITS);
  }
}

/* Two frames alone may agree by chance, while something passes between them. */
G_ALWAYS_INLINE static inline void
hold_samples (guint8 *restrict dest, const guint8 *moving,
    const guint8 *const rows[N_FRAMES], gint n, gboolean is_deep, gint step)
{
  const guint8 *before = rows[0], *first = rows[1], *second = rows[2],
               *after = rows[3];

  for (gint i = 0; i < n * step; i += step) {
    const gint own = gst_vloop_sample_get (first, i, is_deep);
    const gint other = gst_vloop_sample_get (moving, i, is_deep);
    const gint change = (own ^ gst_vloop_sample_get (before, i, is_deep)) |
        (own ^ gst_vloop_sample_get (second, i, is_deep)) |
        (own ^ gst_vloop_sample_get (after, i, is_deep));

    gst_vloop_sample_set (dest, i, is_deep, change != 0 ? other : own);
  }
}

static gsize
get_row_size (const GstVloopComponent *component)
{
  return (gsize) ((component->width - 1) * component->step + 1)
      << (component->depth > 8);
}

static gboolean
is_row_still (const GstVloopInbetweener *self, gint c, gint y)
{
  const GstVloopComponent *first = &self->frames[0].components[c];

  for (gint i = 1; i < N_FRAMES; i++) {
    if (memcmp (gst_vloop_component_get_row (first, y),
            gst_vloop_component_get_row (&self->frames[i].components[c], y),
            get_row_size (first)) != 0)
      return FALSE;
  }
  return TRUE;
}

/* @room holds two rows. */
static void
mix_row (const GstVloopInbetweener *self, gint c, gint y, guint8 *room)
{
  const GstVloopComponent *mixed = &self->mixed.components[c];
  const gboolean is_still = is_row_still (self, c, y);
  guint8 *dest = gst_vloop_component_get_row (mixed, y);
  guint8 *rows[2] = { room, room + mixed->stride };

  for (gint side = 0; side < 2; side++) {
    const GstVloopComponent *src = &self->frames[1 + side].components[c];
    const GstVloopMeshRow mesh = gst_vloop_mesh_get_row (
        self->meshes[side], src, y);

    if (is_still)
      rows[side] = gst_vloop_component_get_row (src, y);
    else
      gst_vloop_warp_row (
          gst_vloop_kernels_get (), rows[side], src, &mesh, 0, y, src->width);
  }
  if (mixed->depth > 8)
    mix_samples (dest, rows[0], rows[1], self->weight, mixed->width, TRUE, 1);
  else if (mixed->step == 1)
    mix_samples (dest, rows[0], rows[1], self->weight, mixed->width, FALSE, 1);
  else
    mix_samples (dest, rows[0], rows[1], self->weight, mixed->width, FALSE, 2);
}

static void
finish_row (const GstVloopInbetweener *self, gint c, gint y, guint8 *room)
{
  const GstVloopComponent *mixed = &self->mixed.components[c];
  const guint8 *moving = gst_vloop_component_get_row (mixed, y);
  guint8 *dest = gst_vloop_component_get_row (&self->dest.components[c], y);
  const guint8 *rows[N_FRAMES];

  for (gint i = 0; i < N_FRAMES; i++)
    rows[i] = gst_vloop_component_get_row (&self->frames[i].components[c], y);
  if (c < self->n_sharpened) {
    gst_vloop_detail_raise (mixed, y, self->details[c].gains, room);
    moving = room;
  }
  if (mixed->depth > 8)
    hold_samples (dest, moving, rows, mixed->width, TRUE, 1);
  else if (mixed->step == 1)
    hold_samples (dest, moving, rows, mixed->width, FALSE, 1);
  else
    hold_samples (dest, moving, rows, mixed->width, FALSE, 2);
}

static void
for_each_row (const GstVloopInbetweener *self, gint band,
    void (*func) (const GstVloopInbetweener *, gint, gint, guint8 *))
{
  g_autofree guint8 *room = g_malloc_n (2, self->layout.stride[0]);

  for (gint c = 0; c < self->mixed.n_components; c++) {
    const GstVloopComponent *component = &self->mixed.components[c];
    const gint n_rows = BAND >> component->shift_y;
    const gint end = MIN ((band + 1) * n_rows, component->height);

    for (gint y = band * n_rows; y < end; y++)
      func (self, c, y, room);
  }
}

static void
mix_band (guint band, guint worker, gpointer self)
{
  for_each_row (self, band, mix_row);
}

static void
measure_band (guint band, guint worker, gpointer data)
{
  const GstVloopInbetweener *self = data;

  for (gint c = 0; c < self->n_sharpened; c++)
    gst_vloop_detail_measure (&self->mixed.components[c], band,
        self->details[c].mixed + band * self->n_columns);
}

static void
finish_band (guint band, guint worker, gpointer self)
{
  for_each_row (self, band, finish_row);
}

void
gst_vloop_inbetweener_draw (
    GstVloopInbetweener *self, gfloat share, guint8 *pixels)
{
  self->weight = lrintf (share * (1 << WEIGHT_BITS));
  self->dest = gst_vloop_picture_wrap (&self->layout, pixels);
  gst_vloop_pair_motion_get_meshes (self->motion, share, self->meshes);
  gst_vloop_workers_run (self->workers, self->n_bands, mix_band, self);
  gst_vloop_workers_run (self->workers, self->n_bands, measure_band, self);

  for (gint c = 0; c < self->n_sharpened; c++) {
    const Detail *detail = &self->details[c];

    for (gint i = 0; i < self->n_columns * self->n_bands; i++)
      detail->wanted[i] = (1 - share) * detail->of_frames[0][i] +
          share * detail->of_frames[1][i];
    gst_vloop_detail_find_gains (&self->mixed.components[c], detail->mixed,
        detail->wanted, detail->gains);
  }
  gst_vloop_workers_run (self->workers, self->n_bands, finish_band, self);
}
