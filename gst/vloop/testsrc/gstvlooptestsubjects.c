/* Subjects of known shape, laid over any test scene. The documentation of
 * vlooptestsrc promises their geometry.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptestsubjects.h"

#include "gstvlooptesttexture.h"

/* On the stage. */
#define RADIUS_X 0.1f
#define RADIUS_Y 0.06f
#define SHADOW_X 0.02f
#define SHADOW_Y 0.035f
/* A subject this far beyond a side is out of view, with its shadow. */
#define MARGIN 0.15f

#define SHADOW_DEPTH 0.3f
#define TEXTURE_CONTRAST 34
#define MAX_SUBJECTS 32

typedef struct
{
  gfloat x, y;
  gfloat size; /* Times the radii. */
  gfloat angle; /* In turns. */
  guint32 number; /* Selects the shade and the texture. */
} Subject;

/* Subjects that cross at one height and speed, one after another. In seconds.
 */
typedef struct
{
  gfloat y;
  gboolean leftwards;
  gdouble first; /* When one of them sets out. */
  gdouble duration; /* From two margins before the stage to two after it. */
  gdouble headway;
  gfloat max_delay; /* Each sets out up to this much later, at random. */
} Lane;

static const Lane crowd[] = {
  { 0.17f, FALSE, -2.0, 4.2, 7.3, 0 },
  { 0.38f, TRUE, 0.3, 4.4, 8.9, 0 },
  { 0.59f, FALSE, 1.4, 3.4, 7.9, 0 },
  { 0.80f, TRUE, 3.5, 5.0, 9.7, 0 },
};

static const Lane traffic[] = {
  { 0.25f, TRUE, 0.0, 2.3, 1.3, 0.8f },
  { 0.36f, TRUE, 0.4, 3.1, 1.5, 0.9f },
  { 0.62f, FALSE, 0.2, 2.9, 1.4, 0.9f },
  { 0.73f, FALSE, 0.7, 2.1, 1.7, 1.2f },
};

struct _GstVloopTestOverlay
{
  gint width;
  gfloat pixel_width, pixel_height; /* On the stage. */
  guint32 seed;
  Subject subjects[MAX_SUBJECTS];
  guint n_subjects;
  GstVloopTestTexture texture;
};

GstVloopTestOverlay *
gst_vloop_test_overlay_new (gint width, gint height, guint32 seed)
{
  GstVloopTestOverlay *self = g_try_new0 (GstVloopTestOverlay, 1);

  if (self == NULL)
    return NULL;

  self->width = width;
  self->pixel_width = STAGE_WIDTH / width;
  self->pixel_height = 1.0f / height;
  self->seed = seed;
  gst_vloop_test_texture_init (&self->texture, ~seed, 0.85f);
  return self;
}

static void
add (GstVloopTestOverlay *self, Subject subject)
{
  g_assert (self->n_subjects < MAX_SUBJECTS);
  if (subject.x > -MARGIN && subject.x < STAGE_WIDTH + MARGIN)
    self->subjects[self->n_subjects++] = subject;
}

/* From @from at @start to @to at @end, at an even speed. */
static gfloat
travel (gfloat from, gfloat to, gdouble start, gdouble end, gdouble seconds)
{
  return mix (from, to, limit ((seconds - start) / (end - start), 0, 1));
}

static void
add_lanes (GstVloopTestOverlay *self, const Lane *lanes, guint n_lanes,
    gdouble seconds)
{
  for (guint i = 0; i < n_lanes; i++) {
    const Lane *lane = &lanes[i];
    const gdouble elapsed = seconds - lane->first;
    const gint64 oldest = floor (
        (elapsed - lane->duration - lane->max_delay) / lane->headway);

    for (gint64 k = oldest; k * lane->headway <= elapsed; k++) {
      const gdouble start = k * lane->headway +
          pick (hash (self->seed, i), k, 0, lane->max_delay);
      const gfloat x = travel (-2 * MARGIN, STAGE_WIDTH + 2 * MARGIN, start,
          start + lane->duration, elapsed);

      add (self,
          (Subject){ lane->leftwards ? STAGE_WIDTH - x : x, lane->y, 1, 0,
              (guint32) k * (n_lanes + 1) + i });
    }
  }
}

/* From -1 to 1. The ratio of its two rates is irrational. */
static gfloat
wander (gdouble seconds, gdouble hertz)
{
  return 0.6f * sine (phase_at (seconds, hertz)) +
      0.4f * sine (phase_at (seconds, hertz * G_SQRT2));
}

