/* Following a subject through a clip (Schödl et al. 2000, section 7.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/math/filters.h>

#include "sprite-plan.h"

/* The subject is looked for, and then measured, at so many pixels on a side. */
#define SEARCH_SIDE 128
#define MEASURE_SIDE 160
#define SIGNATURE_SIDE 32
#define N_PROBES 15
#define MIN_AREA 12
#define MIN_ALPHA 16
#define MIN_SHARE 0.4f

enum
{
  LEFT,
  TOP,
  RIGHT,
  BOTTOM,
  N_EDGES
};

typedef struct
{
  gfloat area;
  GstVloopOffset
      reach; /* Half the sides of the ellipse that is most like it, */
  gfloat length; /* and that one's length. */
  gfloat haze; /* 1 if it is all opaque; more, the more of it is faint. */
  guint edges; /* A bit for each one of the picture's that it touches. */
} Sighting;

typedef struct
{
  GstVloopSprite *sprite;
  const GstVloopClip *clip;
  GstVloopJob *job;
  gint n_frames;
  GstVloopBox picture;
  GstVloopCutout *cutouts; /* For each worker. */
  Sighting *sightings;
  gfloat contrasts[N_PROBES], shares[N_PROBES];
  GstVloopSignatures *signatures;
  GstVloopOffset reach; /* From the centre to a signature's edges. */
} Tracker;

static const GstVloopCutout *
cut (const Tracker *self, guint t, guint worker, GstVloopBox window, gint side)
{
  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_acquire (self->clip->frames, t);

  if (gst_vloop_cutout_cut (&self->cutouts[worker], &self->sprite->matte,
          &self->clip->info, frame->data, t, window,
          gst_vloop_box_get_step (window, side)))
    return &self->cutouts[worker];
  gst_vloop_job_fail_for_memory (self->job);
  return NULL;
}

static GstVloopBox
widen (const Tracker *self, GstVloopBox box, gint by)
{
  return gst_vloop_box_grow (&box, by,
      &(GstVloopGrid){ self->picture.right, self->picture.bottom, 0 });
}

/* Cuts out the part of frame @t in which the subject can be, if there is one.
 */
static const GstVloopCutout *
search (const Tracker *self, guint t, guint worker, gint side)
{
  const GstVloopMatteParams *params = &self->sprite->matte;

  if (params->subject == NULL)
    return cut (self, t, worker, self->picture, side);

  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      params->subject, t, FALSE);
  const gint entry = 1 << params->map.shift;
  const GstVloopBox window = widen (self,
      (GstVloopBox){ matte->box.left * entry, matte->box.top * entry,
          matte->box.right * entry, matte->box.bottom * entry },
      4 * entry);
  return matte->area > 0 && window.left < window.right &&
          window.top < window.bottom
      ? cut (self, t, worker, window, side)
      : NULL;
}

static void
probe_contrast (guint k, guint worker, gpointer data)
{
  Tracker *self = data;
  const GstVloopSubject *subject = self->sprite->matte.subject;
  const gint first = subject ? subject->tube->first : 0;
  const gint n = subject ? (gint) subject->tube->shapes->len : self->n_frames;
  const GstVloopCutout *cutout = search (
      self, first + (2 * k + 1) * n / (2 * N_PROBES), worker, 2 * SEARCH_SIDE);

  self->contrasts[k] = cutout ? cutout->contrast : 0;
  self->shares[k] = cutout ? cutout->share : 0;
}

