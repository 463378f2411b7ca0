/* A map of parallax with sharp edges, which knows what is in front.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stereo.h"

#include <math.h>
#include <string.h>

#define BLACK 16
/* A black bar's lines are this dark on average, and end at one that is brighter
 * by this, within so many lines. */
#define BAR_LEVEL 28
#define BAR_STEP 24
#define BAR_FRINGE 2
#define MIN_SIDE 16
/* Grey levels by which a neighbour is brighter, and not just noise. */
#define CENSUS_NOISE 1
/* The share of the flow that keeps to epipolar lines in a rigid scene. */
#define RIGID 0.35f
/* Pixels: by which a surface is blurred, and by which two part. */
#define FRINGE 1
#define PARTING 6.0f

typedef struct
{
  GstVloopBox box;
  GstVloopArc arc;
  GstVloopStereoView views[2];
} Stereo;

static void
stereo_clear (Stereo *self)
{
  for (gint side = 0; side < 2; side++) {
    g_free (self->views[side].luma);
    g_free (self->views[side].pixels);
    g_free (self->views[side].u);
    g_free (self->views[side].v);
    g_free (self->views[side].is_hidden);
    g_free (self->views[side].nearness);
  }
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Stereo, stereo_clear)

/* The brighter of the two frames' means over @n pixels. */
static gint
get_level (const guint8 *const frames[2], gint first, gint step, gint n)
{
  gint sums[2] = { 0 };

  for (gint i = 0; i < n; i++) {
    sums[0] += frames[0][first + i * step];
    sums[1] += frames[1][first + i * step];
  }
  return MAX (sums[0], sums[1]) / n;
}

/* The lines of a bar, and of its blurred edge. They begin at @first, are
 * @inwards apart, and have @n pixels that are @along apart. */
static gint
measure_bar (const guint8 *const frames[2], gint first, gint inwards,
    gint n_lines, gint along, gint n)
{
  const gint most = (n_lines - MIN_SIDE) / 3 - BAR_FRINGE;
  gint size = 0;

  while (size < most &&
      get_level (frames, first + size * inwards, along, n) <= BAR_LEVEL)
    size++;
  if (size == 0)
    return 0;
  size += BAR_FRINGE;
  return get_level (frames, first + size * inwards, along, n) >
          BAR_LEVEL + BAR_STEP
      ? size
      : 0;
}

/* Black bars stay where they are, and would be dragged into the picture. */
static GstVloopBox
find_picture (const GstVloopProxy *proxy, const guint8 *const frames[2])
{
  const gint width = proxy->inner_width, height = proxy->inner_height;
  const gint stride = proxy->width;

  return (GstVloopBox){
    .left = measure_bar (frames, 0, 1, width, stride, height),
    .top = measure_bar (frames, 0, stride, height, 1, width),
    .right = width - measure_bar (frames, width - 1, -1, width, stride, height),
    .bottom = height -
        measure_bar (frames, (height - 1) * stride, -stride, height, 1, width),
  };
}

