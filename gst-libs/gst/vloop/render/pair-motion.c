/* The motion between two neighbouring frames, as seen from any instant between.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pair-motion.h"

#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/flow.h>

/* Of the copies that the flow is found on. Its time grows with their area. */
#define MAX_SIDE 512
/* A cell of the meshes is 2^this of the proxy's pixels on a side. */
#define CELL_SHIFT 2
#define CELL (1 << CELL_SHIFT)
/* Squared differences well below this are noise, and favour no candidate. */
#define NOISE 1.0f

/* Each flow is wrong where its own picture gets hidden, and both spill over the
 * edge of what stands still. So a cell weighs three candidates. */
enum
{
  FORWARD,
  BACKWARD,
  STANDING,
  N_CANDIDATES
};

typedef struct
{
  GstVloopOffset *motions; /* Of each cell, from the first to the second. */
  gfloat *errors; /* Mean squared difference of luma, after that motion. */
  GstVloopMesh *meshes[2];
  guint8 *warped[2];
} Candidate;

struct _GstVloopPairMotion
{
  GstVloopWorkers *workers;
  GstVloopProxy *proxy; /* Holds no frames. */
  gint n_columns, n_rows;

  const GstVloopPicture *pictures; /* While they are measured. */
  guint8 *small[2];
  GPtrArray *flows;
  const GstVloopFlowField *fields[2];

  gfloat share;
  Candidate candidates[N_CANDIDATES];
};

