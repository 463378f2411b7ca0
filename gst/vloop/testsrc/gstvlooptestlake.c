/* The lake scene: water that mirrors the backdrop, seen through reeds.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <string.h>

#include "gstvlooptestbackdrop.h"
#include "gstvlooptestreeds.h"

#define N_WAVES 48
#define GOLDEN_RATIO 1.618034f

/* A train of waves on the plane of the water. The eye is one unit above it. */
typedef struct
{
  gfloat dx, dz; /* Direction of travel; z points away from the eye. */
  gfloat density; /* Crests per unit. */
  gfloat steepness;
  gfloat start;
  gdouble hertz;
} Wave;

typedef struct
{
  gint width, height;
  gint n_backdrop_rows;
  guint32 seed;
  Wave waves[N_WAVES];
  GstVloopTestBackdrop *backdrop;

  /* The current moment. */
  gdouble seconds;
  const GstVloopTestColor *above;
  GstVloopTestReedMask reeds;

  /* The slope of the water along the current row. */
  gfloat *slope_x, *slope_z;
} Lake;

static void
lake_destroy (gpointer state)
{
  Lake *self = state;

  g_clear_pointer (&self->backdrop, gst_vloop_test_backdrop_free);
  g_free (self->reeds.cover);
  g_free (self->slope_x);
  g_free (self->slope_z);
  g_free (self);
}

static void
init_waves (Wave waves[N_WAVES], guint32 seed)
{
  gfloat density = 0.35f;

  for (gint i = 0; i < N_WAVES; i++) {
    guint32 key = hash (seed, i);

    /* Waves of like length get unlike headings, or they would form a grid. */
    gfloat heading = 0.1f * sine (i * GOLDEN_RATIO + pick (key, 0, 0, 0.2f));

    waves[i] = (Wave){
      .dx = sine (heading),
      .dz = -cosine (heading),
      .density = density,
      .steepness = 0.09f + 0.1f * bell ((density - 4) / 9, 0),
      .start = pick (key, 1, 0, 1),
      /* As in deep water. The roots leave the waves no common period. */
      .hertz = 0.27 * sqrt ((gdouble) density),
    };
    density *= 1.085f;
  }
}

static gpointer
lake_create (gint width, gint height, guint32 seed)
{
  Lake *self = g_new0 (Lake, 1);
  gint n_rows = ceilf (height * LAKE_HORIZON);

  self->width = width;
  self->height = height;
  self->n_backdrop_rows = n_rows;
  self->seed = seed;
  init_waves (self->waves, hash (seed, 0));

  /* The spare byte tells a frame with no room for water from a failure. */
  self->reeds = (GstVloopTestReedMask){ width, height, n_rows,
    g_try_malloc ((gsize) width * (height - n_rows) + 1) };
  self->slope_x = g_try_new (gfloat, width);
  self->slope_z = g_try_new (gfloat, width);
  self->backdrop = gst_vloop_test_backdrop_new (
      width, height, n_rows, hash (seed, 1));
  if (self->reeds.cover == NULL || self->slope_x == NULL ||
      self->slope_z == NULL || self->backdrop == NULL) {
    lake_destroy (self);
    return NULL;
  }
  return self;
}

static void
lake_set_moment (gpointer state, const GstVloopTestMoment *moment)
{
  Lake *self = state;

  self->seconds = moment->seconds;
  self->above = gst_vloop_test_backdrop_paint (self->backdrop, self->seconds);
  gst_vloop_test_reeds_draw (&self->reeds, hash (self->seed, 2), self->seconds);
}

