/* How the camera moved, judged by the background.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "camera.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/math/filters.h>
#include <math.h>

#include "features.h"

#define N_CELLS 400
#define MIN_CORRELATION 0.85f
#define MIN_POINTS 8

/* The quick look. A caption or a logo stands still in any footage, so the still
 * points must also reach across this share of the picture. */
#define N_PROBES 6
#define STILL_SHARE 0.15f
#define STILL_REACH 0.3f

/* Points belong together if they move alike to within this many pixels, and
 * this share of how far they move. Water and leaves are seen too seldom. */
#define TOGETHER 0.7f
#define TOGETHER_SHARE 0.04f
#define MIN_SEEN 0.6f
#define N_GROUPS 100
#define N_JUDGED 24 /* Frames. */
#define N_REFITS 4
#define NOISE 0.05f

/* A path this near to a straight, even one has no shake in it. */
#define GLIDE_ERROR 0.02f

typedef struct
{
  const GstVloopProxy *proxy;
  GstVloopJob *job;
  GstVloopCamera *camera;
  GArray *features;
  gint n_points;
  gint step, n_frames, middle;
  gfloat radius;
  gint ends[2]; /* The first and the last frame that could be followed. */

  GstVloopMatch *matches; /* [frame][point]; the weight says if it was seen. */
  gfloat *weights; /* How surely each point is background. */
} Tracker;

/* The share of the picture's width or height that the @chosen features span. */
static gfloat
get_reach (
    const GstVloopProxy *proxy, const GArray *features, const gfloat *chosen)
{
  GstVloopPoint low = { G_MAXFLOAT, G_MAXFLOAT }, high = { -low.x, -low.y };

  for (guint i = 0; i < features->len; i++) {
    const GstVloopPoint p = g_array_index (features, GstVloopFeature, i).place;

    if (chosen[i] > 0) {
      low = (GstVloopPoint){ MIN (low.x, p.x), MIN (low.y, p.y) };
      high = (GstVloopPoint){ MAX (high.x, p.x), MAX (high.y, p.y) };
    }
  }
  return MAX ((high.x - low.x) / proxy->inner_width,
      (high.y - low.y) / proxy->inner_height);
}

gboolean
gst_vloop_camera_is_fixed (
    const GstVloopProxy *proxy, gfloat tolerance, gfloat *shake)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  g_autoptr (GstVloopPyramid) pyramid = gst_vloop_pyramid_new (proxy);

  gst_vloop_pyramid_load (pyramid, proxy, n_frames / 2);
  g_autoptr (GArray) found = gst_vloop_features_find (pyramid, N_CELLS);
  const GstVloopFeature *features = (const GstVloopFeature *) found->data;
  /* Mean squared distances; negative once a point has changed its look. */
  g_autofree gfloat *strays = g_new0 (gfloat, found->len + 1);

  for (gint k = 0; k < N_PROBES; k++) {
    gst_vloop_pyramid_load (
        pyramid, proxy, k * (n_frames - 1) / (N_PROBES - 1));
    for (guint i = 0; i < found->len; i++) {
      GstVloopPoint place = features[i].place;

      if (strays[i] >= 0 &&
          gst_vloop_feature_track (&features[i], pyramid, 1, &place) >
              MIN_CORRELATION)
        strays[i] += gst_vloop_point_get_square_distance (
                         place, features[i].place) /
            N_PROBES;
      else
        strays[i] = -1;
    }
  }

  g_autofree gfloat *is_still = g_new0 (gfloat, found->len + 1);
  guint n_kept = 0, n_still = 0;
  for (guint i = 0; i < found->len; i++) {
    n_kept += strays[i] >= 0;
    is_still[i] = strays[i] >= 0 && strays[i] < tolerance * tolerance;
    if (is_still[i] > 0)
      strays[n_still++] = strays[i];
  }
  *shake = n_still > 0 ? sqrtf (gst_vloop_median (strays, n_still)) : 0;
  return n_still >= MAX (MIN_POINTS, STILL_SHARE * n_kept) &&
      get_reach (proxy, found, is_still) > STILL_REACH;
}