/* The edges in the result are those of the cutout's window. */
static Sighting
measure (const GstVloopCutout *cutout, GstVloopSpritePose *pose)
{
  const GstVloopBox window = cutout->window;
  const gint step = cutout->step;
  GstVloopBox box = { cutout->width, cutout->height, 0, 0 };
  gint64 cover = 0, mass = 0, sum_x = 0, sum_y = 0, xx = 0, xy = 0, yy = 0;

  for (gint y = 0; y < cutout->height; y++) {
    for (gint x = 0; x < cutout->width; x++) {
      const gint64 alpha = cutout->pixels[y * cutout->width + x].c[3];

      if (alpha < MIN_ALPHA)
        continue;
      box = (GstVloopBox){ MIN (box.left, x), MIN (box.top, y),
        MAX (box.right, x + 1), y + 1 };
      cover += alpha;
      /* Squared, so that a shadow or a swinging tail hardly counts. */
      mass += alpha * alpha;
      sum_x += alpha * alpha * x;
      sum_y += alpha * alpha * y;
      xx += alpha * alpha * x * x;
      xy += alpha * alpha * x * y;
      yy += alpha * alpha * y * y;
    }
  }
  if (mass == 0)
    return (Sighting){ .area = 0 };

  const gdouble x = (gdouble) sum_x / mass, y = (gdouble) sum_y / mass;
  const gdouble across = MAX ((gdouble) xx / mass - x * x, 0);
  const gdouble down = MAX ((gdouble) yy / mass - y * y, 0);
  const gdouble skew = (gdouble) xy / mass - x * y, gap = (across - down) / 2;

  pose->box = (GstVloopBox){ window.left + box.left * step,
    window.top + box.top * step, window.left + box.right * step,
    window.top + box.bottom * step };
  pose->centre = (GstVloopOffset){ window.left + (gdouble) sum_x * step / mass,
    window.top + (gdouble) sum_y * step / mass };
  return (Sighting){ mass / (255.0 * 255) * step * step,
    { 2 * step * sqrt (across), 2 * step * sqrt (down) },
    4 * step * sqrt ((across + down) / 2 + sqrt (gap * gap + skew * skew)),
    255.0 * cover / mass,
    (box.left == 0) << LEFT | (box.top == 0) << TOP |
        (box.right == cutout->width) << RIGHT |
        (box.bottom == cutout->height) << BOTTOM };
}

static void
find_subject (guint t, guint worker, gpointer data)
{
  const Tracker *self = data;
  GstVloopSpritePose *pose = &self->sprite->poses[t];
  const GstVloopCutout *cutout = search (self, t, worker, SEARCH_SIDE);

  if (cutout == NULL || measure (cutout, pose).area == 0)
    return;

  /* A closer look may find thin parts, and the window then has to grow. */
  for (gint margin = 4 * cutout->step;; margin *= 3) {
    const GstVloopBox window = widen (self, pose->box, margin);
    const guint outer = (window.left == 0) << LEFT | (window.top == 0) << TOP |
        (window.right == self->picture.right) << RIGHT |
        (window.bottom == self->picture.bottom) << BOTTOM;

    if ((cutout = cut (self, t, worker, window, MEASURE_SIDE)) == NULL)
      return;
    self->sightings[t] = measure (cutout, pose);
    if ((self->sightings[t].edges & ~outer) == 0)
      break;
  }
  pose->box = widen (self, pose->box, 2 * cutout->step + 1);
}

/* Returns the edges that nearly always cut the subject off, as the lower one
 * does a bust. Such a subject can still be used, if it stays at that edge. */
static guint
find_anchors (const Tracker *self)
{
  guint anchored = 0;

  for (gint edge = 0; edge < N_EDGES; edge++) {
    gint n_seen = 0, n_touching = 0;

    for (gint t = 0; t < self->n_frames; t++) {
      n_seen += self->sightings[t].area > 0;
      n_touching += self->sightings[t].edges >> edge & 1;
    }
    if (n_touching > 0.9 * n_seen) {
      anchored |= 1 << edge;
      self->sprite->anchors[edge % 2] = edge < RIGHT ? GST_VLOOP_ANCHOR_START
                                                     : GST_VLOOP_ANCHOR_END;
    }
  }
  return anchored;
}