/* Sums the waves along the row that lies @drop below the far shore. */
static void
find_slopes (Lake *self, gfloat drop)
{
  gfloat *restrict slope_x = self->slope_x, *restrict slope_z = self->slope_z;
  gint width = self->width;
  gfloat z = 1 / (drop + 0.05f);
  gfloat pixel_x = z * STAGE_WIDTH / width, pixel_z = z * z / self->height;

  memset (slope_x, 0, width * sizeof *slope_x);
  memset (slope_z, 0, width * sizeof *slope_z);

  for (gint i = 0; i < N_WAVES; i++) {
    Wave wave = self->waves[i];
    gfloat step = wave.density * wave.dx * pixel_x;

    /* Waves fade out before they get too fine for the pixels and alias. */
    gfloat gain = wave.steepness *
        ease (0.5f, 0.2f,
            fabsf (step) + fabsf (wave.density * wave.dz * pixel_z));
    gfloat start = wave.start + wave.density * wave.dz * z -
        step * (width - 1) / 2 - phase_at (self->seconds, wave.hertz);

    if (gain == 0)
      continue;
    for (gint x = 0; x < width; x++) {
      gfloat slope = gain * sine (start + step * x);

      slope_x[x] += slope * wave.dx;
      slope_z[x] += slope * wave.dz;
    }
  }
}

/* The backdrop between its pixels, continued beyond its edges. */
static inline GstVloopTestColor
backdrop_at (const Lake *self, gfloat column, gfloat row)
{
  column = limit (column, 0, self->width - 1);
  row = limit (row, 0, self->n_backdrop_rows - 1);

  gint i = column, j = row;
  gint right = i + 1 < self->width;
  const GstVloopTestColor *a = self->above + (gsize) j * self->width + i;
  const GstVloopTestColor *b = j + 1 < self->n_backdrop_rows ? a + self->width
                                                             : a;

  return color_mix (color_mix (a[0], a[right], column - i),
      color_mix (b[0], b[right], column - i), row - j);
}

static void
paint_water (Lake *self, gint row, GstVloopTestColor *restrict pixels)
{
  gfloat drop = (row + 0.5f) / self->height - LAKE_HORIZON;
  gfloat pixel_width = STAGE_WIDTH / self->width;

  /* The far shore is sheltered, which keeps its reflection legible. */
  gfloat bend = 0.004f + 0.09f * drop;
  gfloat per_path_width = 1 / (0.028f + 0.17f * drop);
  gfloat glitter = ease (-0.01f, 0.05f, drop);
  gfloat mist = 0.3f * ease (0.012f, 0, drop);

  find_slopes (self, drop);

  for (gint i = 0; i < self->width; i++) {
    gfloat sx = self->slope_x[i], sz = self->slope_z[i];
    GstVloopTestColor color = backdrop_at (self,
        i + 0.5f * bend * sx / pixel_width,
        (LAKE_HORIZON - fabsf (drop + bend * sz)) * self->height - 0.5f);

    /* Water mirrors less the more squarely it faces the eye. */
    color = color_mix (color, RGB (12, 24, 54),
        limit (0.14f + 0.62f * drop + (0.03f + 0.16f * drop) * sz, 0, 1));
    color = color_mix (color, RGB (190, 130, 146), mist);

    /* A facet glints if its tilt turns the line of sight to the sun. */
    gfloat aside = ((i + 0.5f) * pixel_width - LAKE_SUN_X) * per_path_width;
    gfloat miss_x = aside + 1.5f * sx;
    gfloat miss_z = 2 * sz + 0.7f + 2.6f * drop;

    color = color_add (color, RGB (70, 36, 4),
        glitter * bell (0.45f * miss_x, 0.35f * miss_z));
    pixels[i] = color_add (color, RGB (330, 220, 110),
        glitter * bell (1.15f * miss_x, 1.9f * miss_z));
  }
}

static void
lake_paint_row (gpointer state, gint row, GstVloopTestColor *pixels)
{
  Lake *self = state;
  gsize width = self->width;

  if (row < self->n_backdrop_rows) {
    memcpy (pixels, self->above + row * width, width * sizeof *pixels);
    return;
  }

  const guint8 *cover = self->reeds.cover +
      (row - self->reeds.first_row) * width;

  paint_water (self, row, pixels);
  for (gsize i = 0; i < width; i++) {
    if (cover[i] > 0)
      pixels[i] = color_mix (pixels[i], RGB (7, 8, 16), cover[i] / 255.0f);
  }
}

const GstVloopTestPainter gst_vloop_test_painter_lake = {
  .create = lake_create,
  .destroy = lake_destroy,
  .set_moment = lake_set_moment,
  .paint_row = lake_paint_row,
};
