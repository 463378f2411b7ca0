/* Finds where one picture dissolves into another.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "seam-faults-private.h"

/* The two pictures are this many frames before and after. */
#define MIN_SPAN 4
#define MAX_SPAN 12
/* They differ by this many grey levels (RMS), brightness aside. */
#define MIN_CHANGE 9
/* Shares of their squared difference: the most that mixing them may leave
 * unexplained, and the least that shifting one onto the other must. */
#define MAX_ERROR 0.01f
#define UNLIKE 0.05f
/* No shift of either explains the middle to within this many times the error
 * of the mix. */
#define MARGIN 2
#define MAX_SHIFT 6
/* Real footage passes these tests far more rarely than it seems to fade. */
#define WEIGHT 3

/* Of the difference, summed over the patch. */
static gfloat
get_variance (const gint16 *a, const gint16 *b)
{
  gint sum = 0, squares = 0;

  for (gint i = 0; i < PATCH_AREA; i++) {
    const gint16 difference = a[i] - b[i];

    sum += difference;
    squares += difference * difference;
  }
  return squares - (gfloat) sum * sum / PATCH_AREA;
}

/* The variance of @patch that @other leaves unexplained, however it is lit. */
static gfloat
get_residual (const gint16 *patch, const gint16 *other)
{
  static const gint16 black[PATCH_AREA];
  const gfloat own = get_variance (patch, black);
  const gfloat others = get_variance (other, black);
  const gfloat shared = (own + others - get_variance (patch, other)) / 2;

  return shared > 0 ? own - shared * shared / (others + 1) : own;
}

/* Whether frame @t has something near @corner that differs from @patch by no
 * more than @limit. */
static gboolean
has_match (const GstVloopExcerpt *excerpt, gint t, GstVloopCorner corner,
    const gint16 *patch, gfloat limit)
{
  gint16 other[PATCH_AREA];

  for (gint y = corner.y - MAX_SHIFT; y <= corner.y + MAX_SHIFT; y++) {
    for (gint x = corner.x - MAX_SHIFT; x <= corner.x + MAX_SHIFT; x++) {
      if (!gst_vloop_excerpt_holds (excerpt, (GstVloopCorner){ x, y }))
        continue;
      gst_vloop_excerpt_read (
          excerpt, excerpt->frames[t], (GstVloopCorner){ x, y }, other);
      if (get_residual (patch, other) <= limit)
        return TRUE;
    }
  }
  return FALSE;
}

/* How far frame @t is from the mix that is @quarters of the way between the
 * @ends. */
static gfloat
get_error (const GstVloopExcerpt *excerpt, gint t, GstVloopCorner corner,
    gint16 ends[2][PATCH_AREA], gint quarters)
{
  gint16 patch[PATCH_AREA], mix[PATCH_AREA];

  gst_vloop_excerpt_read (excerpt, excerpt->frames[t], corner, patch);
  for (gint i = 0; i < PATCH_AREA; i++)
    mix[i] = ((4 - quarters) * ends[0][i] + quarters * ends[1][i]) / 4;
  return get_variance (patch, mix);
}

static gboolean
is_mix (
    const GstVloopExcerpt *excerpt, gint t, GstVloopCorner corner, gint span)
{
  gint16 ends[2][PATCH_AREA], middle[PATCH_AREA];
  gfloat error = 0;

  gst_vloop_excerpt_read (excerpt, excerpt->frames[t - span], corner, ends[0]);
  gst_vloop_excerpt_read (excerpt, excerpt->frames[t + span], corner, ends[1]);

  const gfloat change = get_variance (ends[0], ends[1]);
  if (change < MIN_CHANGE * MIN_CHANGE * PATCH_AREA)
    return FALSE;
  for (gint k = 1; k < 4; k++) {
    error += get_error (excerpt, t + (k - 2) * span / 2, corner, ends, k) / 3;
    if (error > MAX_ERROR * change)
      return FALSE;
  }

  /* Slow motion is also a mix of its neighbours, but then those are much the
   * same picture. */
  gst_vloop_excerpt_read (excerpt, excerpt->frames[t], corner, middle);
  for (gint k = 0; k < 2; k++) {
    const gint end = t + (2 * k - 1) * span;

    if (has_match (excerpt, end, corner, middle,
            MAX (MARGIN * error, MAX_ERROR * change)) ||
        has_match (excerpt, end, corner, ends[1 - k], UNLIKE * change))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_vloop_excerpt_find_mix (const GstVloopExcerpt *excerpt, gint t,
    GstVloopCorner corner, GstVloopSighting *sighting)
{
  *sighting = (GstVloopSighting){ GST_VLOOP_FAULT_GHOST, t, corner, WEIGHT };
  for (gint span = MIN_SPAN; span <= MAX_SPAN; span += 2) {
    if (is_mix (excerpt, t, corner, span))
      return TRUE;
  }
  return FALSE;
}
