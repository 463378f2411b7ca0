/* A depth map from a second view (Schödl et al. 2000, section 7.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "second-view.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/error.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/flow.h>
#include <gst/vloop/render/warp.h>
#include <string.h>

/* Squared pixels by which the flow there and back may miss its start. */
#define MAX_MISS 0.5f
/* The share of the pixels that must be found in both views. */
#define MIN_FOUND 0.4
/* Pixels of parallax between the nearest and the farthest, which are all but
 * this share. */
#define MIN_PARALLAX 0.75f
#define OUTLIERS 0.01f

/* Of the median that moves the edges of the depth onto those of the picture:
 * its radius, the grey levels from which a pixel counts as another colour, and
 * the range of depths that makes an edge. */
#define RADIUS 6
#define OTHER_COLOUR 10
#define MIN_EDGE 12
#define N_MEDIANS 2
/* Those leave specks where colours are mixed, which a plain one removes. */
#define PLAIN_RADIUS 3

typedef struct
{
  const GstVloopProxy *proxy;
  gint width, height;
  guint8 *is_found;
  GstVloopOffset *vectors;
  guint8 *depths, *smoothed;
  gboolean is_plain; /* The median pays no heed to colours. */
} Stereo;

static void
get_spread (const GstVloopImage *image, gdouble *mean, gdouble *deviation)
{
  const gdouble n = image->width * image->height;
  gint64 sum = 0, squares = 0;

  for (gint y = 0; y < image->height; y++) {
    for (gint x = 0; x < image->width; x++) {
      const gint value = image->data[y * image->stride + x];

      sum += value;
      squares += (gint64) value * value;
    }
  }
  *mean = sum / n;
  *deviation = sqrt (MAX (squares / n - *mean * *mean, 1));
}

/* @view at the size of @own, and exposed like it. */
static guint8 *
conform (const GstVloopClip *clip, const GstVloopMask *view,
    const GstVloopImage *own)
{
  const gint n = own->width * own->height;
  guint8 *data = g_malloc (n);
  gdouble means[2], deviations[2];

  gst_vloop_mask_shrink (view, clip->info.width, clip->info.height,
      clip->proxy->shift, own->width, own->height, data);
  get_spread (own, &means[0], &deviations[0]);
  get_spread (&(GstVloopImage){ data, own->width, own->height, own->width },
      &means[1], &deviations[1]);
  for (gint i = 0; i < n; i++) {
    const gdouble value = means[0] +
        (data[i] - means[1]) * deviations[0] / deviations[1];

    data[i] = CLAMP (value + 0.5, 0, 255);
  }
  return data;
}

/* Returns how many pixels are found. */
static gint
match (const Stereo *self, const GstVloopFlowField *there,
    const GstVloopFlowField *back)
{
  gint n = 0;

  for (gint y = 0, i = 0; y < self->height; y++) {
    for (gint x = 0; x < self->width; x++, i++) {
      GstVloopOffset v, w;

      gst_vloop_flow_field_sample (there, x, y, &v.x, &v.y);
      gst_vloop_flow_field_sample (back, x + v.x, y + v.y, &w.x, &w.y);
      self->vectors[i] = v;
      self->is_found[i] = x + v.x > -1 && x + v.x < self->width &&
          y + v.y > -1 && y + v.y < self->height &&
          (v.x + w.x) * (v.x + w.x) + (v.y + w.y) * (v.y + w.y) < MAX_MISS;
      n += self->is_found[i];
    }
  }
  return n;
}

/* The way that a thing moves more, the nearer it is: that in which the vectors
 * vary most. What they all share is how the cameras are turned. */
