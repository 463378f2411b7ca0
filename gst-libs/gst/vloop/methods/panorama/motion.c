/* Registering a pan (Agarwala et al. 2005, section 3.1).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "motion.h"

#include <gst/vloop/motion/features.h>
#include <math.h>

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

/* A place that is seen again is looked for this many steps of so many pixels
 * round where it should be, since a whole turn may be a few per cent out. */
#define N_SEARCH_STEPS 7
#define SEARCH_STEP 16
#define N_SEARCH_FRAMES 40
#define MIN_REVISITED 20

typedef struct
{
  const GstVloopProxy *proxy;
  GstVloopTracks *tracks;
  GstVloopPan *pan;
  gfloat size;
  GArray *keys; /* gint: frames of the stretch. */
  GArray *pairs;
  GstVloopRotation *poses; /* Of the keys. */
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

/* Over a sample of the pairs. Those that lie far apart show perspective best.
 */
static gdouble
try_focal (const Solver *self, gdouble focal)
{
  gdouble cost = 0;

  for (gint k = self->pairs->len - 1; k >= 0; k -= self->pairs->len / 40 + 1) {
    const GstVloopKeyPair *pair = &g_array_index (
        self->pairs, GstVloopKeyPair, k);
    const GstVloopRotation first = GST_VLOOP_UNTURNED;
    GstVloopRotation second = first;

    cost += pair->matches->len *
        gst_vloop_key_pair_fit (pair, &first, focal, &second);
  }
  return cost;
}

static void
guess_poses (Solver *self)
{
  GstVloopPan *pan = self->pan;

  pan->focal = GST_VLOOP_FLAT_FOCAL * self->size;
  pan->is_flat = TRUE;

  gdouble lowest = BETTER_THAN_FLAT * try_focal (self, pan->focal),
          focal = SHORTEST * self->size;
  while (focal < LONGEST * self->size) {
    const gdouble cost = try_focal (self, focal);

    if (cost < lowest) {
      lowest = cost;
      pan->focal = focal;
      pan->is_flat = FALSE;
    }
    focal *= FOCAL_STEP;
  }

  self->poses[0] = GST_VLOOP_UNTURNED;
  for (guint k = 1; k < self->keys->len; k++) {
    self->poses[k] = self->poses[k - 1];
    gst_vloop_key_pair_fit (
        &g_array_index (self->pairs, GstVloopKeyPair, k - 1),
        &self->poses[k - 1], pan->focal, &self->poses[k]);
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

    if (!gst_vloop_project (&self->poses[b], self->pan->focal,
            gst_vloop_look (&self->poses[a], self->pan->focal, match.from),
            &match.to))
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
      self->pan->focal;
  gboolean was_away = FALSE;
  gdouble nearest = near;
  gint best = -1;

  for (gint a = b - 1; a >= 0; a--) {
    const GstVloopVec3 apart = gst_vloop_add (
        self->poses[a].z, -1, self->poses[b].z);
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
sight_tracks (const Solver *self, gint t, GstVloopVec3 *directions)
{
  const GArray *spots = g_ptr_array_index (self->tracks->spots, t);

  for (guint i = 0; i < spots->len; i++) {
    const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, i);

    directions[spot->track] = gst_vloop_add (directions[spot->track], 1,
        gst_vloop_look (
            &self->pan->rotations[t], self->pan->focal, spot->place));
  }
}

static void
place_frame (const Solver *self, gint t, const GstVloopVec3 *directions)
{
  const GArray *spots = g_ptr_array_index (self->tracks->spots, t);
  g_autofree GstVloopObservation *observations = g_new (
      GstVloopObservation, spots->len + 1);
  guint n = 0;

  for (guint i = 0; i < spots->len; i++) {
    const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, i);
    const GstVloopVec3 direction = directions[spot->track];

    if (gst_vloop_dot (direction, direction) > 0)
      observations[n++] = (GstVloopObservation){ spot->place,
        gst_vloop_normalize (direction),
        gst_vloop_tracks_get_weight (self->tracks, spot->track) };
  }
  gst_vloop_fit_rotation (
      &self->pan->rotations[t], self->pan->focal, observations, n, 0.5);
}

/* All frames, keys too, are fitted to the tracks' mean directions, so none
 * jolts. */
static void
place_frames (const Solver *self)
{
  g_autofree GstVloopVec3 *directions = g_new0 (
      GstVloopVec3, self->tracks->lengths->len + 1);

  for (guint k = 0; k < self->keys->len; k++) {
    self->pan->rotations[get_key (self, k)] = self->poses[k];
    sight_tracks (self, get_key (self, k), directions);
  }
  for (gint t = 0, k = 0; t < self->pan->n_frames; t++) {
    k += k + 1 < (gint) self->keys->len && get_key (self, k + 1) == t;
    self->pan->rotations[t] = self->poses[k];
    place_frame (self, t, directions);
  }
  for (gint t = 0; t < self->pan->n_frames; t++)
    sight_tracks (self, t, directions);
  for (gint t = 0; t < self->pan->n_frames; t++)
    place_frame (self, t, directions);

  self->pan->anchors = g_array_new (FALSE, FALSE, sizeof (GstVloopVec3));
  for (guint i = 0; i < self->tracks->lengths->len; i++) {
    if (gst_vloop_tracks_get_weight (self->tracks, i) >= 1 &&
        gst_vloop_dot (directions[i], directions[i]) > 0)
      g_array_append_val (self->pan->anchors, directions[i]);
  }
}

/* The job says whether this was cancelled. */
static void
adjust (Solver *self, GstVloopJob *job)
{
  GstVloopPan *pan = self->pan;
  const gint n_keys = self->keys->len;
  g_autofree gint *frames = g_new (gint, n_keys);

  for (gint k = 0; k < n_keys; k++)
    frames[k] = pan->first + get_key (self, k);
  gst_vloop_bundle_adjust (
      self->poses, n_keys, &pan->focal, pan->is_flat, self->pairs, job);
  if (close_loops (self, job))
    gst_vloop_bundle_adjust (
        self->poses, n_keys, &pan->focal, pan->is_flat, self->pairs, job);
  if (!pan->is_flat &&
      gst_vloop_pairs_rematch (
          self->pairs, self->proxy, frames, self->poses, pan->focal, job, NULL))
    gst_vloop_bundle_adjust (
        self->poses, n_keys, &pan->focal, FALSE, self->pairs, job);
}

GstVloopPan *
gst_vloop_pan_new (const GstVloopProxy *proxy, GstVloopJob *job, GError **error)
{
  gst_vloop_job_begin_stage (job, "track", 0.25);
  g_autoptr (GstVloopTracks) tracks = gst_vloop_tracks_new (proxy, job, error);
  if (tracks == NULL)
    return NULL;

  g_autoptr (GstVloopPan) pan = g_new0 (GstVloopPan, 1);
  g_autoptr (GArray) keys = g_array_new (FALSE, FALSE, sizeof (gint));
  g_autoptr (GArray)
      pairs = g_array_new (FALSE, FALSE, sizeof (GstVloopKeyPair));
  Solver self = { proxy, tracks, pan,
    MAX (proxy->inner_width, proxy->inner_height), keys, pairs, NULL };

  gst_vloop_job_begin_stage (job, "adjust", 0.3);
  g_array_set_clear_func (pairs, pair_clear);
  choose_keys (&self, KEY_STEP);
  if (keys->len > MAX_KEYS)
    choose_keys (&self, 3 * KEY_STEP);
  /* The normal equations grow with the square of their number. */
  g_array_set_size (keys, MIN (keys->len, 2 * MAX_KEYS));
  pan->bars = gst_vloop_bars_find (proxy);
  pan->first = tracks->first;
  pan->n_frames = get_key (&self, keys->len - 1) + 1;
  pan->rotations = g_new0 (GstVloopRotation, pan->n_frames);

  g_autofree GstVloopRotation *poses = g_new0 (GstVloopRotation, keys->len);
  self.poses = poses;
  pair_keys (&self);
  guess_poses (&self);
  adjust (&self, job);
  place_frames (&self);
  GST_DEBUG ("pan of %d frames from %d: %u keys, %u pairs, focal length %g",
      pan->n_frames, pan->first, keys->len, pairs->len, pan->focal);
  return gst_vloop_job_check (job, error) ? g_steal_pointer (&pan) : NULL;
}

void
gst_vloop_pan_free (GstVloopPan *self)
{
  g_clear_pointer (&self->anchors, g_array_unref);
  g_free (self->rotations);
  g_free (self);
}
