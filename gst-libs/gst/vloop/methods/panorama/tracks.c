/* Corners that are followed through a pan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tracks.h"

#include <gst/vloop/motion/features.h>

#define N_CELLS 350
#define MIN_CORRELATION 0.85f
#define MIN_POINTS 8
/* New corners are looked for every so many frames, this far from the old ones.
 */
#define REFILL 5
#define SPACING 13.0f
/* A track strays when it moves unlike the others by this many pixels in a
 * frame.
 */
#define TOLERANCE 1.0f
/* So many frames make a track fully believed. */
#define PROVEN 30
/* A stray is held to more, or the waves would be followed too. */
#define MIN_STRAY_CORRELATION 0.88f
#define CHUNK 64

typedef struct
{
  GstVloopFeature feature;
  GstVloopPoint place;
  guint track;
  gint age; /* In frames. */
  gboolean is_stray;
  GstVloopPoint velocity;
  GstVloopPoint found; /* In the new frame, with this correlation. */
  gfloat correlation;
} Live;

typedef struct
{
  GstVloopTracks *tracks;
  const GstVloopMask *mask;
  GstVloopPyramid *pyramid;
  gfloat radius;
  GPtrArray *live;
  GstVloopHomography motion; /* From the frame before last to the last. */

  GstVloopMatch *matches;
  gint n_levels;
} Tracker;

static void
track_chunk (guint task, guint worker, gpointer data)
{
  const Tracker *self = data;

  for (guint i = task * CHUNK; i < MIN ((task + 1) * CHUNK, self->live->len);
       i++) {
    Live *live = g_ptr_array_index (self->live, i);
    GstVloopMatch *match = &self->matches[i];

    match->from = live->place;
    match->to = gst_vloop_homography_apply (&self->motion, live->place);
    live->correlation = live->is_stray
        ? 0
        : gst_vloop_feature_track (
              &live->feature, self->pyramid, self->n_levels, &match->to);
    live->found = match->to;
    match->weight = live->correlation > MIN_CORRELATION;
  }
}

/* Looks for what did not go with the scenery where its own speed takes it. A
 * new corner has none, which is right for a subject that the camera follows. */
static void
track_strays (guint task, guint worker, gpointer data)
{
  const Tracker *self = data;

  for (guint i = task * CHUNK; i < MIN ((task + 1) * CHUNK, self->live->len);
       i++) {
    Live *live = g_ptr_array_index (self->live, i);

    if (live->correlation > MIN_CORRELATION ||
        (!live->is_stray && live->age > 0))
      continue;
    live->found = (GstVloopPoint){ live->place.x + live->velocity.x,
      live->place.y + live->velocity.y };
    live->correlation = gst_vloop_feature_track (
        &live->feature, self->pyramid, live->age > 0 ? 1 : 2, &live->found);
  }
}

static gboolean
is_masked (const Tracker *self, GstVloopPoint p)
{
  const GstVloopMask *mask = self->mask;

  /* All of the patch counts. */
  for (gint k = 0; k < 9 && mask != NULL; k++) {
    const gint dx = (k % 3 - 1) * GST_VLOOP_PATCH_SIZE / 2,
               dy = (k / 3 - 1) * GST_VLOOP_PATCH_SIZE / 2;
    const gint x = ((p.x + dx) / self->pyramid->levels[0].width + 0.5f) *
        mask->width;
    const gint y = ((p.y + dy) / self->pyramid->levels[0].height + 0.5f) *
        mask->height;

    if (mask->data[(gsize) CLAMP (y, 0, mask->height - 1) * mask->width +
            CLAMP (x, 0, mask->width - 1)] < GST_VLOOP_MASK_MID_GREY)
      return TRUE;
  }
  return FALSE;
}

static guint
count_scenery (const Tracker *self)
{
  guint n = 0;

  for (guint i = 0; i < self->live->len; i++)
    n += !((const Live *) g_ptr_array_index (self->live, i))->is_stray;
  return n;
}

