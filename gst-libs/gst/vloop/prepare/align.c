/* Local alignment: the smooth distortions that a homography leaves.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "align.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/flow.h>
#include <math.h>

#define N_SAMPLED 24 /* Frames. */
/* An edge's flow spreads over a share of the picture: one in so many nodes. */
#define SMOOTHING 16
/* With no edge near, this mean squared gradient pulls the warp to nothing. */
#define STIFFNESS 0.02f
/* Grey levels by which a pixel may differ and still be the same edge. */
#define SAME 6.0f

enum
{
  XX,
  XY,
  YY,
  BX,
  BY,
  N_SUMS
};

struct _GstVloopAligner
{
  const GstVloopProxy *proxy;
  gint width, height;
  gint reference;
  guint8 *target; /* The reference frame, stabilized. */
  gfloat *slopes; /* [pixel][x, y], of the structural edges alone. */
  GPtrArray *flows; /* One for each worker. */
};

static guint8 *
stabilize_frame (const GstVloopAligner *self, gint t, const GstVloopMesh *mesh)
{
  const GstVloopProxy *proxy = self->proxy;
  GstVloopComponent src = gst_vloop_proxy_wrap (
      proxy, gst_vloop_frame_store_peek (proxy->frames, t))
                              .components[0];

  src.width = self->width;
  src.height = self->height;

  GstVloopComponent dest = src;
  dest.stride = self->width;
  dest.data = g_malloc ((gsize) self->width * self->height);
  gst_vloop_warp_component (&dest, &src, mesh);
  return dest.data;
}

/* Water and leaves average out over time, and structural edges remain. */
static void
find_structure (GstVloopAligner *self, gfloat *mean)
{
  const gint width = self->width;

  gst_vloop_blur (mean, width, self->height, 1);
  for (gint y = 1; y + 1 < self->height; y++) {
    for (gint i = y * width + 1; i < (y + 1) * width - 1; i++) {
      self->slopes[2 * i] = (mean[i + 1] - mean[i - 1]) / 2;
      self->slopes[2 * i + 1] = (mean[i + width] - mean[i - width]) / 2;
    }
  }
}

static void
choose_reference (
    GstVloopAligner *self, gint shift, GstVloopMeshFunc func, gpointer data)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (self->proxy);
  const gint n = CLAMP (n_frames, 1, N_SAMPLED),
             size = self->width * self->height;
  g_autoptr (GstVloopMesh)
      mesh = gst_vloop_mesh_new (self->width << self->proxy->shift,
          self->height << self->proxy->shift, shift);
  g_autoptr (GPtrArray) frames = g_ptr_array_new_with_free_func (g_free);
  g_autofree gfloat *mean = g_new0 (gfloat, size);
  gdouble least = G_MAXDOUBLE;
  gint best = 0;

  for (gint k = 0; k < n; k++) {
    func (k * n_frames / n, mesh, data);
    guint8 *frame = stabilize_frame (self, k * n_frames / n, mesh);

    g_ptr_array_add (frames, frame);
    for (gint i = 0; i < size; i++)
      mean[i] += frame[i] / (gfloat) n;
  }
  for (gint k = 0; k < n; k++) {
    const guint8 *frame = g_ptr_array_index (frames, k);
    gdouble distance = 0;

    for (gint i = 0; i < size; i++)
      distance += (frame[i] - mean[i]) * (frame[i] - mean[i]);
    if (distance < least) {
      least = distance;
      best = k;
    }
  }
  self->reference = best * n_frames / n;
  self->target = g_ptr_array_steal_index (frames, best);
  find_structure (self, mean);
}

GstVloopAligner *
gst_vloop_aligner_new (const GstVloopProxy *proxy, gint shift,
    GstVloopMeshFunc func, gpointer data, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopAligner) self = g_new0 (GstVloopAligner, 1);

  self->proxy = proxy;
  self->width = proxy->inner_width;
  self->height = proxy->inner_height;
  self->slopes = g_new0 (gfloat, 2 * self->width * self->height);
  self->flows = gst_vloop_flows_new (gst_vloop_job_get_n_workers (job),
      self->width, self->height, GST_VLOOP_FLOW_MEDIUM, error);
  if (self->flows == NULL)
    return NULL;
  choose_reference (self, shift, func, data);
  return g_steal_pointer (&self);
}

