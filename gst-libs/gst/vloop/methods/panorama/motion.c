/* Registering a pan (Agarwala et al. 2005, section 3.1).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "motion.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/features.h>
#include <math.h>
#include <string.h>

#include "motion-private.h"

/* A new key frame comes after this share of the picture's size, or when the
 * last one has lost half of its tracks. Each is paired with the next few. */
#define KEY_STEP 0.1f
#define MAX_KEYS 400
#define N_PAIRED 6
#define MIN_MATCHES 10

/* Focal lengths that are tried, in picture sizes; beyond the last it is a
 * slide. A lens must explain the matches this much better than that. */
#define SHORTEST 0.3
#define LONGEST 8
#define FOCAL_STEP 1.15
#define BETTER_THAN_FLAT 0.95
/* Below this cost, in square pixels, the first guess is not put in doubt. A
 * zoom or a wide lens must leave only this share of it. */
#define GOOD_FIT 0.04
#define BETTER_WITH_ZOOM 0.6
#define BETTER_WITH_LENS 0.9
#define WIDE_BARREL 0.1

/* A place that is seen again is looked for this many steps of so many pixels
 * round where it should be, since a whole turn may be a few per cent out. */
#define N_SEARCH_STEPS 7
#define SEARCH_STEP 16
#define N_SEARCH_FRAMES 40
#define MIN_REVISITED 20

typedef struct
{
  const GstVloopProxy *proxy;
  const GstVloopTracks *tracks;
  GstVloopPan *pan;
  gfloat size;
  GArray *keys; /* gint: frames of the stretch. */
  GArray *pairs;
  GstVloopPose *poses; /* Of the keys. */
  GstVloopLens lens;
  GstVloopBundleFlags flags; /* What is not taken as known. */
} Solver;

static gint
get_key (const Solver *self, gint k)
{
  return g_array_index (self->keys, gint, k);
}

static void
pair_clear (gpointer pair)
{
  g_array_unref (((GstVloopKeyPair *) pair)->matches);
}

static void
choose_keys (Solver *self, gfloat step)
{
  gint key = 0;
  gdouble at_first = 0;

  g_array_set_size (self->keys, 0);
  g_array_append_val (self->keys, key);
  for (gint t = 1; t < self->tracks->n_frames; t++) {
    g_autoptr (GArray) matches = gst_vloop_tracks_match (self->tracks, key, t);
    gdouble weight = 1e-9, moved = 0;

    for (guint i = 0; i < matches->len; i++) {
      const GstVloopMatch *match = &g_array_index (matches, GstVloopMatch, i);

      weight += match->weight;
      moved += match->weight *
          sqrtf (gst_vloop_point_get_square_distance (match->from, match->to));
    }
    at_first = t == key + 1 ? weight : at_first;
    if (moved > step * self->size * weight ||
        weight < at_first * KEY_STEP / step / 2 ||
        matches->len < 2 * MIN_MATCHES || t + 1 == self->tracks->n_frames) {
      key = t;
      g_array_append_val (self->keys, key);
    }
  }
}

/* Neighbours come first, in order. */
static void
pair_keys (Solver *self)
{
  for (gint apart = 1; apart <= N_PAIRED; apart++) {
    for (gint a = 0; a + apart < (gint) self->keys->len; a++) {
      GstVloopKeyPair pair = { a, a + apart,
        gst_vloop_tracks_match (
            self->tracks, get_key (self, a), get_key (self, a + apart)) };

      if (apart == 1 || pair.matches->len >= MIN_MATCHES)
        g_array_append_val (self->pairs, pair);
      else
        pair_clear (&pair);
    }
  }
}

/* Of the whole picture, about frame @t. */
static GstVloopPoint
find_velocity (const Solver *self, gint t)
{
  const gint before = MAX (t - 1, 0),
             after = MIN (t + 1, self->tracks->n_frames - 1);
  g_autoptr (GArray)
      matches = gst_vloop_tracks_match (self->tracks, before, after);
  GstVloopPoint sum = { 0, 0 };
  gdouble weight = 1e-9;

  for (guint i = 0; i < matches->len; i++) {
    const GstVloopMatch *match = &g_array_index (matches, GstVloopMatch, i);

    sum.x += match->weight * (match->to.x - match->from.x);
    sum.y += match->weight * (match->to.y - match->from.y);
    weight += match->weight;
  }
  return gst_vloop_point_scale (sum, 1 / (weight * MAX (after - before, 1)));
}