/* Old tracks are known not to be water, so they decide if there are enough. */
static guint
fit_motion (Tracker *self, GstVloopHomography *motion)
{
  const guint n = self->live->len;
  g_autofree GstVloopMatch *old = g_memdup2 (self->matches, n * sizeof *old);
  guint n_inliers = 0;

  for (guint i = 0; i < n; i++) {
    const Live *live = g_ptr_array_index (self->live, i);

    old[i].weight *= g_array_index (self->tracks->lengths, guint, live->track) >
        2 * REFILL;
  }
  if (gst_vloop_fit_robustly (old, n, self->radius, TOLERANCE, motion) <
          2 * MIN_POINTS &&
      gst_vloop_fit_robustly (
          self->matches, n, self->radius, TOLERANCE, motion) == 0)
    return 0;
  for (guint i = 0; i < n; i++) {
    self->matches[i].weight *= gst_vloop_match_get_miss (&self->matches[i],
                                   motion) < TOLERANCE * TOLERANCE;
    n_inliers += self->matches[i].weight > 0;
  }
  return n_inliers;
}

/* Follows the live tracks into the pyramid's frame. If that fails none is left.
 */
static gboolean
follow (Tracker *self, GstVloopJob *job, GError **error)
{
  const guint n = self->live->len, n_scenery = count_scenery (self);
  g_autofree GstVloopMatch *matches = g_new0 (GstVloopMatch, n + 1);
  GstVloopHomography motion = GST_VLOOP_IDENTITY;
  guint n_inliers = 0;

  /* As it moved before; the same, but looking further; and as if it had
   * stopped. */
  self->matches = matches;
  for (gint try = 0; try < 3 && n > 0 &&
       n_inliers < MAX (n_scenery / (2 + 4 * (guint) (try > 1)), MIN_POINTS);
       try++) {
    if (try == 2)
      self->motion = GST_VLOOP_IDENTITY;
    self->n_levels = try == 0 ? 2 : GST_VLOOP_PYRAMID_LEVELS;
    if (!gst_vloop_job_run (
            job, (n + CHUNK - 1) / CHUNK, track_chunk, self, error))
      return FALSE;
    n_inliers = fit_motion (self, &motion);
  }

  const gboolean is_lost = n_inliers < MAX (MIN_POINTS, n_scenery / 20);
  self->motion = is_lost ? GST_VLOOP_IDENTITY : motion;
  if (!gst_vloop_job_run (
          job, (n + CHUNK - 1) / CHUNK, track_strays, self, error))
    return FALSE;
  for (guint i = n; i-- > 0;) {
    Live *live = g_ptr_array_index (self->live, i);

    live->velocity = (GstVloopPoint){ live->found.x - live->place.x,
      live->found.y - live->place.y };
    live->place = live->found;
    live->age++;
    live->is_stray = matches[i].weight <= 0 || is_masked (self, live->place);
    if (is_lost ||
        (live->is_stray && live->correlation < MIN_STRAY_CORRELATION))
      g_ptr_array_remove_index (self->live, i);
  }
  return TRUE;
}

static void
refill (Tracker *self)
{
  g_autoptr (GArray) found = gst_vloop_features_find (self->pyramid, N_CELLS);
  const gfloat spacing = MIN (SPACING, self->radius / 12);
  const guint n_old = self->live->len, none = 0;

  for (guint k = 0; k < found->len; k++) {
    const GstVloopFeature *feature = &g_array_index (found, GstVloopFeature, k);
    gboolean is_free = TRUE;

    for (guint i = 0; i < n_old && is_free; i++)
      is_free = gst_vloop_point_get_square_distance (feature->place,
                    ((Live *) g_ptr_array_index (self->live, i))->place) >
          spacing * spacing;
    if (is_free) {
      Live *live = g_new (Live, 1);

      *live = (Live){ .feature = *feature,
        .place = feature->place,
        .track = self->tracks->lengths->len,
        .is_stray = is_masked (self, feature->place) };
      g_ptr_array_add (self->live, live);
      g_array_append_val (self->tracks->lengths, none);
    }
  }
}