static GstVloopMatch *
get_matches (const Tracker *self, gint t)
{
  return self->matches + (gsize) t * self->n_points;
}

static guint
find_points (const Tracker *self, const GstVloopPyramid *pyramid,
    const GstVloopMatch *before, const GstVloopHomography *view, gint n_levels,
    GstVloopMatch *matches)
{
  guint n_seen = 0;

  for (gint i = 0; i < self->n_points; i++) {
    const GstVloopFeature *feature = &g_array_index (
        self->features, GstVloopFeature, i);
    GstVloopMatch *match = &matches[i];

    /* Those that were lost get only the cheap, second try. */
    if (match->weight == 0 && (before == NULL || before[i].weight > 0)) {
      match->from = feature->place;
      match->to = before ? before[i].to
                         : gst_vloop_homography_apply (view, feature->place);
      match->weight = gst_vloop_feature_track (feature, pyramid, n_levels,
                          &match->to) > MIN_CORRELATION;
    }
    n_seen += match->weight > 0;
  }
  return n_seen;
}

/* One task goes backwards from the middle frame, the other forwards. Each frame
 * is matched with the middle one itself, so that no error adds up. */
static void
follow (guint task, guint worker, gpointer data)
{
  Tracker *self = data;
  const gint way = task == 0 ? -1 : 1;
  g_autoptr (GstVloopPyramid) pyramid = gst_vloop_pyramid_new (self->proxy);
  GstVloopHomography view = GST_VLOOP_IDENTITY;

  for (gint t = self->middle + way;
       t >= 0 && t < self->n_frames && !gst_vloop_job_should_stop (self->job);
       t += way) {
    GstVloopMatch *matches = get_matches (self, t);

    gst_vloop_pyramid_load (pyramid, self->proxy, t * self->step);
    find_points (self, pyramid, get_matches (self, t - way), NULL,
        GST_VLOOP_PYRAMID_LEVELS, matches);
    gst_vloop_fit_robustly (matches, self->n_points, self->radius, 2, &view);
    if (find_points (self, pyramid, NULL, &view, 1, matches) < MIN_POINTS)
      break;
    self->ends[task] = t;
  }
}

static gint
get_judged_frame (const Tracker *self, gint k)
{
  return self->ends[0] + k * (self->ends[1] - self->ends[0]) / (N_JUDGED - 1);
}

/* Marks the points that move as @a and @b do, and rates them as a background:
 * that is what spreads round a subject, however large and busy the subject is.
 */
static gfloat
try_group (const Tracker *self, const gint *stable, gint n_stable, gint a,
    gint b, gfloat *members)
{
  g_autofree gfloat *excess = g_new0 (gfloat, n_stable);
  gdouble n = 0, x = 0, y = 0, squares = 0;

  for (gint k = 0; k < N_JUDGED; k++) {
    const GstVloopMatch *matches = get_matches (
        self, get_judged_frame (self, k));
    const GstVloopMatch pair[] = { matches[a], matches[b] };
    GstVloopHomography view;

    if (pair[0].weight == 0 || pair[1].weight == 0 ||
        !gst_vloop_fit_similarity (pair, 2, &view))
      continue;

    const gfloat allowed = TOGETHER * TOGETHER +
        TOGETHER_SHARE * TOGETHER_SHARE *
            gst_vloop_point_get_square_distance (pair->from, pair->to);
    for (gint i = 0; i < n_stable; i++) {
      const GstVloopMatch *match = &matches[stable[i]];

      if (match->weight > 0)
        excess[i] +=
            MIN (gst_vloop_match_get_miss (match, &view) / allowed, 9) - 1;
    }
  }

  for (gint i = 0; i < n_stable; i++) {
    const GstVloopPoint p = get_matches (self, self->middle)[stable[i]].from;

    members[i] = excess[i] < 0;
    n += members[i];
    x += members[i] * p.x;
    y += members[i] * p.y;
    squares += members[i] * (p.x * p.x + p.y * p.y);
  }
  return n < MIN_POINTS ? 0 : sqrt (n) * (squares - (x * x + y * y) / n) / n;
}

