/* Follows a part of a figure, to see whether it ends as no real thing does.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "seam-faults-private.h"

#include <math.h>

/* A patch shows a figure if this many pixels stand out, and the patch as a
 * whole differs from the background by this many grey levels (RMS). */
#define MIN_PIXELS 24
#define MIN_CONTRAST 14
/* The least mean squared gradient in its weaker direction. A plain or straight
 * part could be taken for any other. */
#define MIN_CORNER 8
/* What differs by less is no part of it. */
#define NOISE 8

/* In pixels a frame. */
#define MAX_SPEED 10

/* A match explains at least this share of what stands out. */
#define MIN_FIT 0.75f
/* Opacities. */
#define SOLID 0.8f
#define FADED 0.5f
#define MAX_FADE_STEP 0.3f
/* A fade explains the patch this many times better than any motion. */
#define FADE_MARGIN 4

/* A figure that ends abruptly must have kept its look for this many frames. */
#define MIN_CONSTANT 4
#define MAX_SWERVE 2 /* Pixels. */
/* Shares of its energy: the most that is left where it has gone, or that shows
 * where it never gets; and the least by which anything near differs from it. */
#define GONE 0.25f
#define EMPTY 0.05f
#define UNLIKE 0.4f
/* The most by which it differs from itself a frame before it pops. */
#define ALIKE 0.1f
/* Neighbouring pixels that differ by more may be the edge of what hides it. */
#define EDGE 12
/* A tear is seldom seen by mistake. */
#define TEAR_WEIGHT 2

typedef struct
{
  const GstVloopExcerpt *excerpt;
  gint16 look[PATCH_AREA];
  gint16 mask[PATCH_AREA]; /* All bits are set on the figure. */
} Figure;

/* How a patch compares with the figure, laid over the background there. */
typedef struct
{
  GstVloopCorner corner;
  gfloat opacity; /* The one that fits best. */
  /* Sums of squares: of the figure and of the patch, each less the background;
   * and of the patch less the solid figure. */
  gint expected, seen, mismatch;
  gfloat fit; /* The share of the patch's shape that the figure explains. */
} Match;

/* Shi and Tomasi 1994. */
static gboolean
has_corner (const Figure *self)
{
  gint xx = 0, yy = 0, xy = 0;

  for (gint y = 1; y < PATCH; y++) {
    for (gint i = y * PATCH + 1; i < (y + 1) * PATCH; i++) {
      const gint16 dx = (self->look[i] - self->look[i - 1]) & self->mask[i];
      const gint16 dy = (self->look[i] - self->look[i - PATCH]) & self->mask[i];

      xx += dx * dx, yy += dy * dy, xy += dx * dy;
    }
  }
  return xx + yy - sqrtf ((gfloat) (xx - yy) * (xx - yy) + 4.0f * xy * xy) >
      2 * MIN_CORNER * PATCH_AREA;
}

static gboolean
figure_init (
    Figure *self, const GstVloopExcerpt *excerpt, gint t, GstVloopCorner corner)
{
  gint16 behind[PATCH_AREA], limits[PATCH_AREA];
  gint n = 0, energy = 0;

  self->excerpt = excerpt;
  gst_vloop_excerpt_read (excerpt, excerpt->frames[t], corner, self->look);
  gst_vloop_excerpt_read (excerpt, excerpt->background, corner, behind);
  gst_vloop_excerpt_read (excerpt, excerpt->limits, corner, limits);
  for (gint i = 0; i < PATCH_AREA; i++) {
    const gint16 contrast = ABS (self->look[i] - behind[i]);

    self->mask[i] = contrast > MAX (NOISE, limits[i] / 2) ? -1 : 0;
    n += contrast > limits[i];
    energy += contrast > limits[i] ? contrast * contrast : 0;
  }
  return n >= MIN_PIXELS &&
      energy >= MIN_CONTRAST * MIN_CONTRAST * PATCH_AREA && has_corner (self);
}

