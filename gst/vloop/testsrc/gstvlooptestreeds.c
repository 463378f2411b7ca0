/* The reeds in front of the lake scene.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptestreeds.h"

#include <string.h>

#define N_SEGMENTS 14

typedef struct
{
  gfloat x, y;
} Point;

/* A quadratic Bézier curve on the stage. */
typedef struct
{
  Point root, control, tip;
} Curve;

typedef struct
{
  gfloat edge_x, inner_x; /* The reeds are tallest at the edge. */
  gfloat height;
  gint n_stems, n_blades;
} Clump;

static const Clump clumps[] = {
  { 0, 0.56f, 0.46f, 17, 46 },
  { STAGE_WIDTH, STAGE_WIDTH - 0.36f, 0.38f, 9, 28 },
};

static Point
curve_at (const Curve *curve, gfloat t)
{
  gfloat a = (1 - t) * (1 - t), b = 2 * t * (1 - t), c = t * t;

  return (Point){ a * curve->root.x + b * curve->control.x + c * curve->tip.x,
    a * curve->root.y + b * curve->control.y + c * curve->tip.y };
}

/* A line with round ends, whose radius goes from @ra at @a to @rb at @b. */
static void
draw_segment (
    const GstVloopTestReedMask *mask, Point a, gfloat ra, Point b, gfloat rb)
{
  gfloat pixel_width = STAGE_WIDTH / mask->width;
  gfloat pixel_height = 1.0f / mask->height;
  gfloat pixel = MAX (pixel_width, pixel_height);
  gfloat reach = MAX (ra, rb) + pixel;
  gint left = limit ((MIN (a.x, b.x) - reach) / pixel_width, 0, mask->width);
  gint right = limit (
      (MAX (a.x, b.x) + reach) / pixel_width + 1, 0, mask->width);
  gint top = limit (
      (MIN (a.y, b.y) - reach) / pixel_height, mask->first_row, mask->height);
  gint bottom = limit (
      (MAX (a.y, b.y) + reach) / pixel_height + 1, 0, mask->height);
  gfloat dx = b.x - a.x, dy = b.y - a.y;
  gfloat scale = 1 / (dx * dx + dy * dy + 1e-12f);

  for (gint row = top; row < bottom; row++) {
    guint8 *cover = mask->cover + (gsize) (row - mask->first_row) * mask->width;
    gfloat y = (row + 0.5f) * pixel_height - a.y;

    for (gint column = left; column < right; column++) {
      gfloat x = (column + 0.5f) * pixel_width - a.x;
      gfloat t = limit ((x * dx + y * dy) * scale, 0, 1);
      gfloat ex = x - t * dx, ey = y - t * dy;
      gfloat distance = sqrtf (ex * ex + ey * ey), radius = mix (ra, rb, t);

      /* Both edges count, so a line thinner than a pixel gets fainter. */
      guint8 value = 255 *
          (coverage (radius - distance, pixel) -
              coverage (-radius - distance, pixel));

      cover[column] = MAX (cover[column], value);
    }
  }
}

/* The radius tapers from @base to nothing, with @belly added in the middle. */
static void
draw_curve (const GstVloopTestReedMask *mask, const Curve *curve, gfloat base,
    gfloat belly)
{
  Point from = curve->root;
  gfloat from_radius = base;

  for (gint i = 1; i <= N_SEGMENTS; i++) {
    gfloat t = (gfloat) i / N_SEGMENTS;
    Point to = curve_at (curve, t);
    gfloat to_radius = base * (1 - t * t * t) + belly * 4 * t * (1 - t);

    draw_segment (mask, from, from_radius, to, to_radius);
    from = to;
    from_radius = to_radius;
  }
}

/* Two gusts run along the shore, and each plant adds a rhythm of its own. */
static gfloat
sway (guint32 key, gfloat x, gdouble seconds)
{
  return 0.5f * sine (phase_at (seconds, 0.11 * G_SQRT2) - 0.6f * x) +
      0.3f * sine (phase_at (seconds, 0.09 * G_PI) - 1.1f * x) +
      0.35f *
      sine (
          phase_at (seconds, pick (key, 0, 0.35f, 0.7f)) + pick (key, 1, 0, 1));
}

/* A plant of @clump, rooted below the frame and leaning up to @spread. */
static Curve
grow (const Clump *clump, guint32 key, gfloat size, gfloat spread,
    gdouble seconds)
{
  gfloat place = pick (key, 2, 0, 1);
  gfloat x = mix (clump->edge_x, clump->inner_x, place * (0.4f + 0.6f * place));
  gfloat height = size * clump->height * (1 - 0.55f * place * place) *
      pick (key, 3, 0.6f, 1);
  gfloat lean = 0.06f + pick (key, 4, -spread, spread) +
      0.075f * sway (key, x, seconds);

  return (Curve){ { x, 1.02f },
    { x + 0.15f * lean * height, 1.02f - 0.7f * height },
    { x + lean * height, 1.02f - height * (1 - 0.45f * lean * lean) } };
}

static void
draw_cattail (const GstVloopTestReedMask *mask, const Clump *clump, guint32 key,
    gdouble seconds)
{
  Curve stem = grow (clump, key, 1, 0.16f, seconds);

  draw_curve (mask, &stem, 0.0022f, 0);
  draw_segment (
      mask, curve_at (&stem, 0.70f), 0.0062f, curve_at (&stem, 0.88f), 0.0056f);

  for (gint i = 0; i < 2; i++) {
    guint32 leaf_key = hash (key, 8 + i);
    Point root = curve_at (&stem, pick (leaf_key, 2, 0.12f, 0.42f));
    gfloat length = (stem.root.y - stem.tip.y) *
        pick (leaf_key, 3, 0.25f, 0.42f);
    gfloat side = (i == 0 ? 1 : -1) * pick (leaf_key, 4, 0.45f, 0.9f);
    gfloat flutter = 0.12f * sway (leaf_key, root.x, seconds);
    Curve leaf = { root,
      { root.x + 0.3f * side * length, root.y - 0.85f * length },
      { root.x + (side + flutter) * length,
          root.y - (1.35f - side * (side + flutter)) * length } };

    draw_curve (mask, &leaf, 0.001f, 0.0024f);
  }
}

void
gst_vloop_test_reeds_draw (
    const GstVloopTestReedMask *mask, guint32 seed, gdouble seconds)
{
  memset (
      mask->cover, 0, (gsize) mask->width * (mask->height - mask->first_row));

  for (guint c = 0; c < G_N_ELEMENTS (clumps); c++) {
    const Clump *clump = &clumps[c];
    guint32 key = hash (seed, c);

    for (gint i = 0; i < clump->n_stems; i++)
      draw_cattail (mask, clump, hash (key, i), seconds);

    for (gint i = 0; i < clump->n_blades; i++) {
      Curve blade = grow (
          clump, hash (key, clump->n_stems + i), 0.62f, 0.55f, seconds);

      draw_curve (mask, &blade, 0.0026f, 0.001f);
    }
  }
}