void
gst_vloop_test_overlay_set_moment (
    GstVloopTestOverlay *self, const GstVloopTestMoment *moment)
{
  const gdouble t = moment->seconds;
  const gfloat middle = STAGE_WIDTH / 2, beyond = STAGE_WIDTH + MARGIN;
  Subject one = { -MARGIN, 0.55f, 1, 0, 0 };

  self->n_subjects = 0;
  switch (moment->subjects) {
    case GST_VLOOP_TEST_SUBJECTS_NONE:
      break;
    case GST_VLOOP_TEST_SUBJECTS_CROSSES:
      one.x = travel (-MARGIN, beyond + MARGIN, 1.2, 4, t);
      break;
    case GST_VLOOP_TEST_SUBJECTS_DRIFTS:
      one.x = STAGE_WIDTH * (0.2 + 0.7 * t / (t + 8));
      one.y += 0.04f * wander (t, 0.27);
      break;
    case GST_VLOOP_TEST_SUBJECTS_ARRIVES:
      one.x = travel (-MARGIN, middle, 1.5, 4, t);
      break;
    case GST_VLOOP_TEST_SUBJECTS_LEAVES:
      one.x = travel (middle, beyond + MARGIN, 2, 4.5, t);
      break;
    case GST_VLOOP_TEST_SUBJECTS_STAYS:
      one = (Subject){ middle + 0.02f * wander (t, 0.23),
        one.y + 0.02f * wander (t, 0.41), 2.5f, 0.05f * wander (t, 0.31), 0 };
      break;
    case GST_VLOOP_TEST_SUBJECTS_CROWD:
      add_lanes (self, crowd, G_N_ELEMENTS (crowd), t);
      break;
    case GST_VLOOP_TEST_SUBJECTS_TRAFFIC:
      add_lanes (self, traffic, G_N_ELEMENTS (traffic), t);
      break;
  }
  add (self, one);
}

static void
paint_subject (const GstVloopTestOverlay *self, const Subject *subject,
    gboolean is_shadow, gint row, GstVloopTestColor *pixels)
{
  const gfloat pixel = MAX (self->pixel_width, self->pixel_height);
  const gfloat rx = RADIUS_X * subject->size, ry = RADIUS_Y * subject->size;
  const gfloat reach = 1.2f * rx + pixel;
  const gfloat centre = subject->x + (is_shadow ? SHADOW_X : 0);
  const gfloat y = (row + 0.5f) * self->pixel_height - subject->y -
      (is_shadow ? SHADOW_Y : 0);

  if (fabsf (y) > reach)
    return;

  /* Made a unit vector, so that turning keeps the area. */
  gfloat c = cosine (subject->angle), s = sine (subject->angle);
  const gfloat length = sqrtf (c * c + s * s);
  c /= length;
  s /= length;

  const gfloat shade = subject->number % 2 == 0 ? 110 : 36;
  const gfloat texture_x = pick (self->seed, subject->number, 0, 1);
  const gint first = MAX ((centre - reach) / self->pixel_width, 0);
  const gint end = MIN ((centre + reach) / self->pixel_width + 1, self->width);

  for (gint i = first; i < end; i++) {
    const gfloat x = (i + 0.5f) * self->pixel_width - centre;
    const gfloat along = x * c + y * s, across = y * c - x * s;
    const gfloat radius = sqrtf (
        along * along / (rx * rx) + across * across / (ry * ry));

    if (is_shadow) {
      pixels[i] = color_mix (
          pixels[i], RGB (0, 0, 0), SHADOW_DEPTH * ease (1.2f, 0.7f, radius));
    } else {
      const gfloat grey = shade +
          TEXTURE_CONTRAST *
              gst_vloop_test_texture_at (
                  &self->texture, texture_x + along, across);

      pixels[i] = color_mix (pixels[i], RGB (grey, grey + 110, grey),
          coverage ((1 - radius) * ry, pixel));
    }
  }
}

void
gst_vloop_test_overlay_paint_row (
    const GstVloopTestOverlay *self, gint row, GstVloopTestColor *pixels)
{
  for (guint i = 0; i < self->n_subjects; i++)
    paint_subject (self, &self->subjects[i], TRUE, row, pixels);
  for (guint i = 0; i < self->n_subjects; i++)
    paint_subject (self, &self->subjects[i], FALSE, row, pixels);
}