/* Over a sample of the pairs. Those that lie far apart show perspective best.
 */
static gdouble
try_lens (const Solver *self, const GstVloopLens *lens, gboolean zooms)
{
  gdouble cost = 0, n = 1e-9;

  for (gint k = self->pairs->len - 1; k >= 0; k -= self->pairs->len / 40 + 1) {
    const GstVloopKeyPair *pair = &g_array_index (
        self->pairs, GstVloopKeyPair, k);
    const GstVloopPose first = { GST_VLOOP_UNTURNED, 1, { 0, 0 } };
    GstVloopPose second = first;

    cost += pair->matches->len *
        gst_vloop_key_pair_fit (pair, lens, zooms, &first, &second);
    n += pair->matches->len;
  }
  return cost / n;
}

/* Gives @lens the best focal length, and returns its cost. */
static gdouble
guess_focal (const Solver *self, GstVloopLens *lens, gboolean zooms)
{
  GstVloopLens other = *lens;

  lens->focal = GST_VLOOP_FLAT_FOCAL * self->size;
  other.focal = SHORTEST * self->size;

  gdouble lowest = BETTER_THAN_FLAT * try_lens (self, lens, zooms);
  while (other.focal < LONGEST * self->size) {
    const gdouble cost = try_lens (self, &other, zooms);

    if (cost < lowest) {
      lowest = cost;
      *lens = other;
    }
    other.focal *= FOCAL_STEP;
  }
  return lowest;
}

static void
guess_poses (Solver *self)
{
  gdouble cost = guess_focal (self, &self->lens, FALSE);
  GstVloopLens zooming = { 0 };
  const gdouble zooming_cost =
      cost > GOOD_FIT ? guess_focal (self, &zooming, TRUE) : cost;
  const gboolean zooms = zooming_cost < BETTER_WITH_ZOOM * cost;
  GstVloopLens wide = { .distortion = -4 * WIDE_BARREL /
        (self->size * self->size) };

  if (zooms) {
    self->flags |= GST_VLOOP_BUNDLE_ZOOMS;
    self->lens = zooming;
    cost = zooming_cost;
  }
  /* A barrel undoes the look of perspective, and would pass for a slide. */
  if (cost > GOOD_FIT &&
      guess_focal (self, &wide, zooms) < BETTER_WITH_LENS * cost) {
    self->flags |= GST_VLOOP_BUNDLE_DISTORTION;
    self->lens = wide;
  }
  self->pan->is_flat = self->lens.focal > LONGEST * self->size;
  self->flags |= self->pan->is_flat ? 0 : GST_VLOOP_BUNDLE_FOCAL;

  self->poses[0] =
      (GstVloopPose){ GST_VLOOP_UNTURNED, 1, find_velocity (self, 0) };
  for (guint k = 1; k < self->keys->len; k++) {
    self->poses[k] = self->poses[k - 1];
    self->poses[k].velocity = find_velocity (self, get_key (self, k));
    gst_vloop_key_pair_fit (
        &g_array_index (self->pairs, GstVloopKeyPair, k - 1), &self->lens,
        zooms, &self->poses[k - 1], &self->poses[k]);
  }
}

static void
look_at_key (const Solver *self, gint k, GstVloopPyramid *pyramid)
{
  gst_vloop_pyramid_load (
      pyramid, self->proxy, self->tracks->first + get_key (self, k));
}

/* Every @stride-th feature of key @a, as found in the pyramid of key @b when it
 * is looked for at @offset from where it should be. Only those that agree are
 * left. */