static gboolean
choose_background (Tracker *self)
{
  g_autofree gint *stable = g_new (gint, self->n_points);
  g_autofree gfloat *members = g_new (gfloat, self->n_points);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  gint n_stable = 0;
  gfloat best = 0;

  for (gint i = 0; i < self->n_points; i++) {
    gfloat n_seen = 0;

    for (gint k = 0; k < N_JUDGED; k++)
      n_seen += get_matches (self, get_judged_frame (self, k))[i].weight;
    if (n_seen >= MIN_SEEN * N_JUDGED)
      stable[n_stable++] = i;
  }

  for (gint trial = 0; trial < N_GROUPS && n_stable >= MIN_POINTS; trial++) {
    const gint a = stable[g_rand_int_range (rand, 0, n_stable)];
    const gint b = stable[g_rand_int_range (rand, 0, n_stable)];
    const gfloat score = try_group (self, stable, n_stable, a, b, members);

    if (score > best) {
      best = score;
      for (gint i = 0; i < n_stable; i++)
        self->weights[stable[i]] = members[i];
    }
  }
  return best > 0;
}

static void
fit_view (guint task, guint worker, gpointer data)
{
  const Tracker *self = data;
  const gint t = self->ends[0] + task;
  const GstVloopMatch *seen = get_matches (self, t);
  g_autofree GstVloopMatch *matches = g_memdup2 (
      seen, self->n_points * sizeof *seen);
  GstVloopHomography *view = &self->camera->views[t];
  gint n_used = 0;

  /* The second round leaves out points that something has just covered. */
  for (gint round = 0; round < 2; round++) {
    for (gint i = 0; i < self->n_points; i++) {
      matches[i].weight = seen[i].weight * self->weights[i];
      if (round > 0 && matches[i].weight > 0)
        matches[i].weight /= 1 +
            gst_vloop_match_get_miss (&matches[i], view) /
                (TOGETHER * TOGETHER / 4);
      n_used += matches[i].weight > 0;
    }
    if (n_used < MIN_POINTS / 2 ||
        !gst_vloop_fit_homography (
            matches, self->n_points, self->radius, view)) {
      view->m[2][2] = 0;
      return;
    }
  }
}

static gboolean
has_view (const Tracker *self, gint t)
{
  return self->camera->views[t].m[2][2] != 0;
}

/* Leans on the points that the views suit best. Where near and far things part,
 * it is better to lock one of them than to leave both adrift. */
static void
reweigh (Tracker *self)
{
  g_autofree gfloat *misses = g_new0 (gfloat, self->n_points);
  g_autofree gfloat *sorted = g_new0 (gfloat, self->n_points);
  gint n = 0;

  for (gint i = 0; i < self->n_points; i++) {
    gint n_seen = 0;

    for (gint t = self->ends[0]; t <= self->ends[1] && self->weights[i] > 0;
         t++) {
      const GstVloopMatch *match = &get_matches (self, t)[i];

      if (match->weight > 0 && has_view (self, t)) {
        misses[i] += gst_vloop_match_get_miss (match, &self->camera->views[t]);
        n_seen++;
      }
    }
    if (n_seen > 0)
      sorted[n++] = misses[i] /= n_seen;
  }

  const gfloat usual = n > 0 ? gst_vloop_median (sorted, n) : 0;
  self->camera->residual = sqrtf (usual);
  for (gint i = 0; i < self->n_points; i++) {
    const gfloat trust = 1 / (1 + misses[i] / (usual + NOISE * NOISE));

    self->weights[i] = self->weights[i] > 0 ? MAX (trust * trust, 1e-9f) : 0;
  }
}

