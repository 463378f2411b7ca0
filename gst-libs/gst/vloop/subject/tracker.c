/* Follows what stands out from the background from frame to frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <gst/vloop/math/regions.h>
#include <math.h>
#include <string.h>

#include "pattern.h"

/* Past this many in a frame, the smallest outliers are left to the scenery. */
#define MAX_TRACKS 250
#define UNOWNED G_MAXUINT8
/* A track claims an outlier that shares one in so many of the smaller's
 * entries with where it is expected. */
#define CLAIM 5
/* Outliers this near to each other may be parts of one thing. */
#define MAX_GAP 2
/* A track is intact if it has this share of its template's area. */
#define INTACT 0.8f
/* Mismatches, as shares of the contrast: it looks as it did, or it is hidden.
 */
#define SAME_LOOK 0.4f
#define HIDDEN 0.8f

typedef struct
{
  GstVloopTube *tube;
  /* The last frame in which it was seen alone and intact. Its shape there is
   * the template. */
  gint anchor;
  GstVloopPattern pattern;
  gfloat x, y; /* How far it has moved since, in proxy pixels. */
  gfloat speed_x, speed_y;
  gfloat drift_x, drift_y; /* The last step of its centre. */

  /* For the frame at hand. */
  gfloat mismatch;
  GstVloopShape *expected;
  gboolean is_touching;
  GstVloopBox box; /* Of the outliers that it has a part of. */
} Track;

typedef struct
{
  const GstVloopBackground *background;
  const GstVloopGrid *size;
  gint second;
  GPtrArray **outliers; /* For each frame. */
  GPtrArray *tubes;
  GArray *tracks;
  guint8 *owners; /* A map of tracks, counted from 1. */
  guint8 *own;
  gint *queue;
} Tracker;

static const GstVloopShape *
get_template (const Track *track)
{
  return gst_vloop_tube_get_shape (track->tube, track->anchor);
}

static void
set_anchor (const Tracker *self, Track *track, gint t)
{
  track->anchor = t;
  track->x = track->y = 0;
  gst_vloop_pattern_init (
      &track->pattern, self->background, get_template (track), t);
}

/* What is hidden goes on as it did. */
static void
predict (const Tracker *self, Track *track, gint t)
{
  const gint age = t - track->tube->first;
  const gfloat from_x = track->x, from_y = track->y;
  const GstVloopStep guesses[] = {
    { lroundf (from_x + track->speed_x), lroundf (from_y + track->speed_y) },
    { lroundf (from_x + track->drift_x), lroundf (from_y + track->drift_y) },
  };
  GstVloopStep step;

  track->mismatch = gst_vloop_pattern_find (
      &track->pattern, t, guesses, G_N_ELEMENTS (guesses), &step);
  if (track->mismatch > HIDDEN) {
    track->x += track->speed_x;
    track->y += track->speed_y;
  } else {
    const gfloat gain = 1.0f / MIN (age, 4);

    track->x = step.x;
    track->y = step.y;
    track->speed_x += gain * (step.x - from_x - track->speed_x);
    track->speed_y += gain * (step.y - from_y - track->speed_y);
  }
  track->expected = gst_vloop_shape_move (get_template (track),
      lroundf (track->x / 2), lroundf (track->y / 2), 0, self->size);
  track->is_touching = FALSE;
  track->box = (GstVloopBox){ 0 };
}

/* Appends to @claims[outlier] the track's number, for the outlier that it
 * overlaps most and for those close to that. */