void
gst_vloop_aligner_free (GstVloopAligner *self)
{
  g_clear_pointer (&self->flows, g_ptr_array_unref);
  g_free (self->target);
  g_free (self->slopes);
  g_free (self);
}

gint
gst_vloop_aligner_get_reference (const GstVloopAligner *self)
{
  return self->reference;
}

/* An edge says how far it moved across itself, and nothing of the rest. */
static void
add_edges (const GstVloopAligner *self, const GstVloopFlowField *field,
    const guint8 *frame, const GstVloopMesh *mesh, gfloat *sums)
{
  const gint shift = mesh->shift - self->proxy->shift;
  const gint n_nodes = mesh->width * mesh->height;

  for (gint y = 0; y < self->height; y++) {
    for (gint x = 0; x < self->width; x++) {
      const gint i = y * self->width + x;
      const gint at = MIN (y >> field->shift, field->height - 1) *
              field->width +
          MIN (x >> field->shift, field->width - 1);
      const gfloat u = field->u[at], v = field->v[at];
      const gint to_x = lrintf (x + u), to_y = lrintf (y + v);

      if (to_x < 0 || to_y < 0 || to_x >= self->width || to_y >= self->height)
        continue;

      const gfloat dx = self->slopes[2 * i], dy = self->slopes[2 * i + 1];
      const gfloat change = frame[to_y * self->width + to_x] - self->target[i];
      const gfloat edge = SAME * SAME + dx * dx + dy * dy;
      /* No single strong edge may carry its neighbourhood away. */
      const gfloat weight = SAME * SAME / (edge + change * change) /
          (1 << 2 * shift);
      gfloat *sum = sums + ((y >> shift) + 1) * mesh->width + (x >> shift) + 1;

      sum[XX * n_nodes] += weight * dx * dx;
      sum[XY * n_nodes] += weight * dx * dy;
      sum[YY * n_nodes] += weight * dy * dy;
      sum[BX * n_nodes] += weight * dx * (dx * u + dy * v);
      sum[BY * n_nodes] += weight * dy * (dx * u + dy * v);
    }
  }
}

void
gst_vloop_aligner_warp (
    GstVloopAligner *self, guint worker, gint t, GstVloopMesh *mesh)
{
  const gint n_nodes = mesh->width * mesh->height;
  const gfloat most = GST_VLOOP_MAX_WARP * MAX (self->width, self->height);
  g_autofree guint8 *frame = stabilize_frame (self, t, mesh);
  g_autofree gfloat *sums = g_new0 (gfloat, N_SUMS * n_nodes);
  const GstVloopImage images[] = {
    { self->target, self->width, self->height, self->width },
    { frame, self->width, self->height, self->width },
  };

  add_edges (self,
      gst_vloop_flow_compute (g_ptr_array_index (self->flows, worker),
          &images[0], &images[1], NULL),
      frame, mesh, sums);
  for (gint k = 0; k < N_SUMS; k++)
    gst_vloop_blur (sums + k * n_nodes, mesh->width, mesh->height,
        MAX (MAX (mesh->width, mesh->height) / SMOOTHING, 1));

  for (gint i = 0; i < n_nodes; i++) {
    const gfloat *sum = sums + i;
    const gfloat xx = sum[XX * n_nodes] + STIFFNESS, xy = sum[XY * n_nodes],
                 yy = sum[YY * n_nodes] + STIFFNESS;
    const gfloat determinant = xx * yy - xy * xy;
    const gfloat u = (yy * sum[BX * n_nodes] - xy * sum[BY * n_nodes]) /
        determinant;
    const gfloat v = (xx * sum[BY * n_nodes] - xy * sum[BX * n_nodes]) /
        determinant;

    mesh->offsets[i].x += CLAMP (u, -most, most) * (1 << self->proxy->shift);
    mesh->offsets[i].y += CLAMP (v, -most, most) * (1 << self->proxy->shift);
  }
}