static GArray *
take_spots (const Tracker *self)
{
  GArray *spots = g_array_sized_new (
      FALSE, FALSE, sizeof (GstVloopSpot), self->live->len);

  for (guint i = 0; i < self->live->len; i++) {
    const Live *live = g_ptr_array_index (self->live, i);
    const GstVloopSpot spot = { live->track, live->is_stray, live->place };

    g_array_append_val (spots, spot);
    g_array_index (self->tracks->lengths, guint, live->track) +=
        !live->is_stray;
  }
  return spots;
}

GstVloopTracks *
gst_vloop_tracks_new (const GstVloopProxy *proxy, const GstVloopMask *mask,
    GstVloopJob *job, GError **error)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  g_autoptr (GstVloopTracks) self = g_new0 (GstVloopTracks, 1);
  g_autoptr (GstVloopPyramid) pyramid = gst_vloop_pyramid_new (proxy);
  g_autoptr (GPtrArray) live = g_ptr_array_new_with_free_func (g_free);
  Tracker tracker = { .tracks = self,
    .mask = mask,
    .pyramid = pyramid,
    .live = live,
    .radius = MAX (proxy->inner_width, proxy->inner_height) / 2.0f,
    .motion = GST_VLOOP_IDENTITY };

  self->spots = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  self->lengths = g_array_new (FALSE, FALSE, sizeof (guint));
  for (gint t = 0, first = 0; t < n_frames; t++) {
    gst_vloop_pyramid_load (pyramid, proxy, t);
    if (!follow (&tracker, job, error) || !gst_vloop_job_check (job, error))
      return NULL;
    if (live->len == 0)
      first = t;
    if ((t - first) % REFILL == 0 || count_scenery (&tracker) < 4 * MIN_POINTS)
      refill (&tracker);
    g_ptr_array_add (self->spots, take_spots (&tracker));
    if (t - first + 1 > self->n_frames) {
      self->first = first;
      self->n_frames = t - first + 1;
    }
    gst_vloop_job_report (job, (t + 1.0) / n_frames);
  }
  g_ptr_array_set_size (self->spots, self->first + self->n_frames);
  g_ptr_array_remove_range (self->spots, 0, self->first);
  return g_steal_pointer (&self);
}

void
gst_vloop_tracks_free (GstVloopTracks *self)
{
  g_ptr_array_unref (self->spots);
  g_array_unref (self->lengths);
  g_free (self);
}

gfloat
gst_vloop_tracks_get_weight (const GstVloopTracks *self, guint track)
{
  const gfloat share = MIN (
      g_array_index (self->lengths, guint, track) / (gfloat) PROVEN, 1);

  return share * share;
}

GArray *
gst_vloop_tracks_match (const GstVloopTracks *self, gint a, gint b)
{
  const GArray *from = g_ptr_array_index (self->spots, a);
  const GArray *to = g_ptr_array_index (self->spots, b);
  GArray *matches = g_array_new (FALSE, FALSE, sizeof (GstVloopMatch));

  for (guint i = 0, j = 0; i < from->len && j < to->len;) {
    const GstVloopSpot *p = &g_array_index (from, GstVloopSpot, i);
    const GstVloopSpot *q = &g_array_index (to, GstVloopSpot, j);
    const GstVloopMatch match = { p->place, q->place,
      gst_vloop_tracks_get_weight (self, p->track) };

    if (p->track == q->track && !p->is_stray && !q->is_stray)
      g_array_append_val (matches, match);
    i += p->track <= q->track;
    j += q->track <= p->track;
  }
  return matches;
}