/* Returns how many frames show the whole subject and nothing else. */
static gint
judge_poses (const Tracker *self)
{
  const guint anchored = find_anchors (self);
  g_autofree gfloat *areas = g_new0 (gfloat, self->n_frames);
  g_autofree gfloat *hazes = g_new0 (gfloat, self->n_frames);
  GstVloopSpritePose *poses = self->sprite->poses;
  gint n = 0;

  for (gint t = 0; t < self->n_frames; t++) {
    if (self->sightings[t].area >= MIN_AREA &&
        (self->sightings[t].edges & ~anchored) == 0) {
      hazes[n] = self->sightings[t].haze;
      areas[n++] = self->sightings[t].area;
    }
  }
  if (n == 0 || anchored == (1 << N_EDGES) - 1)
    return 0;

  const gfloat usual = gst_vloop_median (areas, n);
  /* Much more is a stray shadow that has joined the subject's. */
  const gfloat most_haze = 1.2f * gst_vloop_median (hazes, n);
  self->sprite->radius = sqrtf (usual / (gfloat) G_PI);
  n = 0;
  for (gint t = 0; t < self->n_frames; t++) {
    const Sighting *seen = &self->sightings[t];

    poses[t].is_whole = seen->area > 0.5f * usual && seen->area < 2 * usual &&
        seen->haze < most_haze && (seen->edges & ~anchored) == 0;
    /* A leap is a cut, or something else taken for the subject. */
    if (t > 0 && poses[t - 1].is_whole &&
        gst_vloop_offset_get_length (
            (GstVloopOffset){ poses[t].centre.x - poses[t - 1].centre.x,
                poses[t].centre.y - poses[t - 1].centre.y }) >
            3 * self->sprite->radius)
      poses[t].is_whole = FALSE;
    n += poses[t].is_whole;
  }
  return n;
}

/* A listed subject that is never all in the picture is used as far as it is. */
static gboolean
take_largest (const Tracker *self)
{
  gint best = 0;

  for (gint t = 1; t + 1 < self->n_frames; t++)
    best = self->sightings[t].area > self->sightings[best].area ? t : best;
  if (self->sprite->matte.subject == NULL || self->sightings[best].area == 0)
    return FALSE;
  self->sprite->poses[best].is_whole = TRUE;
  self->sprite->radius = sqrtf (self->sightings[best].area / (gfloat) G_PI);
  return TRUE;
}

static void
measure_body (const Tracker *self)
{
  g_autofree gfloat *lengths = g_new (gfloat, 3 * (gsize) self->n_frames);
  gfloat *across = lengths + self->n_frames, *down = across + self->n_frames;
  gint n = 0;

  for (gint t = 0; t < self->n_frames; t++) {
    if (self->sprite->poses[t].is_whole) {
      across[n] = self->sightings[t].reach.x;
      down[n] = self->sightings[t].reach.y;
      lengths[n++] = self->sightings[t].length;
    }
  }
  self->sprite->length = MAX (gst_vloop_median (lengths, n), 1);
  self->sprite->reach =
      (GstVloopOffset){ MAX (gst_vloop_quantile (across, n, 0.9f), 1),
        MAX (gst_vloop_quantile (down, n, 0.9f), 1) };
}

/* Along an axis on which the subject does not travel, frames are best left as
 * they lie: its centre only moves because its shape changes. */
static void
pin_centres (const Tracker *self)
{
  GstVloopSprite *sprite = self->sprite;
  GstVloopOffset low = { G_MAXFLOAT, G_MAXFLOAT }, high = { 0, 0 };

  for (gint t = 0; t < self->n_frames; t++) {
    const GstVloopOffset at = sprite->poses[t].centre;

    if (sprite->poses[t].is_whole) {
      low = (GstVloopOffset){ MIN (low.x, at.x), MIN (low.y, at.y) };
      high = (GstVloopOffset){ MAX (high.x, at.x), MAX (high.y, at.y) };
    }
  }

  const gboolean stays = MAX (high.x - low.x, high.y - low.y) <
      0.75f * sprite->radius;
  for (gint t = 0; t < self->n_frames; t++) {
    if (stays || sprite->anchors[0] != GST_VLOOP_ANCHOR_NONE)
      sprite->poses[t].centre.x = floorf ((low.x + high.x) / 2);
    if (stays || sprite->anchors[1] != GST_VLOOP_ANCHOR_NONE)
      sprite->poses[t].centre.y = floorf ((low.y + high.y) / 2);
  }
}

