/* Matches the exposures of the views.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#include "rig.h"

/* Levels above black that say something of exposure. */
#define DARK 20
#define BRIGHT 215
#define MIN_PATCHES 32
#define PATCH 4
/* Smaller differences are as likely to be the scene's own, and would add up. */
#define MIN_GAIN_CHANGE 0.015f
#define MIN_TINT 0.75f

/* The mean Y, U and V of the patch at pixel @i of @map. */
static void
read_patch (const GstVloopClip *clip, gint t, const GstVloopParallax *map,
    gint i, gfloat yuv[3])
{
  const GstVloopProxy *proxy = clip->proxy;
  const gint shift = map->shift - proxy->shift;
  const gint left = MIN (i % map->width << shift, proxy->width - PATCH);
  const gint top = MIN (i / map->width << shift, proxy->height - PATCH);
  gint sums[3] = { 0 };

  for (gint y = top; y < top + PATCH; y++) {
    const guint8 *luma = gst_vloop_proxy_get_row (proxy, t, y);
    const guint8 *chroma = gst_vloop_proxy_get_row (
        proxy, t, proxy->height + y / 2);

    for (gint x = left; x < left + PATCH; x++) {
      sums[0] += luma[x];
      sums[1] += chroma[x & ~1] - 128;
      sums[2] += chroma[x | 1] - 128;
    }
  }
  for (gint c = 0; c < 3; c++)
    yuv[c] = (gfloat) sums[c] / (PATCH * PATCH);
  yuv[0] -= gst_vloop_get_black (&clip->info);
}

GstVloopTone
gst_vloop_rig_compare_tones (const GstVloopClip *const clips[2],
    const gint frames[2], const GstVloopParallax *map)
{
  const gint most = (map->width / PATCH + 1) * (map->height / PATCH + 1);
  g_autofree gfloat *gains = g_new (gfloat, 3 * most);
  gfloat *us = gains + most, *vs = us + most;
  gint n = 0;

  for (gint y = 0; y < map->height; y += PATCH) {
    for (gint x = 0; x < map->width; x += PATCH) {
      const GstVloopVector vector = map->vectors[0][y * map->width + x];
      gfloat a[3], b[3];

      read_patch (clips[0], frames[0], map, y * map->width + x, a);
      read_patch (clips[1], frames[1], map,
          gst_vloop_parallax_follow (map, x, y, vector), b);
      if (vector.doubt >= GST_VLOOP_HIDDEN || MIN (a[0], b[0]) < DARK ||
          MAX (a[0], b[0]) > BRIGHT)
        continue;
      gains[n] = b[0] / a[0];
      us[n] = b[1] - gains[n] * a[1];
      vs[n] = b[2] - gains[n] * a[2];
      n++;
    }
  }
  if (n < MIN_PATCHES)
    return GST_VLOOP_TONE_INIT;

  const GstVloopTone tone = { gst_vloop_median (gains, n),
    gst_vloop_median (us, n), gst_vloop_median (vs, n) };
  return (
      GstVloopTone){ fabsf (tone.gain - 1) < MIN_GAIN_CHANGE ? 1 : tone.gain,
    fabsf (tone.u) < MIN_TINT ? 0 : tone.u,
    fabsf (tone.v) < MIN_TINT ? 0 : tone.v };
}

void
gst_vloop_rig_find_tones (GstVloopViewsPlan *plan, const GstVloopTone *changes)
{
  const guint n = plan->n_views;
  GstVloopTone levels[GST_VLOOP_MAX_VIEWS + 1] = { GST_VLOOP_TONE_INIT };
  gdouble gain = 0, u = 0, v = 0;

  for (guint i = 0; i < plan->n_gaps; i++)
    levels[i + 1] =
        (GstVloopTone){ CLAMP (levels[i].gain * changes[i].gain, 0.01f, 100),
          levels[i].u + changes[i].u, levels[i].v + changes[i].v };
  for (guint i = 0; i < n; i++) {
    if (plan->n_gaps == n) {
      levels[i].gain /= 1 + (levels[n].gain - 1) * i / n;
      levels[i].u -= levels[n].u * i / n;
      levels[i].v -= levels[n].v * i / n;
    }
    gain += levels[i].gain;
    u += levels[i].u;
    v += levels[i].v;
  }
  for (guint i = 0; i < n; i++)
    plan->views[i].tone = (GstVloopTone){
      CLAMP (gain / n / levels[i].gain, GST_VLOOP_MIN_GAIN, GST_VLOOP_MAX_GAIN),
      CLAMP (u / n - levels[i].u, -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT),
      CLAMP (v / n - levels[i].v, -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT)
    };
}