static GArray *
find_again (const Solver *self, gint a, gint b, const GArray *features,
    const GstVloopPyramid *pyramid, GstVloopPoint offset, guint stride)
{
  GArray *matches = g_array_new (FALSE, FALSE, sizeof (GstVloopMatch));
  GstVloopHomography motion = GST_VLOOP_IDENTITY;

  for (guint i = 0; i < features->len; i += stride) {
    const GstVloopFeature *feature = &g_array_index (
        features, GstVloopFeature, i);
    GstVloopMatch match = { feature->place, feature->place, 1 };

    if (!gst_vloop_lens_carry (
            &self->lens, &self->poses[a], &self->poses[b], &match.to))
      continue;
    match.to = (GstVloopPoint){ match.to.x + offset.x, match.to.y + offset.y };
    if (gst_vloop_feature_track (feature, pyramid, 3, &match.to) > 0.85f)
      g_array_append_val (matches, match);
  }

  const gboolean fits = gst_vloop_fit_robustly (
                            (const GstVloopMatch *) matches->data, matches->len,
                            self->size / 2, 3, &motion) > 0;
  for (guint i = matches->len; i-- > 0;) {
    if (!fits ||
        gst_vloop_match_get_miss (
            &g_array_index (matches, GstVloopMatch, i), &motion) > 2)
      g_array_remove_index (matches, i);
  }
  return matches;
}

static GArray *
revisit (const Solver *self, gint a, gint b, gboolean searches)
{
  g_autoptr (GstVloopPyramid) pyramid = gst_vloop_pyramid_new (self->proxy);
  const gint reach = searches ? N_SEARCH_STEPS : 0;
  GstVloopPoint best = { 0, 0 };
  guint most = 0;

  look_at_key (self, a, pyramid);
  g_autoptr (GArray) features = gst_vloop_features_find (pyramid, 300);
  look_at_key (self, b, pyramid);
  for (gint y = -reach; y <= reach && searches; y++) {
    for (gint x = -reach; x <= reach; x++) {
      const GstVloopPoint offset = { x * SEARCH_STEP, y * SEARCH_STEP };
      g_autoptr (GArray) found = find_again (self, a, b, features, pyramid,
          offset, features->len / N_SEARCH_FRAMES + 1);

      if (found->len > most) {
        most = found->len;
        best = offset;
      }
    }
  }
  return find_again (self, a, b, features, pyramid, best, 1);
}

/* The earlier key that looks most nearly the same way as key @b, with the
 * camera having been elsewhere in between; or -1. */
static gint
find_earlier (const Solver *self, gint b)
{
  const gdouble near = 0.7 *
      MIN (self->proxy->inner_width, self->proxy->inner_height) /
      self->lens.focal;
  gboolean was_away = FALSE;
  gdouble nearest = near;
  gint best = -1;

  for (gint a = b - 1; a >= 0; a--) {
    const GstVloopVec3 apart = gst_vloop_add (
        self->poses[a].rotation.z, -1, self->poses[b].rotation.z);
    const gdouble angle = sqrt (gst_vloop_dot (apart, apart));

    was_away |= angle > near;
    if (was_away && angle < nearest) {
      nearest = angle;
      best = a;
    }
  }
  return best;
}

/* Ties a pan that reverses, or comes full circle, to what it saw before. */
static gboolean
close_loops (Solver *self, GstVloopJob *job)
{
  const guint n_pairs = self->pairs->len;
  gint n_searches = 0;

  for (gint b = self->keys->len - 1; b > 0 && !gst_vloop_job_should_stop (job);
       b--) {
    GstVloopKeyPair pair = { find_earlier (self, b), b, NULL };

    if (pair.a < 0)
      continue;
    pair.matches = revisit (self, pair.a, b, FALSE);
    if (pair.matches->len < MIN_REVISITED && n_searches++ < 4) {
      pair_clear (&pair);
      pair.matches = revisit (self, pair.a, b, TRUE);
    }
    if (pair.matches->len >= MIN_REVISITED)
      g_array_append_val (self->pairs, pair);
    else
      pair_clear (&pair);
  }
  return self->pairs->len > n_pairs;
}