static void
take_census (GstVloopStereoView *view)
{
  const gint width = view->width;

  for (gint y = 0; y < view->height; y++) {
    const guint8 *own = view->luma + y * width;
    guint32 bits[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
    guint8 row[GST_VLOOP_PROXY_MAX_SIDE + 4];

    for (gint down = -2; down <= 2; down++) {
      memcpy (row + 2,
          view->luma + CLAMP (y + down, 0, view->height - 1) * width, width);
      row[0] = row[1] = row[2];
      row[width + 3] = row[width + 2] = row[width + 1];
      for (gint across = 0; across < 5; across++) {
        for (gint x = 0; (down != 0 || across != 2) && x < width; x++)
          bits[x] = 2 * bits[x] + (row[x + across] > own[x] + CENSUS_NOISE);
      }
    }
    for (gint x = 0; x < width; x++)
      view->pixels[y * width + x].census = bits[x];
  }
}

/* @factor, in 256ths, darkens the frame. */
static gboolean
read_view (Stereo *self, gint side, const GstVloopProxy *proxy,
    const guint8 *frame, gint factor)
{
  GstVloopStereoView *view = &self->views[side];
  const GstVloopBox *box = &self->box;
  const gint width = box->right - box->left, height = box->bottom - box->top;
  const gint n = width * height;

  *view = (GstVloopStereoView){ width, height, g_try_malloc (n),
    g_try_new (GstVloopStereoPixel, n), g_try_new (gfloat, n),
    g_try_new (gfloat, n), g_try_new0 (gfloat, n), g_try_malloc (n) };
  if (view->luma == NULL || view->pixels == NULL || view->u == NULL ||
      view->v == NULL || view->is_hidden == NULL ||
      self->views[side].nearness == NULL)
    return FALSE;

  for (gint y = box->top, i = 0; y < box->bottom; y++) {
    const guint8 *luma = frame + y * proxy->width;
    const guint8 *chroma = frame + (proxy->height + y / 2) * proxy->width;

    for (gint x = box->left; x < box->right; x++, i++) {
      view->luma[i] = BLACK + (((luma[x] - BLACK) * factor + 128) >> 8);
      view->pixels[i] = (GstVloopStereoPixel){ .y = view->luma[i],
        .u = 128 + (((chroma[x & ~1] - 128) * factor + 128) >> 8),
        .v = 128 + (((chroma[x | 1] - 128) * factor + 128) >> 8) };
    }
  }
  take_census (view);
  return TRUE;
}

static gboolean
find_flow (Stereo *self)
{
  const gint width = self->views->width, height = self->views->height;
  g_autoptr (GstVloopFlow)
      flow = gst_vloop_flow_new (width, height, GST_VLOOP_FLOW_FINE, NULL);

  for (gint side = 0; flow != NULL && side < 2; side++) {
    GstVloopStereoView *view = &self->views[side];
    const GstVloopFlowField *field = gst_vloop_flow_compute (flow,
        &(GstVloopImage){ view->luma, width, height, width },
        &(GstVloopImage){ self->views[!side].luma, width, height, width },
        NULL);

    memcpy (view->u, field->u, sizeof (gfloat) * width * height);
    memcpy (view->v, field->v, sizeof (gfloat) * width * height);
  }
  return flow != NULL;
}

static gboolean
find_surfaces (Stereo *self, GstVloopEpipolar geometries[2])
{
  GstVloopStereoView *views = self->views;

  if (geometries->rigid_share >= RIGID) {
    self->arc = geometries->arc;
    for (gint side = 0; side < 2; side++) {
      if (!gst_vloop_stereo_match (
              &views[side], &views[!side], &geometries[side]))
        return FALSE;
    }
    gst_vloop_stereo_find_hidden (views);
  }
  for (gint side = 0; side < 2; side++)
    gst_vloop_stereo_hide_specks (&views[side]);
  gst_vloop_stereo_find_nearness (views, geometries);
  for (gint side = 0; side < 2; side++) {
    gst_vloop_stereo_fill_hidden (&views[side], &geometries[side]);
    gst_vloop_stereo_snap_edges (&views[side]);
  }
  gst_vloop_stereo_find_hidden (views);
  return TRUE;
}

/* Whether a nearer surface that is close by moves away from the pixel. It has
 * some of that one's colour, and would leave its outline behind. */
static gboolean
is_fringe (const GstVloopStereoView *view, gint x, gint y)
{
  const gint i = y * view->width + x;

  for (gint way = -FRINGE; way <= FRINGE; way++) {
    const gint across = i + CLAMP (x + way, 0, view->width - 1) - x,
               down = CLAMP (y + way, 0, view->height - 1) * view->width + x;
    const gint sign = way > 0 ? 1 : -1;

    if ((view->nearness[across] > view->nearness[i] + PARTING &&
            sign * (view->u[across] - view->u[i]) > PARTING) ||
        (view->nearness[down] > view->nearness[i] + PARTING &&
            sign * (view->v[down] - view->v[i]) > PARTING))
      return TRUE;
  }
  return FALSE;
}

static void
write_map (const Stereo *self, GstVloopParallax *map)
{
  gfloat low = G_MAXFLOAT, high = -G_MAXFLOAT;

  for (gint i = 0; i < self->views->width * self->views->height; i++) {
    low = MIN (
        low, MIN (self->views[0].nearness[i], self->views[1].nearness[i]));
    high = MAX (
        high, MAX (self->views[0].nearness[i], self->views[1].nearness[i]));
  }

  const gfloat scale = MIN (254 / (high - low + 1), GST_VLOOP_NEARNESS_ONE);
  map->has_depth = map->marks_unlike = TRUE;
  map->picture = self->box;
  map->arc = self->arc;
  for (gint side = 0; side < 2; side++) {
    const GstVloopStereoView *view = &self->views[side];

    memset (map->vectors[side], 0,
        sizeof (GstVloopVector) * map->width * map->height);
    for (gint y = 0; y < view->height; y++) {
      GstVloopVector *row = map->vectors[side] +
          (self->box.top + y) * map->width + self->box.left;

      for (gint x = 0; x < view->width; x++) {
        const gint i = y * view->width + x;

        row[x] = (GstVloopVector){ gst_vloop_vector_from_pixels (view->u[i]),
          gst_vloop_vector_from_pixels (view->v[i]),
          view->is_hidden[i] ? GST_VLOOP_HIDDEN : 0,
          is_fringe (view, x, y)
              ? 0
              : 1 + (gint) (scale * (self->views[side].nearness[i] - low)) };
      }
    }
  }
}

gboolean
gst_vloop_parallax_find_with_depth (const GstVloopProxy *proxy,
    const guint8 *const frames[2], gfloat gain, GstVloopParallax *map)
{
  g_auto (Stereo) self = { .box = find_picture (proxy, frames) };
  GstVloopEpipolar geometries[2];

  if (!read_view (&self, 0, proxy, frames[0], 256 * MIN (gain, 1)) ||
      !read_view (&self, 1, proxy, frames[1], 256 * MIN (1 / gain, 1)) ||
      !find_flow (&self))
    return FALSE;

  gst_vloop_stereo_find_hidden (self.views);
  if ((gst_vloop_epipolar_fit (geometries, self.views) &&
          !find_surfaces (&self, geometries)) ||
      !gst_vloop_stereo_refine (&self.views[0], &self.views[1]) ||
      !gst_vloop_stereo_refine (&self.views[1], &self.views[0]))
    return FALSE;
  write_map (&self, map);
  return TRUE;
}
