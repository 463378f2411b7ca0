/* Chooses among the shots of a survey, and the windows in them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "survey-private.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#define N_SAMPLES 16
/* Windows start this many times in their own length. */
#define WINDOW_OVERLAP 8

/* In grey levels: motion under this is hardly there. */
#define FAINT 0.3f
#define STILL_COST 8.0f
#define LEVEL_COST 0.1f
/* For a camera that covers the picture's own size. */
#define CAMERA_COST 40.0f
/* For frames with no edge in common. */
#define NOVELTY_COST 10.0f
/* For a window that has none of the length asked for. */
#define SHORT_COST 12.0f
/* For an end that cuts subjects: from half of this for a glimpse of one, to
 * three quarters if they cover that many cells, and all for a crowd. */
#define CUT_COST 8.0f
#define CUT_CELLS 24.0f
/* An end moves in by up to one in so many records, to where it cuts nobody. */
#define MAX_RETREAT 4
/* A window is busy if subjects cover this many cells for this share of it. */
#define BUSY_CELLS 2
#define BUSY_SHARE 0.6f

static gfloat
get_distance (const guint8 *a, const guint8 *b)
{
  return sqrtf (gst_vloop_survey_distance (a, b, THUMB_SIZE));
}

static gfloat
measure_travel (GstVloopShot shot)
{
  gfloat x = 0, y = 0, farthest = 0;

  for (gint i = 1; i < shot.n; i++) {
    x += shot.at[i].x;
    y += shot.at[i].y;
    farthest = MAX (farthest, x * x + y * y);
  }
  return sqrtf (farthest);
}

/* How far the camera strays, and how much it shakes on the way. */
static gfloat
measure_camera (GstVloopShot shot)
{
  gfloat squares = 0;

  for (gint i = 1; i < shot.n; i++)
    squares += shot.at[i].x * shot.at[i].x + shot.at[i].y * shot.at[i].y;
  return measure_travel (shot) + sqrtf (squares);
}

/* Stands in for the camera's track where frames are too far apart to give one.
 */
static gfloat
measure_novelty (GstVloopShot shot)
{
  gfloat sum = 0;

  for (gint i = 1; i < shot.n; i++)
    sum += shot.at[i].novelty;
  return sum / (gfloat) MAX (shot.n - 1, 1);
}

/* The best match between the first quarter and the last. */
static gfloat
measure_return (GstVloopShot shot)
{
  const gint quarter = MAX (shot.n / 4, 1);
  gfloat best = G_MAXFLOAT;

  for (gint i = 0; i < quarter; i += MAX (quarter / 3, 1)) {
    for (gint j = 0; j < quarter; j += MAX (quarter / 24, 1))
      best = MIN (
          best, get_distance (shot.at[i].thumb, shot.at[shot.n - 1 - j].thumb));
  }
  return best;
}

static gfloat
get_cut_cost (guint cover)
{
  return cover > 0 ? CUT_COST / 2 * (1 + cover / (cover + CUT_CELLS)) : 0;
}

/* How badly @shot will loop: about 2 for water seen from a tripod. Subjects
 * that @cover knows of count only at its ends. */
static gfloat
get_shot_cost (GstVloopShot shot, const guint16 *cover)
{
  const guint8 *samples[N_SAMPLES];
  guint16 sums[THUMB_SIZE] = { 0 };
  guint8 mean[THUMB_SIZE];
  gfloat distances[N_SAMPLES];

  for (gint i = 0; i < N_SAMPLES; i++) {
    samples[i] = shot.at[i * (shot.n - 1) / (N_SAMPLES - 1)].thumb;
    for (gint j = 0; j < THUMB_SIZE; j++)
      sums[j] += samples[i][j];
  }
  for (gint j = 0; j < THUMB_SIZE; j++)
    mean[j] = (sums[j] + N_SAMPLES / 2) / N_SAMPLES;
  for (gint i = 0; i < N_SAMPLES; i++)
    distances[i] = get_distance (samples[i], mean);

  /* Water is always about as far from its mean; a passer-by stands out. What
   * will not loop counts against the motion that will, and by itself. */
  const gfloat motion = gst_vloop_quantile (distances, N_SAMPLES, 0.5f);
  gfloat worst = motion;

  for (gint i = 0; i < shot.n; i++) {
    if (cover[i] == 0)
      worst = MAX (worst, get_distance (shot.at[i].thumb, mean));
  }

  const gfloat harm = measure_return (shot) + 2 * (worst - motion);

  return harm / (motion + FAINT) + LEVEL_COST * harm +
      STILL_COST * FAINT * FAINT / (FAINT * FAINT + 8 * motion * motion) +
      CAMERA_COST * measure_camera (shot) +
      NOVELTY_COST * measure_novelty (shot) + get_cut_cost (cover[0]) +
      get_cut_cost (cover[shot.n - 1]);
}