static void
claim (const Tracker *self, guint8 number, const GPtrArray *outliers,
    GByteArray **claims)
{
  const Track *track = &g_array_index (self->tracks, Track, number - 1);
  g_autofree gint *overlaps = g_new0 (gint, outliers->len + 1);
  guint best = outliers->len;

  for (guint i = 0; i < outliers->len; i++) {
    const GstVloopShape *outlier = outliers->pdata[i];
    const gint overlap = gst_vloop_shape_get_overlap (track->expected, outlier);

    if (CLAIM * overlap >= MIN (outlier->area, track->expected->area))
      overlaps[i] = overlap;
    best = overlaps[i] > overlaps[best] ? i : best;
  }
  for (guint i = 0; i < outliers->len; i++) {
    const GstVloopShape *outlier = outliers->pdata[i];

    if (overlaps[i] == 0)
      continue;

    const GstVloopShape *main = outliers->pdata[best];
    /* Something in front may have cut the template in two. */
    const gboolean is_in_template = track->mismatch < SAME_LOOK &&
        2 * overlaps[i] > outlier->area &&
        track->anchor + 1 < gst_vloop_tube_get_end (track->tube);
    if (is_in_template ||
        gst_vloop_box_get_gap (&outlier->box, &main->box) <= MAX_GAP)
      g_byte_array_append (claims[i], &number, 1);
  }
}

static gint
compare_mismatches (gconstpointer a, gconstpointer b, gpointer data)
{
  const Track *tracks = data;
  const gfloat x = tracks[*(const guint8 *) a - 1].mismatch,
               y = tracks[*(const guint8 *) b - 1].mismatch;

  return (x > y) - (x < y);
}

/* Each track gets the entries where it is expected; the one that has kept its
 * look best is in front. The rest go to the nearest. */
static void
divide (Tracker *self, const GstVloopShape *outlier, GByteArray *claims)
{
  const gint width = self->size->width;
  const gint area = gst_vloop_grid_get_size (self->size);
  gint n = 0;

  g_byte_array_sort_with_data (claims, compare_mismatches, self->tracks->data);
  gst_vloop_shape_paint (outlier, self->owners, self->size, UNOWNED);
  for (guint k = 0; k < claims->len; k++) {
    Track *track = &g_array_index (self->tracks, Track, claims->data[k] - 1);

    track->is_touching = TRUE;
    GST_VLOOP_FOREACH_RUN (run, track->expected) {
      for (gint i = run->y * width + run->left; i < run->y * width + run->right;
           i++) {
        if (self->owners[i] == UNOWNED)
          self->owners[self->queue[n++] = i] = claims->data[k];
      }
    }
  }
  gst_vloop_grow_regions (self->owners, width, area, UNOWNED, self->queue, n);
}

static GstVloopShape *
get_owned (const Tracker *self, const Track *track, guint8 number)
{
  for (gint y = track->box.top; y < track->box.bottom; y++) {
    const guint8 *owners = self->owners + y * self->size->width;
    guint8 *own = self->own + y * self->size->width;

    for (gint x = track->box.left, end = track->box.right; x < end; x++)
      own[x] = owners[x] == number;
  }
  return gst_vloop_shape_new_from_map (self->own, self->size, &track->box);
}

/* A pale thing does not stand out from white water, but can still be told by
 * its own look, provided that it moves. */
static gboolean
is_camouflaged (const Tracker *self, const Track *track)
{
  const gfloat pace = fabsf (track->speed_x) + fabsf (track->speed_y);

  return track->mismatch < SAME_LOOK && pace * self->second > 12 &&
      3 * (track->anchor - track->tube->first) > self->second &&
      gst_vloop_pattern_is_masked (&track->pattern, track->expected);
}

/* Returns %FALSE if the track has ended. */
static gboolean
update (const Tracker *self, Track *track, guint8 number, gint t)
{
  g_autofree GstVloopShape *owned = get_owned (self, track, number);
  g_autofree GstVloopShape *expected = track->expected;
  const gboolean is_carried = is_camouflaged (self, track);
  const GstVloopShape *last = gst_vloop_tube_get_shape (track->tube, t - 1);
  const gint life = track->anchor - track->tube->first;
  const gint waited = t - track->anchor;

  track->expected = NULL;
  track->drift_x = track->speed_x;
  track->drift_y = track->speed_y;
  if (owned->area > 0 && last != NULL) {
    track->drift_x = 2 * (owned->x - last->x);
    track->drift_y = 2 * (owned->y - last->y);
  }
  if (owned->area > 0)
    gst_vloop_tube_add (track->tube, t, owned);
  if (is_carried) {
    gst_vloop_tube_add (track->tube, t, expected);
    return TRUE;
  }
  if (owned->area == 0)
    return expected->area > 0 && waited <= MIN (life, self->second);

  /* The template is kept for a while, for what comes out again. */
  const gboolean is_intact = owned->area >= INTACT * expected->area;
  const gint patience = track->is_touching ? self->second / (is_intact ? 4 : 1)
                                           : !is_intact * self->second / 8;
  if (waited > MIN (patience, life))
    set_anchor (self, track, t);
  return TRUE;
}