static GstVloopOffset
find_axis (const Stereo *self, gint n_found)
{
  gdouble x = 0, y = 0, xx = 0, xy = 0, yy = 0;

  for (gint i = 0; i < self->width * self->height; i++) {
    const gdouble u = self->vectors[i].x, v = self->vectors[i].y;

    if (self->is_found[i]) {
      x += u;
      y += v;
      xx += u * u;
      xy += u * v;
      yy += v * v;
    }
  }
  xx -= x * x / n_found;
  xy -= x * y / n_found;
  yy -= y * y / n_found;

  const gdouble major =
      (fabs (xx - yy) + sqrt ((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2 + 1e-9;
  const gdouble length = sqrt (major * major + xy * xy);
  return xx >= yy ? (GstVloopOffset){ -major / length, -xy / length }
                  : (GstVloopOffset){ xy / length, major / length };
}

/* Returns the parallax that the depths span. */
static gfloat
grade (const Stereo *self, GstVloopOffset axis)
{
  const gint size = self->width * self->height;
  g_autofree gfloat *found = g_new (gfloat, size);
  gint n = 0;

#define ALONG(i) (self->vectors[i].x * axis.x + self->vectors[i].y * axis.y)
  for (gint i = 0; i < size; i++) {
    if (self->is_found[i])
      found[n++] = ALONG (i);
  }

  const gfloat far = gst_vloop_quantile (found, n, OUTLIERS);
  const gfloat span = gst_vloop_quantile (found, n, 1 - OUTLIERS) - far;
  for (gint i = 0; i < size; i++) {
    const gfloat depth = 255 * (ALONG (i) - far) / MAX (span, MIN_PARALLAX);

    self->depths[i] = CLAMP (depth + 0.5f, 0, 255);
  }
#undef ALONG
  return span;
}

/* What the other view lacks is hidden there, so it lies with the farther of the
 * things on either side. This does one line of @n pixels, @step apart. */
static void
fill_line (const Stereo *self, gint first, gint step, gint n)
{
  guint8 *depths = self->depths + first;
  const guint8 *is_found = self->is_found + first;

  for (gint i = 0, end; i < n; i = end + 1) {
    for (end = i; end < n && !is_found[end * step];)
      end++;

    const gint depth = MIN (i > 0 ? depths[(i - 1) * step] : 256,
        end < n ? depths[end * step] : 256);
    for (gint k = i; k < end && depth < 256; k++)
      depths[k * step] = depth;
  }
}

static gint
compare_colours (const GstVloopProxy *proxy, gint x, gint y, gint u, gint v)
{
  const guint8 *own =
      gst_vloop_proxy_get_row (proxy, 0, proxy->height + y / 2) + (x & ~1);
  const guint8 *other =
      gst_vloop_proxy_get_row (proxy, 0, proxy->height + v / 2) + (u & ~1);

  return ABS (gst_vloop_proxy_get_row (proxy, 0, y)[x] -
             gst_vloop_proxy_get_row (proxy, 0, v)[u]) +
      ABS (own[0] - other[0]) + ABS (own[1] - other[1]);
}

/* The median of the depths nearby, in which those of like colour count most. */
static guint8
find_median (const Stereo *self, gint x, gint y)
{
  const GstVloopBox box = gst_vloop_box_grow (
      &(GstVloopBox){ x, y, x + 1, y + 1 },
      self->is_plain ? PLAIN_RADIUS : RADIUS,
      &(GstVloopGrid){ self->width, self->height, 0 });
  guint8 least = 255, most = 0;

  for (gint v = box.top; v < box.bottom; v++) {
    for (gint u = box.left; u < box.right; u++) {
      least = MIN (least, self->depths[v * self->width + u]);
      most = MAX (most, self->depths[v * self->width + u]);
    }
  }
  if (most - least < MIN_EDGE)
    return self->depths[y * self->width + x];

  gfloat weights[256] = { 0 }, total = 0;
  for (gint v = box.top; v < box.bottom; v++) {
    for (gint u = box.left; u < box.right; u++) {
      const gint difference =
          self->is_plain ? 0 : compare_colours (self->proxy, x, y, u, v);
      const gfloat weight = 1.0f /
          (OTHER_COLOUR * OTHER_COLOUR + difference * difference);

      weights[self->depths[v * self->width + u]] += weight;
      total += weight;
    }
  }
  for (gfloat below = weights[least]; 2 * below < total && least < most;)
    below += weights[++least];
  return least;
}

static void
smooth_row (guint y, guint worker, gpointer data)
{
  const Stereo *self = data;

  for (gint x = 0; x < self->width; x++)
    self->smoothed[y * self->width + x] = find_median (self, x, y);
}

GstVloopMask *
gst_vloop_second_view_find_depth (const GstVloopClip *clip,
    const GstVloopMask *view, const gchar *name, GstVloopJob *job,
    GError **error)
{
  const GstVloopImage own = gst_vloop_proxy_get_luma (clip->proxy, 0);
  const gint width = own.width, height = own.height, size = width * height;
  g_autoptr (GstVloopMask) depth = gst_vloop_mask_new (width, height);

  if (!gst_vloop_memory_check (depth != NULL, error))
    return NULL;

  g_autoptr (GPtrArray) flows = gst_vloop_flows_new (
      2, width, height, GST_VLOOP_FLOW_FINE, error);
  if (flows == NULL)
    return NULL;

  g_autofree guint8 *pixels = conform (clip, view, &own);
  g_autofree guint8 *is_found = g_malloc0 (size), *smoothed = g_malloc (size);
  g_autofree GstVloopOffset *vectors = g_new0 (GstVloopOffset, size);
  const GstVloopImage other = { pixels, width, height, width };
  GstVloopWorkers *workers = gst_vloop_job_get_workers (job);
  Stereo self = { clip->proxy, width, height, is_found, vectors, depth->data,
    smoothed, FALSE };
  const GstVloopFlowField *there = gst_vloop_flow_compute (
      flows->pdata[0], &own, &other, workers);
  const gint n_found = match (&self, there,
      gst_vloop_flow_compute (flows->pdata[1], &other, &own, workers));
  if (n_found < MIN_FOUND * size) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("The second view \"%s\" does not match the clip's first frame. It "
           "must show the same scene, from close by."),
        name);
    return NULL;
  }

  const GstVloopOffset axis = find_axis (&self, n_found);
  if (grade (&self, axis) < MIN_PARALLAX) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("The second view \"%s\" shows no depth. It must be filmed from "
           "another place."),
        name);
    return NULL;
  }

  const gboolean is_level = fabsf (axis.x) >= fabsf (axis.y);
  for (gint i = 0; i < (is_level ? height : width); i++)
    fill_line (&self, is_level ? i * width : i, is_level ? 1 : width,
        is_level ? width : height);
  for (gint i = 0; i <= N_MEDIANS; i++) {
    self.is_plain = i == N_MEDIANS;
    if (!gst_vloop_job_run (job, height, smooth_row, &self, error))
      return NULL;
    memcpy (depth->data, smoothed, size);
  }
  return g_steal_pointer (&depth);
}