typedef struct
{
  const GstVloopSurvey *survey;
  GstVloopShot all;
  GstClockTime max_duration;
  gboolean seeks_subjects;
  guint16 *cover; /* For each record; all 0 unless they are sought. */

  GstVloopShot best;
  GstVloopFlaws flaws;
  gfloat cost;
  gboolean is_loop;
} Search;

static guint16 *
get_cover (const Search *self, GstVloopShot shot)
{
  return self->cover + (shot.at - self->all.at);
}

static GstClockTime
get_stop (const Search *self, GstVloopShot shot)
{
  return shot.at + shot.n < self->all.at + self->all.n
      ? shot.at[shot.n].time
      : self->survey->last_time - self->survey->paused +
          self->survey->last_interval;
}

static GstClockTime
get_duration (const Search *self, GstVloopShot shot)
{
  return get_stop (self, shot) - shot.at->time;
}

/* Timestamps are rounded, to a millisecond in some containers. */
static gboolean
fits (const Search *self, GstVloopShot shot)
{
  const GstClockTime duration = get_duration (self, shot);

  return duration - MIN (duration, GST_MSECOND) <= self->max_duration;
}

static void
consider (
    Search *self, GstVloopShot shot, GstVloopFlaws flaws, gboolean is_loop)
{
  const gfloat duration = (gfloat) get_duration (self, shot);
  const gfloat cost = GST_CLOCK_TIME_IS_VALID (self->max_duration)
      ? get_shot_cost (shot, get_cover (self, shot)) +
          SHORT_COST * (1 - MIN (duration / (gfloat) self->max_duration, 1))
      : -duration;

  if (cost < self->cost) {
    self->best = shot;
    self->flaws = flaws;
    self->cost = cost;
    self->is_loop = is_loop;
  }
}

/* How many records lie before the first without a subject, going @way from
 * @cover; 0 if more than @most do. */
static gint
count_covered (const guint16 *cover, gssize way, gint most)
{
  for (gint i = 0; i <= most; i++) {
    if (cover[i * way] == 0)
      return i;
  }
  return 0;
}

/* Also tries it without the passages that its ends cut. */
static void
consider_window (
    Search *self, GstVloopShot shot, GstVloopFlaws flaws, gboolean is_loop)
{
  const guint16 *cover = get_cover (self, shot);
  const gint head = count_covered (cover, 1, shot.n / MAX_RETREAT);
  const gint tail = count_covered (
      cover + shot.n - 1, -1, shot.n / MAX_RETREAT);

  consider (self, shot, flaws, is_loop);
  if (head + tail > 0 && !is_loop)
    consider (self, (GstVloopShot){ shot.at + head, shot.n - head - tail },
        flaws, FALSE);
}

static void
search_windows (Search *self, GstVloopShot shot, GstVloopFlaws flaws)
{
  const GstVloopRecord *end = shot.at + shot.n;
  GstVloopShot window = { shot.at, 1 };

  for (;;) {
    while (window.at + window.n < end &&
        fits (self, (GstVloopShot){ window.at, window.n + 1 }))
      window.n++;
    consider_window (self, window, flaws, FALSE);

    const gint n_left = (gint) (end - window.at) - window.n;
    if (n_left == 0)
      return;
    window.at += CLAMP (window.n / WINDOW_OVERLAP, 1, n_left);
    window.n = 1;
  }
}