static void
begin_track (Tracker *self, const GstVloopShape *outlier, gint t)
{
  Track track = { .tube = gst_vloop_tube_new (t) };

  gst_vloop_tube_add (track.tube, t, outlier);
  set_anchor (self, &track, t);
  g_ptr_array_add (self->tubes, track.tube);
  g_array_append_val (self->tracks, track);
}

static void
track_frame (Tracker *self, gint t)
{
  const GPtrArray *outliers = self->outliers[t];
  Track *tracks = (Track *) self->tracks->data;
  g_autofree GByteArray **claims = g_new0 (GByteArray *, outliers->len + 1);
  guint n_left = 0;

  for (guint i = 0; i < outliers->len; i++)
    claims[i] = g_byte_array_new ();
  for (guint k = 0; k < self->tracks->len; k++) {
    predict (self, &tracks[k], t);
    claim (self, k + 1, outliers, claims);
  }

  memset (self->owners, 0, gst_vloop_grid_get_size (self->size));
  for (guint i = 0; i < outliers->len; i++) {
    const GstVloopShape *outlier = outliers->pdata[i];

    if (claims[i]->len == 1)
      gst_vloop_shape_paint (
          outlier, self->owners, self->size, claims[i]->data[0]);
    else if (claims[i]->len > 1)
      divide (self, outlier, claims[i]);
    for (guint k = 0; k < claims[i]->len; k++)
      gst_vloop_box_add (&tracks[claims[i]->data[k] - 1].box, &outlier->box);
  }

  for (guint k = 0; k < self->tracks->len; k++) {
    if (update (self, &tracks[k], k + 1, t))
      tracks[n_left++] = tracks[k];
  }
  g_array_set_size (self->tracks, n_left);
  for (guint i = 0; i < outliers->len; i++) {
    if (claims[i]->len == 0 && self->tracks->len < MAX_TRACKS)
      begin_track (self, outliers->pdata[i], t);
    g_byte_array_unref (claims[i]);
  }
}

static gint
compare_areas (gconstpointer a, gconstpointer b)
{
  return (*(GstVloopShape *const *) b)->area -
      (*(GstVloopShape *const *) a)->area;
}

static void
find_outliers (guint t, guint worker, gpointer data)
{
  const Tracker *self = data;
  g_autofree guint8 *map = gst_vloop_background_mark_outliers (
      self->background, t);

  self->outliers[t] = gst_vloop_map_split (map, self->size);
  g_ptr_array_sort (self->outliers[t], compare_areas);
}

GPtrArray *
gst_vloop_track_outliers (const GstVloopBackground *background, gint second,
    GstVloopJob *job, GError **error)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (background->proxy);
  const gint area = gst_vloop_grid_get_size (&background->size);
  g_autofree GPtrArray **outliers = g_new0 (GPtrArray *, n_frames);
  g_autoptr (GPtrArray) tubes = gst_vloop_tubes_new ();
  g_autoptr (GArray) tracks = g_array_new (FALSE, FALSE, sizeof (Track));
  g_autofree guint8 *maps = g_malloc0 ((gsize) 2 * area);
  g_autofree gint *queue = g_new (gint, area);
  Tracker self = { background, &background->size, second, outliers, tubes,
    tracks, maps, maps + area, queue };
  gboolean is_ok = gst_vloop_job_run (
      job, n_frames, find_outliers, &self, error);

  for (gint t = 0; t < n_frames; t++) {
    is_ok = is_ok && gst_vloop_job_check (job, error);
    if (is_ok)
      track_frame (&self, t);
    g_clear_pointer (&outliers[t], g_ptr_array_unref);
  }
  return is_ok ? g_steal_pointer (&tubes) : NULL;
}
