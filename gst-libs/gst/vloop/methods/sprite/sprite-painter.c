/* Draws a sprite over a picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-painter.h"

#include <gst/vloop/base/memory.h>
#include <string.h>

#define BAND 32

/* A cutout as a frame's layout holds it: planes, with alpha applied. */
typedef struct
{
  GstVloopCutout cutout;
  guint8 *data;
  GstVloopComponent components[4];
} Cel;

struct _GstVloopSpritePainter
{
  const GstVloopScene *scene;
  const GstVloopKernels *kernels;
  Cel cels[GST_VLOOP_MAX_LAYERS];

  /* Of the sprite being drawn. */
  const GstVloopWalk *walk;
  gfloat scale;
  const GstVloopPicture *canvas;
  GstVloopBox area;
};

static inline guint8
get_blank (gint component)
{
  return component < GST_VIDEO_COMP_A ? 128 : 0;
}

/* With a transparent rim, since the resampler repeats edges. */
static void
cut_layer (guint k, guint worker, gpointer data)
{
  GstVloopSpritePainter *self = data;
  const GstVloopSprite *sprite = self->walk->sprite;
  const gint frame = self->walk->layers[k].frame;
  g_autoptr (GstVloopFrame)
      source = gst_vloop_frame_store_acquire (self->scene->sources, frame);
  Cel *cel = &self->cels[k];

  /* It cannot fail: the memory for the largest box is there. */
  gst_vloop_cutout_cut (&cel->cutout, &sprite->matte, &self->scene->layout,
      source->data, frame, sprite->poses[frame].box, 1);

  const gint width = cel->cutout.width + 2, height = cel->cutout.height + 2;
  for (gint c = 0; c < 4; c++) {
    guint8 *plane = cel->data + (gsize) c * width * height;
    const GstVloopColour *in = cel->cutout.pixels;

    cel->components[c] = (GstVloopComponent){ .data = plane,
      .width = width,
      .height = height,
      .stride = width,
      .step = 1,
      .depth = 8 };
    memset (plane, get_blank (c), (gsize) width * height);
    for (gint y = 1; y < height - 1; y++) {
      for (gint x = 1; x < width - 1; x++, in++)
        plane[y * width + x] = c == GST_VIDEO_COMP_A
            ? in->c[3]
            : (in->c[c] * in->c[3] + 128 * (255 - in->c[3]) + 127) / 255;
    }
  }
}

/* Where in its cel each of a row's pixels lies. The row begins at @start. */
static void
map_row (const GstVloopSpritePainter *self, gint k, GstVloopOffset start,
    gint32 *xs, gint32 *ys)
{
  const GstVloopWalk *walk = self->walk;
  const GstVloopSpritePose *pose = &walk->sprite->poses[walk->layers[k].frame];
  const GstVloopOffset back = { walk->turn.x / self->scale,
    -walk->turn.y / self->scale };
  const GstVloopOffset first = gst_vloop_offset_rotate (
      gst_vloop_offset_add_scaled (start, walk->place, -self->scale), back);
  const gint32 left = (first.x + pose->centre.x - pose->box.left + 1) *
      GST_VLOOP_PLACE_ONE;
  const gint32 top = (first.y + pose->centre.y - pose->box.top + 1) *
      GST_VLOOP_PLACE_ONE;
  const gint32 across = back.x * GST_VLOOP_PLACE_ONE;
  const gint32 down = back.y * GST_VLOOP_PLACE_ONE;

  for (gint i = 0; i < self->area.right - self->area.left; i++) {
    xs[i] = left + i * across;
    ys[i] = top + i * down;
  }
}

/* Colours fade towards grey with their alpha, so what shows through is added
 * as a difference from that. */
static void
lay_row (const GstVloopSpritePainter *self, gint y, const gfloat *sums)
{
  const gint n = self->area.right - self->area.left;
  const gfloat *alphas = sums + (gsize) GST_VIDEO_COMP_A * n;

  for (gint c = 0; c < 4; c++) {
    guint8 *row = gst_vloop_component_get_row (
                      &self->canvas->components[c], y) +
        self->area.left;

    for (gint i = 0; i < n; i++)
      row[i] = gst_vloop_level_round (
          sums[c * n + i] + (1 - alphas[i] / 255) * (row[i] - get_blank (c)));
  }
}