/* Centres are smoothed, so that their noise is not taken for speed. What is
 * smoothed away stays in the frames, and so still plays. */
static void
find_velocities (const Tracker *self)
{
  const gint n = self->n_frames;
  const gint reach = self->sprite->rate / 15;
  GstVloopSpritePose *poses = self->sprite->poses;
  g_autofree GstVloopSpritePose *raw = g_memdup2 (poses, n * sizeof *poses);
  gdouble sum = 0, square = 0;

  for (gint t = 0; t < n; t++) {
    GstVloopOffset shift = { 0, 0 };
    gint k = 1;

    for (; k <= MIN (reach, MIN (t, n - 1 - t)) && raw[t - k].is_whole &&
         raw[t + k].is_whole;
         k++) {
      shift.x += raw[t - k].centre.x + raw[t + k].centre.x -
          2 * raw[t].centre.x;
      shift.y += raw[t - k].centre.y + raw[t + k].centre.y -
          2 * raw[t].centre.y;
    }
    poses[t].centre.x += shift.x / (2 * k - 1);
    poses[t].centre.y += shift.y / (2 * k - 1);
    if (t == 0 || !poses[t].is_whole || !poses[t - 1].is_whole)
      continue;

    poses[t].velocity =
        (GstVloopOffset){ poses[t].centre.x - poses[t - 1].centre.x,
          poses[t].centre.y - poses[t - 1].centre.y };
    if (t == 1 || !poses[t - 2].is_whole)
      poses[t - 1].velocity = poses[t].velocity;

    const gdouble speed = gst_vloop_offset_get_length (poses[t].velocity);
    sum += speed;
    square += speed * speed;
  }
  /* The mean over the distance covered, which rests do not lower. */
  self->sprite->speed = sum > 0 ? square / sum : 0;
}

static GstVloopOffset
find_reach (const Tracker *self)
{
  GstVloopOffset sum = { 0, 0 };
  gint n = 0;

  for (gint t = 0; t < self->n_frames; t++) {
    const GstVloopSpritePose *pose = &self->sprite->poses[t];

    if (pose->is_whole) {
      sum.x += MAX (
          pose->centre.x - pose->box.left, pose->box.right - pose->centre.x);
      sum.y += MAX (
          pose->centre.y - pose->box.top, pose->box.bottom - pose->centre.y);
      n++;
    }
  }
  return (
      GstVloopOffset){ 1.2f * sum.x / MAX (n, 1), 1.2f * sum.y / MAX (n, 1) };
}

/* The colours and the alpha round the centre. Each pixel is shared among four
 * bins, so that a shift by less than a bin changes little. */