static void
measure_path (GstVloopCamera *self, gfloat radius)
{
  g_autofree gfloat *path = g_new (gfloat, self->n_frames);
  gdouble stray = 0, off_line = 0, length = 0;

  /* Both coordinates of a point to the left and of one to the right. */
  for (gint k = 0; k < 4; k++) {
    const GstVloopPoint p = { k < 2 ? -radius / 2 : radius / 2, 0 };
    gfloat slope, intercept;

    for (gint i = 0; i < self->n_frames; i++) {
      const GstVloopPoint q = gst_vloop_homography_apply (
          &self->views[self->first + i], p);

      path[i] = k % 2 ? q.y : q.x;
    }
    gst_vloop_fit_line (path, 0, self->n_frames - 1, &slope, &intercept);
    for (gint i = 0; i < self->n_frames; i++) {
      const gdouble error = path[i] - intercept - slope * i;
      const gdouble away = error + slope * (i - (self->n_frames - 1) / 2.0);

      off_line += error * error / (2 * self->n_frames);
      stray += away * away / (2 * self->n_frames);
    }
    length += slope * slope * self->n_frames * self->n_frames / 2;
  }
  self->shake = sqrt (stray);
  self->jitter = sqrt (off_line);
  self->glide = off_line < GLIDE_ERROR * GLIDE_ERROR * length ? sqrt (length)
                                                              : 0;
}

static gboolean
track (Tracker *self, GError **error)
{
  GstVloopCamera *camera = self->camera;

  for (gint i = 0; i < self->n_points; i++) {
    const GstVloopPoint p =
        g_array_index (self->features, GstVloopFeature, i).place;

    get_matches (self, self->middle)[i] = (GstVloopMatch){ p, p, 1 };
  }
  if (!gst_vloop_job_run (self->job, 2, follow, self, error))
    return FALSE;
  if (self->ends[0] == self->ends[1] || !choose_background (self))
    return TRUE;

  for (gint i = 0; i < N_REFITS; i++) {
    if (!gst_vloop_job_run (self->job, self->ends[1] - self->ends[0] + 1,
            fit_view, self, error))
      return FALSE;
    reweigh (self);
  }
  if (!has_view (self, self->middle))
    return TRUE;

  gint first = self->middle, last = self->middle;
  while (first > self->ends[0] && has_view (self, first - 1))
    first--;
  while (last < self->ends[1] && has_view (self, last + 1))
    last++;
  if (last > first) {
    camera->first = first;
    camera->n_frames = last - first + 1;
    camera->reach = get_reach (self->proxy, self->features, self->weights);
    measure_path (camera, self->radius);
  }
  return TRUE;
}

GstVloopCamera *
gst_vloop_camera_new (
    const GstVloopProxy *proxy, gint step, GstVloopJob *job, GError **error)
{
  const gint n_frames = (gst_vloop_proxy_get_n_frames (proxy) - 1) / step + 1;
  const gint middle = n_frames / 2;
  g_autoptr (GstVloopCamera)
      self = g_malloc0 (sizeof *self + n_frames * sizeof *self->views);
  g_autoptr (GstVloopPyramid) pyramid = gst_vloop_pyramid_new (proxy);

  gst_vloop_pyramid_load (pyramid, proxy, middle * step);
  g_autoptr (GArray) features = gst_vloop_features_find (pyramid, N_CELLS);
  if (features->len < MIN_POINTS)
    return g_steal_pointer (&self);

  g_autofree gfloat *weights = g_new0 (gfloat, features->len);
  gst_vloop_autotable GstVloopMatch *matches = gst_vloop_table_new (
      GstVloopMatch, (gsize) n_frames * features->len);
  Tracker tracker = { proxy, job, self, features, features->len, step, n_frames,
    middle, MAX (proxy->inner_width, proxy->inner_height) / 2.0f,
    { middle, middle }, matches, weights };
  if (!gst_vloop_memory_check (matches != NULL, error))
    return NULL;

  self->step = step;
  self->middle = middle;
  return track (&tracker, error) ? g_steal_pointer (&self) : NULL;
}