/* A sprite that is made smaller is sampled several times in each pixel. */
static void
draw_band (guint band, guint worker, gpointer data)
{
  const GstVloopSpritePainter *self = data;
  const gint n = self->area.right - self->area.left;
  const gint top = self->area.top + band * BAND;
  const gint side = ceilf (1 / self->scale), n_taps = side * side;
  g_autofree gint32 *places = g_new (gint32, 2 * (gsize) n);
  g_autofree gfloat *sums = g_new (gfloat, 4 * (gsize) n);
  g_autofree guint8 *samples = g_malloc (n);

  for (gint y = top; y < MIN (top + BAND, self->area.bottom); y++) {
    memset (sums, 0, 4 * sizeof *sums * n);
    for (gint j = 0; j < self->walk->n_layers * n_taps; j++) {
      const gint k = j / n_taps, column = j % side, row = j % n_taps / side;
      const gfloat weight = self->walk->layers[k].weight / n_taps;

      map_row (self, k,
          (GstVloopOffset){ self->area.left + ((column + 0.5f) / side - 0.5f),
              y + ((row + 0.5f) / side - 0.5f) },
          places, places + n);
      for (gint c = 0; c < 4; c++) {
        self->kernels->resample (
            samples, &self->cels[k].components[c], places, places + n, n);
        for (gint i = 0; i < n; i++)
          sums[c * n + i] += weight * samples[i];
      }
    }
    lay_row (self, y, sums);
  }
}

void
gst_vloop_sprite_painter_draw (GstVloopSpritePainter *self,
    const GstVloopWalk *walk, gfloat scale, const GstVloopPicture *canvas)
{
  GstVloopWorkers *workers = self->scene->workers;
  GstVloopOffset low, high;

  gst_vloop_walk_get_extent (walk, &low, &high);
  self->walk = walk;
  self->scale = scale;
  self->canvas = canvas;
  self->area = (GstVloopBox){ MAX ((walk->place.x + low.x) * scale, 0),
    MAX ((walk->place.y + low.y) * scale, 0),
    MIN ((walk->place.x + high.x) * scale + 1, canvas->components[0].width),
    MIN ((walk->place.y + high.y) * scale + 1, canvas->components[0].height) };
  if (self->area.left >= self->area.right ||
      self->area.top >= self->area.bottom)
    return;
  gst_vloop_workers_run (workers, walk->n_layers, cut_layer, self);
  gst_vloop_workers_run (workers,
      (self->area.bottom - self->area.top + BAND - 1) / BAND, draw_band, self);
}

void
gst_vloop_sprite_painter_clear_canvas (const GstVloopPicture *canvas)
{
  for (gint c = 0; c < 4; c++) {
    const GstVloopComponent *plane = &canvas->components[c];

    memset (plane->data, get_blank (c), (gsize) plane->stride * plane->height);
  }
}

GstVloopSpritePainter *
gst_vloop_sprite_painter_new (
    const GstVloopScene *scene, GstVloopBox largest, GError **error)
{
  GstVloopSpritePainter *self = g_new0 (GstVloopSpritePainter, 1);
  const gsize size = (gsize) (largest.right + 2) * (largest.bottom + 2);

  self->scene = scene;
  self->kernels = gst_vloop_kernels_get ();
  for (gint k = 0; k < GST_VLOOP_MAX_LAYERS; k++) {
    self->cels[k].data = g_try_malloc_n (size, 4);
    if (self->cels[k].data == NULL ||
        !gst_vloop_cutout_reserve (&self->cels[k].cutout, size)) {
      gst_vloop_sprite_painter_free (self);
      gst_vloop_memory_set_error (error);
      return NULL;
    }
  }
  return self;
}

void
gst_vloop_sprite_painter_free (GstVloopSpritePainter *self)
{
  for (gint k = 0; k < GST_VLOOP_MAX_LAYERS; k++) {
    gst_vloop_cutout_clear (&self->cels[k].cutout);
    g_free (self->cels[k].data);
  }
  g_free (self);
}
