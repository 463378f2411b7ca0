/* The motion by which one frame is morphed into another.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "morph.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/flow.h>

struct _GstVloopMorpher
{
  const GstVloopProxy *proxy;
  GstVloopGrid grid;
  gint shift; /* From the proxy to the images that the flow sees. */
  GPtrArray *flows; /* One for each worker. */
};

GstVloopMorpher *
gst_vloop_morpher_new (const GstVloopProxy *proxy, const GstVloopGrid *grid,
    gboolean is_far, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopMorpher) self = g_new0 (GstVloopMorpher, 1);

  self->proxy = proxy;
  self->grid = *grid;
  self->shift = is_far;
  self->flows = gst_vloop_flows_new (gst_vloop_job_get_n_workers (job),
      proxy->width >> self->shift, proxy->height >> self->shift,
      is_far ? GST_VLOOP_FLOW_MEDIUM : GST_VLOOP_FLOW_FAST, error);
  return self->flows != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_morpher_free (GstVloopMorpher *self)
{
  g_clear_pointer (&self->flows, g_ptr_array_unref);
  g_free (self);
}

/* Frame @t at the flow's size; @room is for where that is not the proxy's. */
static GstVloopImage
get_image (const GstVloopMorpher *self, gint t, guint8 *restrict room)
{
  const gint stride = self->proxy->width;
  const gint width = stride >> self->shift;
  const gint height = self->proxy->height >> self->shift;
  const guint8 *luma = gst_vloop_proxy_get_row (self->proxy, t, 0);

  if (self->shift == 0)
    return (GstVloopImage){ luma, width, height, width };

  for (gint y = 0; y < height; y++, luma += 2 * stride) {
    for (gint x = 0; x < width; x++)
      room[y * width + x] = (luma[2 * x] + luma[2 * x + 1] +
                                luma[stride + 2 * x] +
                                luma[stride + 2 * x + 1] + 2) >>
          2;
  }
  return (GstVloopImage){ room, width, height, width };
}

/* The flow belongs to the first frame's pixels; each cell takes that of the
 * pixel which passes it halfway. */
static void
read_motions (const GstVloopMorpher *self, const GstVloopFlowField *field,
    GstVloopMotion *motions)
{
  const gint shift = self->proxy->shift + self->shift;
  const gfloat size = (gfloat) (1 << self->grid.shift) / (1 << shift);

  for (gint row = 0; row < self->grid.height; row++) {
    for (gint column = 0; column < self->grid.width; column++) {
      const gfloat x = (column + 0.5f) * size - 0.5f;
      const gfloat y = (row + 0.5f) * size - 0.5f;
      gfloat u = 0, v = 0;

      for (gint i = 0; i < 3; i++)
        gst_vloop_flow_field_sample (field, x - u / 2, y - v / 2, &u, &v);
      *motions++ = (GstVloopMotion){ CLAMP (u * (16 << shift), -16000, 16000),
        CLAMP (v * (16 << shift), -16000, 16000) };
    }
  }
}

GstVloopMesh *
gst_vloop_motions_to_mesh (
    const GstVloopMotion *motions, const GstVloopGrid *grid, gfloat share)
{
  GstVloopMesh *mesh = gst_vloop_mesh_new (
      grid->width << grid->shift, grid->height << grid->shift, grid->shift);

  for (gint y = 0; y < mesh->height; y++) {
    const GstVloopMotion *row = motions +
        CLAMP (y - 1, 0, grid->height - 1) * grid->width;

    for (gint x = 0; x < mesh->width; x++) {
      const GstVloopMotion motion = row[CLAMP (x - 1, 0, grid->width - 1)];

      mesh->offsets[y * mesh->width + x] =
          (GstVloopOffset){ motion.x * share / 16, motion.y * share / 16 };
    }
  }
  return mesh;
}

static void
morph_image (const GstVloopMorpher *self, const GstVloopImage *image,
    const GstVloopMotion *motions, gfloat share, guint8 *out)
{
  const gint shift = self->proxy->shift + self->shift;
  const GstVloopComponent src = { (guint8 *) image->data, image->width,
    image->height, image->stride, 1, 8, shift, shift };
  GstVloopComponent dest = src;
  g_autoptr (GstVloopMesh)
      mesh = gst_vloop_motions_to_mesh (motions, &self->grid, share);

  dest.data = out;
  gst_vloop_warp_component (&dest, &src, mesh);
}