static void
search_shot (Search *self, GstVloopShot shot, GstVloopFlaws flaws)
{
  gboolean is_loop = FALSE;

  flaws |= gst_vloop_shot_trim_unsettled (&shot);
  if (self->survey->step == 1) {
    flaws |= gst_vloop_shot_trim_frozen (&shot);
    if (gst_vloop_shot_ends_on_first (shot)) {
      shot.n--;
      flaws |= GST_VLOOP_FLAW_DUPLICATE;
    }
    is_loop = gst_vloop_shot_is_loop (shot);
  }
  if (self->seeks_subjects)
    gst_vloop_shot_find_subjects (shot, get_cover (self, shot));
  if (fits (self, shot))
    consider_window (self, shot, flaws, is_loop);
  else
    search_windows (self, shot, flaws);
}

static void
search_shots (Search *self)
{
  const gfloat blank_level = gst_vloop_shot_get_blank_level (self->all);
  GstVloopShot rest = self->all;
  const GstVloopFlaws flaws = gst_vloop_shot_trim_blank (&rest, blank_level);

  for (gint first = 0, i = 1; i <= rest.n; i++) {
    if (i < rest.n && !gst_vloop_shot_is_cut (rest, i, blank_level))
      continue;

    GstVloopShot shot = { rest.at + first, i - first };
    GstVloopFlaws own = shot.n < rest.n ? GST_VLOOP_FLAW_CUT : 0;

    /* The cut may be anywhere among the frames that were not kept. */
    if (self->survey->step > 1 && i < rest.n && shot.n > 1)
      shot.n--;
    own |= gst_vloop_shot_trim_blank (&shot, blank_level);
    if (shot.at->contrast >= blank_level)
      search_shot (self, shot, flaws | own);
    first = i;
  }
}

/* In an animation, blank frames, pauses and sudden changes are meant. */
static gboolean
take_short_loop (Search *self)
{
  GstVloopShot shot = self->all;
  const gboolean has_duplicate = gst_vloop_shot_ends_on_first (shot);

  shot.n -= has_duplicate;
  if (self->survey->step > 1 || !fits (self, shot) ||
      !gst_vloop_shot_is_short_loop (shot))
    return FALSE;
  consider (self, shot, has_duplicate ? GST_VLOOP_FLAW_DUPLICATE : 0, TRUE);
  return TRUE;
}

static gboolean
is_busy (const Search *self, GstVloopShot shot)
{
  const guint16 *cover = get_cover (self, shot);
  gint n = 0;

  for (gint i = 0; i < shot.n; i++)
    n += cover[i] >= BUSY_CELLS;
  return n > BUSY_SHARE * shot.n;
}

static GstVloopStretch
search (const GstVloopSurvey *survey, GstClockTime max_duration,
    gboolean seeks_subjects)
{
  if (survey->n_frames == 0)
    return (GstVloopStretch){ 0 };

  const GstVloopShot all = { &g_array_index (
                                 survey->records, GstVloopRecord, 0),
    (gint) survey->records->len };
  g_autofree guint16 *cover = g_new0 (guint16, all.n);
  Search self = { survey, all, MAX (max_duration, 1), seeks_subjects, cover,
    all, .cost = G_MAXFLOAT };

  if (!take_short_loop (&self))
    search_shots (&self);

  const guint first = (guint) (self.best.at - all.at) * survey->step;
  return (GstVloopStretch){
    .first = first,
    .n_frames = MIN (self.best.n * survey->step, survey->n_frames - first),
    .start = self.best.at->time + self.best.at->paused,
    .stop = get_stop (&self, self.best) + self.best.at[self.best.n - 1].paused,
    .flaws = self.flaws,
    .is_loop = self.is_loop,
    .travel = measure_travel (self.best),
    .is_busy = is_busy (&self, self.best),
  };
}

GstVloopStretch
gst_vloop_survey_find_stretch (
    const GstVloopSurvey *survey, GstClockTime max_duration)
{
  return search (survey, max_duration, FALSE);
}

GstVloopStretch
gst_vloop_survey_find_stretch_with_subjects (const GstVloopSurvey *survey,
    GstClockTime max_duration, GstClockTime busy_duration)
{
  const GstVloopStretch stretch = search (survey, max_duration, TRUE);

  return stretch.is_busy && busy_duration > max_duration
      ? search (survey, busy_duration, TRUE)
      : stretch;
}

gfloat
gst_vloop_survey_get_travel (const GstVloopSurvey *survey)
{
  return measure_travel (
      (GstVloopShot){ (const GstVloopRecord *) survey->records->data,
          (gint) survey->records->len });
}