GstVloopPairMotion *
gst_vloop_pair_motion_new (
    const GstVideoInfo *layout, GstVloopWorkers *workers, GError **error)
{
  g_autoptr (GstVloopPairMotion) self = g_new0 (GstVloopPairMotion, 1);
  const GstVloopProxy *proxy = self->proxy = gst_vloop_proxy_new_within (
      layout, MAX_SIDE);

  self->workers = workers;
  self->n_columns = proxy->width / CELL;
  self->n_rows = proxy->height / CELL;

  const gsize n_cells = (gsize) self->n_columns * self->n_rows;
  for (gint c = 0; c < N_CANDIDATES; c++) {
    Candidate *candidate = &self->candidates[c];

    candidate->motions = g_new0 (GstVloopOffset, n_cells);
    candidate->errors = g_new (gfloat, n_cells);
    for (gint side = 0; side < 2 && c != STANDING; side++) {
      candidate->meshes[side] = gst_vloop_mesh_new (
          proxy->width << proxy->shift, proxy->height << proxy->shift,
          proxy->shift + CELL_SHIFT);
      candidate->warped[side] = g_malloc (n_cells * CELL * CELL);
    }
  }
  for (gint side = 0; side < 2; side++)
    self->small[side] = g_malloc (proxy->frame_size);
  self->flows = gst_vloop_flows_new (
      2, proxy->inner_width, proxy->inner_height, GST_VLOOP_FLOW_MEDIUM, error);
  return self->flows != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_pair_motion_free (GstVloopPairMotion *self)
{
  for (gint c = 0; c < N_CANDIDATES; c++) {
    g_free (self->candidates[c].motions);
    g_free (self->candidates[c].errors);
    for (gint side = 0; side < 2; side++) {
      g_free (self->candidates[c].meshes[side]);
      g_free (self->candidates[c].warped[side]);
    }
  }
  g_free (self->small[0]);
  g_free (self->small[1]);
  g_clear_pointer (&self->flows, g_ptr_array_unref);
  gst_vloop_proxy_free (self->proxy);
  g_free (self);
}

static void
compare (const GstVloopPairMotion *self, guint8 *const lumas[2], gfloat *errors)
{
  const gint width = self->proxy->width;

  for (gint row = 0; row < self->n_rows; row++) {
    guint32 sums[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

    for (gint y = row * CELL; y < (row + 1) * CELL; y++)
      self->proxy->kernels->add_ssd (
          sums, lumas[0] + y * width, lumas[1] + y * width, width);
    for (gint column = 0; column < self->n_columns; column++) {
      guint32 sum = 0;

      for (gint x = 0; x < CELL; x++)
        sum += sums[column * CELL + x];
      errors[row * self->n_columns + column] = (gfloat) sum / (CELL * CELL);
    }
  }
  gst_vloop_blur (errors, self->n_columns, self->n_rows, 1);
}

static void
shrink (guint side, guint worker, gpointer data)
{
  const GstVloopPairMotion *self = data;

  gst_vloop_proxy_shrink (
      self->proxy, &self->pictures[side], self->small[side]);
}

static void
find_flow (guint from, guint worker, gpointer data)
{
  GstVloopPairMotion *self = data;
  const GstVloopProxy *proxy = self->proxy;
  GstVloopImage images[2];

  for (gint side = 0; side < 2; side++)
    images[side] = (GstVloopImage){ self->small[side], proxy->inner_width,
      proxy->inner_height, proxy->width };
  self->fields[from] = gst_vloop_flow_compute (
      g_ptr_array_index (self->flows, from), &images[from], &images[1 - from],
      NULL);
}

void
gst_vloop_pair_motion_measure (
    GstVloopPairMotion *self, const GstVloopPicture pictures[2])
{
  self->pictures = pictures;
  gst_vloop_workers_run (self->workers, 2, shrink, self);
  self->pictures = NULL;
  gst_vloop_workers_run (self->workers, 2, find_flow, self);
  compare (self, self->small, self->candidates[STANDING].errors);
}

/* A flow belongs to the pixels of its own picture; each cell takes that of the
 * pixel which passes it at the instant. */
static void
follow_flow (
    const GstVloopPairMotion *self, guint from, GstVloopOffset *motions)
{
  const gfloat gone = from == FORWARD ? self->share : 1 - self->share;
  const gfloat scale = (from == FORWARD ? 1 : -1) * (1 << self->proxy->shift);

  for (gint row = 0; row < self->n_rows; row++) {
    for (gint column = 0; column < self->n_columns; column++) {
      const gfloat x = (column + 0.5f) * CELL - 0.5f;
      const gfloat y = (row + 0.5f) * CELL - 0.5f;
      gfloat u = 0, v = 0;

      for (gint i = 0; i < 3; i++)
        gst_vloop_flow_field_sample (
            self->fields[from], x - gone * u, y - gone * v, &u, &v);
      *motions++ = (GstVloopOffset){ u * scale, v * scale };
    }
  }
}

static void
fill_meshes (const GstVloopPairMotion *self, const Candidate *candidate)
{
  for (gint side = 0; side < 2; side++) {
    GstVloopMesh *mesh = candidate->meshes[side];
    const gfloat part = side - self->share;

    for (gint y = 0; y < mesh->height; y++) {
      const GstVloopOffset *row = candidate->motions +
          CLAMP (y - 1, 0, self->n_rows - 1) * self->n_columns;

      for (gint x = 0; x < mesh->width; x++) {
        const GstVloopOffset motion =
            row[CLAMP (x - 1, 0, self->n_columns - 1)];

        mesh->offsets[y * mesh->width + x] =
            (GstVloopOffset){ motion.x * part, motion.y * part };
      }
    }
  }
}

static void
try_flow (guint from, guint worker, gpointer data)
{
  const GstVloopPairMotion *self = data;
  const GstVloopProxy *proxy = self->proxy;
  const Candidate *candidate = &self->candidates[from];

  follow_flow (self, from, candidate->motions);
  fill_meshes (self, candidate);
  for (gint side = 0; side < 2; side++) {
    const GstVloopComponent src = { self->small[side], proxy->width,
      proxy->height, proxy->width, 1, 8, proxy->shift, proxy->shift };
    GstVloopComponent dest = src;

    dest.data = candidate->warped[side];
    gst_vloop_warp_component (&dest, &src, candidate->meshes[side]);
  }
  compare (self, candidate->warped, candidate->errors);
}

static GstVloopOffset
weigh_candidates (const GstVloopPairMotion *self, gint cell)
{
  GstVloopOffset sum = { 0, 0 };
  gfloat total = 0;

  for (gint c = 0; c < N_CANDIDATES; c++) {
    const Candidate *candidate = &self->candidates[c];
    gfloat weight = 1 / (candidate->errors[cell] + NOISE);

    weight *= weight;
    weight *= weight;
    sum.x += weight * candidate->motions[cell].x;
    sum.y += weight * candidate->motions[cell].y;
    total += weight;
  }
  return (GstVloopOffset){ sum.x / total, sum.y / total };
}

void
gst_vloop_pair_motion_get_meshes (
    GstVloopPairMotion *self, gfloat share, const GstVloopMesh *meshes[2])
{
  const Candidate *result = &self->candidates[FORWARD];

  self->share = share;
  gst_vloop_workers_run (self->workers, 2, try_flow, self);
  for (gint cell = 0; cell < self->n_columns * self->n_rows; cell++)
    result->motions[cell] = weigh_candidates (self, cell);
  fill_meshes (self, result);
  meshes[0] = result->meshes[0];
  meshes[1] = result->meshes[1];
}