static Match
compare (const Figure *self, gint t, GstVloopCorner corner)
{
  const GstVloopExcerpt *excerpt = self->excerpt;
  gint16 patch[PATCH_AREA], behind[PATCH_AREA];
  gint expected = 0, seen = 0, shared = 0, mismatch = 0;
  gint expected_sum = 0, seen_sum = 0;

  if (!gst_vloop_excerpt_holds (excerpt, corner))
    return (Match){ corner, .mismatch = G_MAXINT, .fit = -1 };

  gst_vloop_excerpt_read (excerpt, excerpt->frames[t], corner, patch);
  gst_vloop_excerpt_read (excerpt, excerpt->background, corner, behind);
  for (gint i = 0; i < PATCH_AREA; i++) {
    const gint16 e = (self->look[i] - behind[i]) & self->mask[i];
    const gint16 s = patch[i] - behind[i];
    const gint16 m = (patch[i] - self->look[i]) & self->mask[i];

    expected += e * e;
    seen += s * s;
    expected_sum += e;
    seen_sum += s;
    shared += e * s;
    mismatch += m * m;
  }

  /* Shapes are compared without their means, or any plain patch would pass for
   * any other that has faded. */
  const gfloat expected_mean = (gfloat) expected_sum / PATCH_AREA;
  const gfloat seen_mean = (gfloat) seen_sum / PATCH_AREA;
  const gfloat covariance = MAX (shared - expected_mean * seen_sum, 0);
  const gfloat opacity = covariance /
      (expected - expected_mean * expected_sum + 1);
  return (Match){ corner, MAX (opacity, shared / (expected + 1.0f)), expected,
    seen, mismatch, opacity * covariance / (seen - seen_mean * seen_sum + 1) };
}

/* Walks from @corner to the best fit near it. */
static Match
climb (const Figure *self, gint t, GstVloopCorner corner)
{
  static const GstVloopCorner ways[] = { { -1, 0 }, { 1, 0 }, { 0, -1 },
    { 0, 1 } };
  Match best = compare (self, t, corner);

  for (gint step = 0; step < MAX_SPEED; step++) {
    for (guint k = 0; k < G_N_ELEMENTS (ways); k++) {
      const Match match = compare (self, t,
          (GstVloopCorner){ corner.x + ways[k].x, corner.y + ways[k].y });

      if (match.fit > best.fit)
        best = match;
    }
    if (best.corner.x == corner.x && best.corner.y == corner.y)
      break;
    corner = best.corner;
  }
  return best;
}

/* The least mismatch of the solid figure within @radius of @corner. */
static gint
search (const Figure *self, gint t, GstVloopCorner corner, gint radius)
{
  gint least = G_MAXINT;

  for (gint y = corner.y - radius; y <= corner.y + radius; y++) {
    for (gint x = corner.x - radius; x <= corner.x + radius; x++) {
      const gint mismatch =
          compare (self, t, (GstVloopCorner){ x, y }).mismatch;

      least = MIN (least, mismatch);
    }
  }
  return least;
}

/* Whether the figure might have left the picture from @corner. */
static gboolean
is_near_edge (
    const GstVloopExcerpt *excerpt, GstVloopCorner corner, gint margin)
{
  return !gst_vloop_excerpt_holds (excerpt,
             (GstVloopCorner){ corner.x - margin, corner.y - margin }) ||
      !gst_vloop_excerpt_holds (
          excerpt, (GstVloopCorner){ corner.x + margin, corner.y + margin });
}

static gboolean
has_faded (const Figure *self, gint t, const Match *match)
{
  return match->opacity < FADED &&
      !is_near_edge (self->excerpt, match->corner, 1) &&
      FADE_MARGIN * (1 - match->fit) * match->seen <
      search (self, t, match->corner, PATCH / 2);
}

/* Whether the figure is at @corner in frame @t, as in the frame before, and
 * nowhere near in the next. */
static gboolean
pops (const GstVloopExcerpt *excerpt, gint t, GstVloopCorner corner, gint way)
{
  Figure now;

  if (is_near_edge (excerpt, corner, MAX_SPEED) ||
      !figure_init (&now, excerpt, t, corner))
    return FALSE;

  const Match next = compare (&now, t + way, corner);
  const gint energy = next.expected;
  return next.seen < GONE * energy &&
      search (&now, t + way, corner, MAX_SPEED) > UNLIKE * energy &&
      search (&now, t - way, corner, MAX_SPEED) < ALIKE * energy;
}