/* Adds what frame @t says of each track's direction. */
static void
sight_tracks (const Solver *self, gint t, const GstVloopPose *pose,
    GstVloopVec3 *directions)
{
  const GArray *spots = g_ptr_array_index (self->tracks->spots, t);

  for (guint i = 0; i < spots->len; i++) {
    const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, i);

    if (!spot->is_stray)
      directions[spot->track] = gst_vloop_add (directions[spot->track], 1,
          gst_vloop_look (&pose->rotation, self->lens.focal,
              gst_vloop_lens_correct (&self->lens, pose, spot->place)));
  }
}

static void
place_frame (const Solver *self, gint t, const GstVloopVec3 *directions,
    GstVloopPose *pose)
{
  const GArray *spots = g_ptr_array_index (self->tracks->spots, t);
  g_autofree GstVloopObservation *observations = g_new (
      GstVloopObservation, spots->len + 1);
  gdouble zoom = 1;
  guint n = 0;

  for (guint i = 0; i < spots->len; i++) {
    const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, i);
    const GstVloopVec3 direction = directions[spot->track];

    if (!spot->is_stray && gst_vloop_dot (direction, direction) > 0)
      observations[n++] = (GstVloopObservation){
        gst_vloop_lens_correct (&self->lens, pose, spot->place),
        gst_vloop_normalize (direction),
        gst_vloop_tracks_get_weight (self->tracks, spot->track)
      };
  }
  gst_vloop_fit_rotation (&pose->rotation,
      self->flags & GST_VLOOP_BUNDLE_ZOOMS ? &zoom : NULL, self->lens.focal,
      observations, n, 0.5);
  pose->zoom *= zoom;
}

/* All frames, keys too, are fitted to the tracks' mean directions, so none
 * jolts. */
static void
place_frames (const Solver *self, GstVloopPose *poses, GstVloopVec3 *directions)
{
  const gint n_frames = self->pan->n_frames;

  for (guint k = 0; k < self->keys->len; k++)
    sight_tracks (self, get_key (self, k), &self->poses[k], directions);
  for (gint t = 0, k = 0; t < n_frames; t++) {
    k += k + 1 < (gint) self->keys->len && get_key (self, k + 1) == t;
    poses[t] = self->poses[k];
    poses[t].velocity = find_velocity (self, t);
    place_frame (self, t, directions, &poses[t]);
  }
  for (gint t = 0; t < n_frames; t++)
    sight_tracks (self, t, &poses[t], directions);
  for (gint t = 0; t < n_frames; t++)
    place_frame (self, t, directions, &poses[t]);
}

/* The panorama gets the scale of the median frame. */
static void
keep_zooms (GstVloopPan *pan, const GstVloopPose *poses)
{
  pan->zooms = g_new (gfloat, pan->n_frames);
  for (gint t = 0; t < pan->n_frames; t++)
    pan->zooms[t] = poses[t].zoom;

  const gdouble usual = gst_vloop_median (pan->zooms, pan->n_frames);
  pan->focal *= usual;
  for (gint t = 0; t < pan->n_frames; t++)
    pan->zooms[t] = CLAMP (poses[t].zoom / usual, 1 / GST_VLOOP_MAX_PAN_ZOOM,
        GST_VLOOP_MAX_PAN_ZOOM);
}

static gboolean
finish (const Solver *self, GstVloopJob *job, GError **error)
{
  GstVloopPan *pan = self->pan;
  g_autofree GstVloopPose *poses = g_new0 (GstVloopPose, pan->n_frames);
  g_autofree GstVloopVec3 *directions = g_new0 (
      GstVloopVec3, self->tracks->lengths->len + 1);

  place_frames (self, poses, directions);
  pan->focal = self->lens.focal;
  pan->distortion = self->lens.distortion;
  pan->rotations = g_new0 (GstVloopRotation, pan->n_frames);
  for (gint t = 0; t < pan->n_frames; t++)
    pan->rotations[t] = poses[t].rotation;
  if (self->flags & GST_VLOOP_BUNDLE_ZOOMS)
    keep_zooms (pan, poses);

  pan->anchors = g_array_new (FALSE, FALSE, sizeof (GstVloopVec3));
  for (guint i = 0; i < self->tracks->lengths->len; i++) {
    if (gst_vloop_tracks_get_weight (self->tracks, i) >= 1 &&
        gst_vloop_dot (directions[i], directions[i]) > 0)
      g_array_append_val (pan->anchors, directions[i]);
  }
  return gst_vloop_pan_align (pan, self->proxy, self->tracks, &self->lens,
      poses, directions, job, error);
}

