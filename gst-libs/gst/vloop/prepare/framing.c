/* Placing a crop on a clip's motion and subjects.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/subject/subjects.h>
#include <math.h>

#include "prepare-private.h"

#define N_PAIRS 32 /* Of frames, in which motion is looked for. */
#define PAIR_GAP 4 /* Frames. */
/* In grey levels. Less is noise, and more says only that contrast is high. */
#define MIN_CHANGE 4
#define MAX_CHANGE 24
/* A mean change that is as good as none. */
#define FAINT_MOTION 0.02

/* All the motion is worth 1. What lies at the crop's edge loses this share. */
#define EDGE_LOSS 0.5
/* The subjects are worth this if on average they cover that share. */
#define SUBJECTS_WORTH 2.0
#define PLAIN_SHARE 0.01
/* A subject that is cut costs this share of its worth. */
#define CUT_COST 0.5
/* The room that a subject wants beside it: one in so many of the crop. */
#define ROOM 32
/* What it costs to go from the frame's centre to its edge. */
#define OFF_CENTRE_COST 0.3

/* A shape is as large as can be, so it is free to move along one axis only.
 * Places and lengths are along that, in the clip's pixels. */
typedef struct
{
  gboolean is_across;
  gint side, length;
  gint n_places; /* Place i begins at pixel 2 i. */
  gdouble *worths;
} Framer;

/* From 1 at the centre of place @i, down to its edge; 0 outside. */
static gdouble
weigh (const Framer *self, gint i, gdouble at)
{
  const gdouble off = 2 * (at - 2 * i) / self->length - 1;

  return fabs (off) <= 1 ? 1 - EDGE_LOSS * off * off : 0;
}

/* Adds to @changes, for each column or row, how far two frames differ. */
static void
compare_frames (const Framer *self, const GstVloopProxy *proxy, gint a, gint b,
    guint *changes)
{
  for (gint y = 0; y < proxy->inner_height; y++) {
    const guint8 *before = gst_vloop_proxy_get_row (proxy, a, y);
    const guint8 *after = gst_vloop_proxy_get_row (proxy, b, y);

    for (gint x = 0; x < proxy->inner_width; x++) {
      const gint change = ABS (before[x] - after[x]);

      changes[self->is_across ? x : y] +=
          CLAMP (change, MIN_CHANGE, MAX_CHANGE) - MIN_CHANGE;
    }
  }
}

static void
add_motion (Framer *self, const GstVloopProxy *proxy)
{
  const gint last = gst_vloop_proxy_get_n_frames (proxy) - 1;
  const gint gap = MIN (PAIR_GAP, last);
  const gint n = self->is_across ? proxy->inner_width : proxy->inner_height;
  guint changes[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
  gdouble total = FAINT_MOTION * N_PAIRS * proxy->inner_width *
      proxy->inner_height;

  for (gint k = 0; k < N_PAIRS; k++) {
    const gint t = k * (last - gap) / (N_PAIRS - 1);

    compare_frames (self, proxy, t, t + gap, changes);
  }
  for (gint k = 0; k < n; k++)
    total += changes[k];
  for (gint i = 0; i < self->n_places; i++) {
    for (gint k = 0; k < n; k++)
      self->worths[i] += changes[k] / total *
          weigh (self, i, (k + 0.5) * (1 << proxy->shift));
  }
}

/* For a subject that in one frame has @shape, in entries of @scale pixels. */
static void
add_shape (Framer *self, const GstVloopShape *shape, gint scale, gdouble worth)
{
  const GstVloopBox *box = &shape->box;
  const gint first = scale * (self->is_across ? box->left : box->top);
  const gint last = scale * (self->is_across ? box->right : box->bottom);
  const gdouble centre = scale * (self->is_across ? shape->x : shape->y);
  const gint spare = (self->length - (last - first)) / 2 - 2;
  const gint room = CLAMP (spare, 0, self->length / ROOM);
  const gint begin = MAX (first - room, 0);
  const gint end = MIN (last + room, self->side & ~1);

  for (gint i = 0; i < self->n_places; i++) {
    const gint seen = MIN (end, 2 * i + self->length) - MAX (begin, 2 * i);

    /* One that is too large is cut wherever the crop lies. */
    if (seen >= end - begin || end - begin > self->length)
      self->worths[i] += worth * weigh (self, i, centre);
    else if (seen > 0)
      self->worths[i] -= worth * CUT_COST;
  }
}

/* %NULL if it is not seen in frame @t. */
static const GstVloopShape *
get_shape (const GstVloopSubject *subject, gint t)
{
  return gst_vloop_subject_stays (subject)
      ? subject->zone
      : gst_vloop_tube_get_shape (subject->tube, t);
}

static void
add_subjects (Framer *self, const GstVloopSubjects *subjects)
{
  const gdouble plain = PLAIN_SHARE * subjects->n_frames *
      gst_vloop_grid_get_size (&subjects->size);
  const GstVloopShape *shape;
  gdouble volume = 0;

  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    for (gint t = 0; t < subjects->n_frames; t++) {
      if ((shape = get_shape (subject, t)) != NULL)
        volume += shape->area;
    }
  }
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    for (gint t = 0; t < subjects->n_frames; t++) {
      if ((shape = get_shape (subject, t)) != NULL)
        add_shape (self, shape, 1 << subjects->size.shift,
            SUBJECTS_WORTH * shape->area / MAX (volume, plain));
    }
  }
}

static gint
find_best_place (const Framer *self)
{
  gdouble highest = -G_MAXDOUBLE;
  gint best = 0;

  for (gint i = 0; i < self->n_places; i++) {
    const gdouble off = (4.0 * i + self->length) / self->side - 1;
    const gdouble worth = self->worths[i] - OFF_CENTRE_COST * off * off;

    if (worth > highest) {
      highest = worth;
      best = i;
    }
  }
  return 2 * best;
}

gboolean
gst_vloop_clip_place_crop (const GstVloopClip *clip, GstVideoRectangle *box,
    GstVloopJob *job, GError **error)
{
  const GstVideoInfo *info = &clip->info;
  const gboolean is_across = info->width - box->w > info->height - box->h;
  Framer self = { .is_across = is_across,
    .side = is_across ? info->width : info->height,
    .length = is_across ? box->w : box->h };

  self.n_places = (self.side - self.length) / 2 + 1;
  if (self.n_places == 1)
    return TRUE;

  g_autoptr (GstVloopSubjects)
      subjects = gst_vloop_subjects_find (clip, job, error);
  if (subjects == NULL)
    return FALSE;

  g_autofree gdouble *worths = g_new0 (gdouble, self.n_places);
  self.worths = worths;
  add_motion (&self, clip->proxy);
  add_subjects (&self, subjects);
  *(self.is_across ? &box->x : &box->y) = find_best_place (&self);
  return TRUE;
}