static void
compare (const GstVloopMorpher *self, const guint8 *a, const guint8 *b,
    gfloat *errors)
{
  const gint width = self->proxy->width >> self->shift;
  const gint size = width / self->grid.width;

  for (gint row = 0; row < self->grid.height; row++) {
    guint32 sums[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

    for (gint y = row * size; y < (row + 1) * size; y++)
      self->proxy->kernels->add_ssd (sums, a + y * width, b + y * width, width);
    for (gint column = 0; column < self->grid.width; column++) {
      guint32 sum = 0;

      for (gint x = 0; x < size; x++)
        sum += sums[column * size + x];
      *errors++ = (gfloat) sum / (size * size);
    }
  }
}

void
gst_vloop_morpher_measure (GstVloopMorpher *self, guint worker, gint a, gint b,
    GstVloopMotion *motions, gfloat *plain, gfloat *morphed)
{
  const gsize size = (gsize) self->proxy->width * self->proxy->height;
  g_autofree guint8 *room = g_malloc (4 * size);
  const GstVloopImage first = get_image (self, a, room);
  const GstVloopImage second = get_image (self, b, room + size);

  read_motions (self,
      gst_vloop_flow_compute (
          g_ptr_array_index (self->flows, worker), &first, &second, NULL),
      motions);
  if (plain == NULL)
    return;

  morph_image (self, &first, motions, -0.5f, room + 2 * size);
  morph_image (self, &second, motions, 0.5f, room + 3 * size);
  compare (self, first.data, second.data, plain);
  compare (self, room + 2 * size, room + 3 * size, morphed);
}

void
gst_vloop_motions_confine (GstVloopMotion *motions, const GstVloopGrid *grid,
    gfloat *plain, gfloat *morphed)
{
  gst_vloop_blur (plain, grid->width, grid->height, 1);
  gst_vloop_blur (morphed, grid->width, grid->height, 1);
  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    const gfloat gain = 4 * (1 - (morphed[i] + 1) / (plain[i] + 1));

    motions[i].x *= CLAMP (gain, 0, 1);
    motions[i].y *= CLAMP (gain, 0, 1);
  }
}

typedef struct
{
  GstVloopMorpher *morpher;
  GPtrArray *motions;
  gint period;
  gboolean confines;
} Table;

static void
measure_entry (guint t, guint worker, gpointer data)
{
  const Table *self = data;
  const gsize n_cells = gst_vloop_grid_get_size (&self->morpher->grid);
  GstVloopMotion *motions = self->motions->pdata[t];

  if (motions == NULL)
    return;

  g_autofree gfloat *plain = self->confines ? g_new (gfloat, n_cells) : NULL;
  g_autofree gfloat *morphed = self->confines ? g_new (gfloat, n_cells) : NULL;
  gst_vloop_morpher_measure (self->morpher, worker, t + self->period,
      t + (self->period == 0), motions, plain, morphed);
  if (self->confines)
    gst_vloop_motions_confine (motions, &self->morpher->grid, plain, morphed);
}

GPtrArray *
gst_vloop_measure_motions (const GstVloopProxy *proxy, const GstVloopGrid *grid,
    const guint8 *is_needed, gint period, gboolean confines, GstVloopJob *job,
    GError **error)
{
  g_autoptr (GPtrArray) motions = g_ptr_array_new_with_free_func (g_free);
  gboolean is_any_needed = FALSE;

  for (gint t = 0; t < gst_vloop_proxy_get_n_frames (proxy); t++) {
    g_ptr_array_add (motions,
        is_needed[t]
            ? g_try_new (GstVloopMotion, gst_vloop_grid_get_size (grid))
            : NULL);
    if (!gst_vloop_memory_check (
            !is_needed[t] || motions->pdata[t] != NULL, error))
      return NULL;
    is_any_needed |= is_needed[t];
  }
  if (!is_any_needed)
    return g_steal_pointer (&motions);

  g_autoptr (GstVloopMorpher)
      morpher = gst_vloop_morpher_new (proxy, grid, period > 0, job, error);
  return morpher != NULL &&
          gst_vloop_job_run (job, motions->len, measure_entry,
              &(Table){ morpher, motions, period, confines }, error)
      ? g_steal_pointer (&motions)
      : NULL;
}