static gdouble
adjust_with (Solver *self, GstVloopBundleFlags flags, GstVloopJob *job)
{
  return gst_vloop_bundle_adjust (self->poses, self->keys->len, &self->lens,
      self->size, self->flags | flags, self->pairs, job);
}

/* A short pan can trade distortion against the focal length, so the lens's
 * faults are believed only if they explain much. */
static void
try_faults (Solver *self, gdouble cost, GstVloopJob *job)
{
  const gsize size = self->keys->len * sizeof *self->poses;
  g_autofree GstVloopPose *poses = g_memdup2 (self->poses, size);
  const GstVloopLens lens = self->lens;

  if (adjust_with (self,
          GST_VLOOP_BUNDLE_DISTORTION | GST_VLOOP_BUNDLE_READOUT |
              GST_VLOOP_BUNDLE_IS_NEAR,
          job) < BETTER_WITH_LENS * cost)
    return;
  memcpy (self->poses, poses, size);
  self->lens = lens;
}

/* The job says whether this was cancelled. */
static void
adjust (Solver *self, GstVloopJob *job)
{
  const gint n_keys = self->keys->len;
  g_autofree gint *frames = g_new (gint, n_keys);
  gdouble cost = adjust_with (self, 0, job);

  for (gint k = 0; k < n_keys; k++)
    frames[k] = self->pan->first + get_key (self, k);
  if (close_loops (self, job))
    cost = adjust_with (self, 0, job);
  if (!self->pan->is_flat &&
      gst_vloop_pairs_rematch (self->pairs, self->proxy, frames, self->poses,
          &self->lens, job, NULL))
    cost = adjust_with (self, GST_VLOOP_BUNDLE_IS_NEAR, job);
  try_faults (self, cost, job);
}

GstVloopPan *
gst_vloop_pan_new (const GstVloopProxy *proxy, const GstVloopTracks *tracks,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopPan) pan = g_new0 (GstVloopPan, 1);
  g_autoptr (GArray) keys = g_array_new (FALSE, FALSE, sizeof (gint));
  g_autoptr (GArray)
      pairs = g_array_new (FALSE, FALSE, sizeof (GstVloopKeyPair));
  Solver self = { .proxy = proxy,
    .tracks = tracks,
    .pan = pan,
    .size = MAX (proxy->inner_width, proxy->inner_height),
    .keys = keys,
    .pairs = pairs };

  g_array_set_clear_func (pairs, pair_clear);
  choose_keys (&self, KEY_STEP);
  if (keys->len > MAX_KEYS)
    choose_keys (&self, 3 * KEY_STEP);
  /* The normal equations grow with the square of their number. */
  g_array_set_size (keys, MIN (keys->len, 2 * MAX_KEYS));
  pan->bars = gst_vloop_bars_find (proxy);
  pan->first = tracks->first;
  pan->n_frames = get_key (&self, keys->len - 1) + 1;

  g_autofree GstVloopPose *poses = g_new0 (GstVloopPose, keys->len);
  self.poses = poses;
  pair_keys (&self);
  guess_poses (&self);
  adjust (&self, job);
  GST_DEBUG ("pan of %d frames from %d: %u keys, %u pairs, focal length %g, "
             "distortion %g, readout %g and %g, zoom %g",
      pan->n_frames, pan->first, keys->len, pairs->len, self.lens.focal,
      self.lens.distortion * self.size * self.size / 4,
      self.lens.readout[0] * proxy->inner_width,
      self.lens.readout[1] * proxy->inner_height, poses[keys->len - 1].zoom);
  return gst_vloop_job_check (job, error) && finish (&self, job, error)
      ? g_steal_pointer (&pan)
      : NULL;
}
