/* Measuring a pan's matches again, once its perspective is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "motion-private.h"

#include <gst/vloop/motion/features.h>
#include <gst/vloop/render/warp.h>
#include <math.h>

#define MESH_SHIFT 2
#define MIN_CORRELATION 0.85f
#define MARGIN (GST_VLOOP_PATCH_SIZE / 2.0f + 2)

typedef struct
{
  GArray *pairs;
  const GstVloopProxy *proxy;
  const gint *frames;
  const GstVloopPose *poses;
  const GstVloopLens *lens;
} Task;

/* Where the second key of @pair has what the first has at @p. */
static GstVloopPoint
carry (const Task *self, const GstVloopKeyPair *pair, GstVloopPoint p)
{
  gst_vloop_lens_carry (
      self->lens, &self->poses[pair->a], &self->poses[pair->b], &p);
  return p;
}

static void
warp_key (
    const Task *self, const GstVloopKeyPair *pair, GstVloopPyramid *pyramid)
{
  const GstVloopImage luma = gst_vloop_proxy_get_luma (
      self->proxy, self->frames[pair->b]);
  g_autoptr (GstVloopMesh)
      mesh = gst_vloop_mesh_new (luma.width, luma.height, MESH_SHIFT);
  g_autofree guint8 *pixels = g_malloc ((gsize) luma.stride * luma.height);
  const GstVloopComponent from = { (guint8 *) luma.data, luma.width,
    luma.height, luma.stride, 1, 8, 0, 0 };
  GstVloopComponent to = from;

  for (gint i = 0; i < mesh->width * mesh->height; i++) {
    const GstVloopPoint p = { gst_vloop_mesh_get_place (mesh, i % mesh->width) -
          luma.width / 2.0f,
      gst_vloop_mesh_get_place (mesh, i / mesh->width) - luma.height / 2.0f };
    const GstVloopPoint q = carry (self, pair, p);

    mesh->offsets[i] = (GstVloopOffset){ q.x - p.x, q.y - p.y };
  }
  to.data = pixels;
  gst_vloop_warp_component (&to, &from, mesh);
  gst_vloop_pyramid_fill (pyramid,
      &(GstVloopImage){ pixels, luma.width, luma.height, luma.stride });
}

static gboolean
is_inside (const GstVloopImage *image, GstVloopPoint p)
{
  return fabsf (p.x) < image->width / 2.0f - MARGIN &&
      fabsf (p.y) < image->height / 2.0f - MARGIN;
}

static void
rematch (guint index, guint worker, gpointer data)
{
  const Task *self = data;
  const GstVloopKeyPair *pair = &g_array_index (
      self->pairs, GstVloopKeyPair, index);
  const GstVloopImage luma = gst_vloop_proxy_get_luma (
      self->proxy, self->frames[pair->a]);
  g_autoptr (GstVloopPyramid) own = gst_vloop_pyramid_new (self->proxy);
  g_autoptr (GstVloopPyramid) warped = gst_vloop_pyramid_new (self->proxy);

  own->n_levels = warped->n_levels = 1;
  gst_vloop_pyramid_fill (own, &luma);
  warp_key (self, pair, warped);
  for (guint i = 0; i < pair->matches->len; i++) {
    GstVloopMatch *match = &g_array_index (pair->matches, GstVloopMatch, i);
    GstVloopFeature feature = { 0 };
    GstVloopPoint found = match->from;
    gboolean is_found = is_inside (&luma, match->from) &&
        is_inside (&luma, match->to);

    if (is_found) {
      gst_vloop_feature_init (&feature, own, match->from);
      is_found = gst_vloop_feature_track (&feature, warped, 1, &found) >
          MIN_CORRELATION;
    }
    /* The rest still hold a pair together that has nothing better. */
    if (is_found)
      match->to = carry (self, pair, found);
    else
      match->weight /= 20;
  }
}

gboolean
gst_vloop_pairs_rematch (GArray *pairs, const GstVloopProxy *proxy,
    const gint *frames, const GstVloopPose *poses, const GstVloopLens *lens,
    GstVloopJob *job, GError **error)
{
  Task task = { pairs, proxy, frames, poses, lens };

  return gst_vloop_job_run (job, pairs->len, rematch, &task, error);
}