static gboolean
is_plain (const GstVloopExcerpt *excerpt, GstVloopCorner corner)
{
  gint16 behind[PATCH_AREA];

  gst_vloop_excerpt_read (excerpt, excerpt->background, corner, behind);
  for (gint y = 1; y < PATCH; y++) {
    for (gint i = y * PATCH + 1; i < (y + 1) * PATCH; i++) {
      if (ABS (behind[i] - behind[i - 1]) +
              ABS (behind[i] - behind[i - PATCH]) >
          EDGE)
        return FALSE;
    }
  }
  return TRUE;
}

static GstVloopCorner
advance (GstVloopCorner corner, gint dx, gint dy)
{
  return (GstVloopCorner){ corner.x + dx, corner.y + dy };
}

/* Whether the @n steps of @path are in one line, at one speed. */
static gboolean
is_even (const GstVloopCorner *path, gint n)
{
  for (gint i = 1; i < n; i++) {
    if (ABS (n * (path[i].x - path->x) - i * (path[n].x - path->x)) >
            MAX_SWERVE * n ||
        ABS (n * (path[i].y - path->y) - i * (path[n].y - path->y)) >
            MAX_SWERVE * n)
      return FALSE;
  }
  return TRUE;
}

/* Whether a figure that has taken the @n steps of @path, up to frame @t, never
 * gets further, though the background ahead has nothing to hide it. */
static gboolean
is_cut_off (
    const Figure *self, gint t, gint way, const GstVloopCorner *path, gint n)
{
  const gint dx = path[n].x - path->x, dy = path[n].y - path->y;
  const gint distance = MAX (ABS (dx), ABS (dy));

  if (distance < PATCH / 2 || !is_even (path, n))
    return FALSE;

  /* Half a patch along its way. */
  const gint u = dx * PATCH / 2 / distance, v = dy * PATCH / 2 / distance;
  const gint delay = 3 * n * PATCH / 2 / distance + 1;
  const GstVloopCorner goal = advance (path[n], 2 * u, 2 * v);
  if (n + delay >= MAX_REACH || is_near_edge (self->excerpt, goal, PATCH / 2) ||
      !is_plain (self->excerpt, goal) ||
      !is_plain (self->excerpt, advance (path[n], u, v)))
    return FALSE;

  const GstVloopCorner ahead[] = { goal, advance (goal, -v, u),
    advance (goal, v, -u) };
  const gint energy = compare (self, t, goal).expected;
  for (gint i = 0; i <= delay; i++) {
    for (guint k = 0; k < G_N_ELEMENTS (ahead); k++) {
      if (compare (self, t + way * i, ahead[k]).seen > EMPTY * energy)
        return FALSE;
    }
  }
  return energy > MIN_CONTRAST * MIN_CONTRAST * PATCH_AREA &&
      search (self, t + way * delay, goal, PATCH + PATCH / 2) >
      UNLIKE / 2 * energy;
}

gboolean
gst_vloop_excerpt_follow (const GstVloopExcerpt *excerpt, gint t,
    GstVloopCorner corner, gint way, GstVloopSighting *sighting)
{
  GstVloopCorner path[MAX_REACH] = { corner };
  gfloat opacity = 1;
  Figure figure;
  gint n = 0;

  if (!figure_init (&figure, excerpt, t, corner))
    return FALSE;

  for (;;) {
    const GstVloopCorner before = path[MAX (n - 1, 0)];
    const Match match = climb (&figure, t + way,
        advance (path[n], path[n].x - before.x, path[n].y - before.y));

    if (match.fit < MIN_FIT || match.opacity < opacity - MAX_FADE_STEP)
      break;
    if (++n == MAX_REACH)
      return FALSE;
    t += way;
    path[n] = match.corner;
    opacity = match.opacity;
    if (opacity < FADED) {
      *sighting = (GstVloopSighting){ GST_VLOOP_FAULT_GHOST, t, path[n], 1 };
      return is_even (path, n) && has_faded (&figure, t, &match);
    }
  }

  *sighting = (GstVloopSighting){ GST_VLOOP_FAULT_TEAR, t + MAX (way, 0),
    path[n], TEAR_WEIGHT };
  return n >= MIN_CONSTANT &&
      ((opacity > SOLID && pops (excerpt, t, path[n], way)) ||
          (is_cut_off (&figure, t, way, path, n)));
}