static void
sign_frame (guint t, guint worker, gpointer data)
{
  const Tracker *self = data;
  const GstVloopSpritePose *pose = &self->sprite->poses[t];
  const GstVloopCutout *cutout = pose->is_whole
      ? cut (self, t, worker, pose->box, 4 * SIGNATURE_SIDE)
      : NULL;
  gfloat bins[SIGNATURE_SIDE + 1][SIGNATURE_SIDE + 1][4] = { 0 };
  guint8 *out = gst_vloop_signatures_get (self->signatures, t);

  if (cutout == NULL)
    return;

  const gint step = cutout->step, last = SIGNATURE_SIDE - 1;
  const GstVloopOffset scale = { MIN (last / (2 * self->reach.x), 1),
    MIN (last / (2 * self->reach.y), 1) };
  for (gint i = 0; i < cutout->width * cutout->height; i++) {
    const GstVloopColour colour = cutout->pixels[i];

    if (colour.c[3] == 0)
      continue;

    const gint x = pose->box.left + i % cutout->width * step;
    const gint y = pose->box.top + i / cutout->width * step;
    const gfloat u = CLAMP (
        (x - pose->centre.x) * scale.x + last / 2.0f, 0, last);
    const gfloat v = CLAMP (
        (y - pose->centre.y) * scale.y + last / 2.0f, 0, last);
    const gint left = u, top = v;
    for (gint k = 0; k < 4; k++) {
      const gfloat weight = (k & 1 ? u - left : left + 1 - u) *
          (k & 2 ? v - top : top + 1 - v) * colour.c[3] / 255;
      gfloat *bin = bins[top + k / 2][left + k % 2];

      for (gint c = 0; c < 4; c++)
        bin[c] += weight * (c < 3 ? colour.c[c] - 128 : 255);
    }
  }
  for (gint i = 0; i < 4 * SIGNATURE_SIDE * SIGNATURE_SIDE; i++) {
    const gfloat mean =
        bins[i / 4 / SIGNATURE_SIDE][i / 4 % SIGNATURE_SIDE][i % 4] * scale.x *
        scale.y * step * step;
    /* The root gives thin parts their say: a tail tells back from front. */
    const gfloat level = 0.5f + (i % 4 < 3 ? 128 + mean : sqrtf (255 * mean));

    out[i] = CLAMP (level, 0, 255);
  }
}

static gboolean
track (Tracker *self, GError **error)
{
  GstVloopJob *job = self->job;
  gint n_found = 0;

  if (!gst_vloop_job_run (job, N_PROBES, probe_contrast, self, error))
    return FALSE;
  for (gint k = 0; k < N_PROBES; k++) {
    if (self->contrasts[k] > 0) {
      self->shares[n_found] = self->shares[k];
      self->contrasts[n_found++] = self->contrasts[k];
    }
  }
  self->sprite->matte.contrast = gst_vloop_median (
      self->contrasts, MAX (n_found, 1));

  /* In water or leaves, the largest speck is no subject. */
  const gboolean stands_out = n_found == 0 ||
      self->sprite->matte.subject != NULL ||
      gst_vloop_median (self->shares, n_found) > MIN_SHARE;

  if (stands_out &&
      !gst_vloop_job_run (job, self->n_frames, find_subject, self, error))
    return FALSE;
  if (judge_poses (self) == 0 && !take_largest (self))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_SHORT,
        _ ("The clip has no subject. A sprite needs one thing that moves, "
           "inside the picture, against a still, plain or transparent "
           "background."));
  measure_body (self);
  pin_centres (self);
  find_velocities (self);

  gst_vloop_job_begin_stage (job, "signatures", 0.7);
  self->reach = find_reach (self);
  self->signatures = gst_vloop_signatures_alloc (
      self->n_frames, 4 * SIGNATURE_SIDE * SIGNATURE_SIDE, error);
  return self->signatures != NULL &&
      gst_vloop_job_run (job, self->n_frames, sign_frame, self, error);
}

GstVloopSignatures *
gst_vloop_sprite_track (GstVloopSprite *sprite, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  const guint n_workers = gst_vloop_job_get_n_workers (job);
  const gint n = sprite->n_frames;
  g_autofree GstVloopCutout *cutouts = g_new0 (GstVloopCutout, n_workers);
  g_autofree Sighting *sightings = g_new0 (Sighting, n);
  Tracker self = { .sprite = sprite,
    .clip = clip,
    .job = job,
    .n_frames = n,
    .picture = { 0, 0, clip->info.width, clip->info.height },
    .cutouts = cutouts,
    .sightings = sightings };

  sprite->poses = g_new0 (GstVloopSpritePose, n);
  if (!track (&self, error))
    g_clear_pointer (&self.signatures, gst_vloop_table_free);
  for (guint i = 0; i < n_workers; i++)
    gst_vloop_cutout_clear (&cutouts[i]);
  return self.signatures;
}
