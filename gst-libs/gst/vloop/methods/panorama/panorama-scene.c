/* Playing a panoramic video texture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "panorama-scene.h"

#include <gst/vloop/audio/repeat.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/model/time-map.h>
#include <string.h>

#include "panorama-blend.h"
#include "stitch.h"
#include "tour.h"

#define STEPS GST_VLOOP_TIME_STEPS
/* A tour of a clip with fewer frames a second than a film gets this many. */
#define SLOWEST_TOUR_RATE 23.9
#define TOUR_RATE 30

/* Cells side by side in one row. */
typedef struct
{
  gint cell, n_cells;
} Span;

/* A loop's pixels: its cells, and those round them that it is feathered into.
 */
typedef struct
{
  GArray *spans;
  gsize frame_size;
  guint8 *frames;
} Patch;

typedef struct
{
  GstVloopScene parent;

  const GstVloopPanoramaPlan *plan;
  GstVideoInfo whole; /* The layout of the panorama. */
  guint8 *still;
  Patch patches[GST_VLOOP_MAX_PANORAMA_LOOPS];

  GstVloopViewport viewport;
  gboolean is_still;
  guint64
      instant; /* Of a tour's frame, in %GST_VLOOP_TIME_STEPS of the loops'. */
  gboolean has_own_rate; /* Then @instant counts, and not a frame's number. */
  guint8 *current, *scratch; /* %NULL without a window. */
} PanoramaScene;

static void
panorama_scene_clear (GstVloopScene *scene)
{
  PanoramaScene *self = (PanoramaScene *) scene;

  for (guint i = 0; i < GST_VLOOP_MAX_PANORAMA_LOOPS; i++) {
    g_clear_pointer (&self->patches[i].spans, g_array_unref);
    gst_vloop_table_free (self->patches[i].frames);
  }
  gst_vloop_table_free (self->still);
  gst_vloop_table_free (self->current);
  gst_vloop_table_free (self->scratch);
}

/* Copies a patch's part of @picture to @frame, or with @restores the other way.
 * Returns its size; with no @frame, that is all. */
static gsize
copy_spans (const PanoramaScene *self, const Patch *patch, guint8 *picture,
    guint8 *frame, gboolean restores)
{
  const GstVloopGrid *grid = &self->plan->canvas.grid;
  const GstVloopPicture whole = gst_vloop_picture_wrap (&self->whole, picture);
  gsize size = 0;

  for (gint c = 0; c < whole.n_components; c++) {
    const GstVloopComponent *plane = &whole.components[c];
    const gsize width = plane->step << (plane->depth > 8)
                                    << (grid->shift - plane->shift_x);
    const gint height = 1 << (grid->shift - plane->shift_y);

    /* The first component of a plane takes the others along. */
    for (guint i = 0;
         i < patch->spans->len && self->whole.finfo->poffset[c] == 0; i++) {
      const Span *span = &g_array_index (patch->spans, Span, i);

      for (gint y = 0; y < height; y++, size += span->n_cells * width) {
        guint8 *row = gst_vloop_component_get_row (
                          plane, span->cell / grid->width * height + y) +
            span->cell % grid->width * width;

        if (frame != NULL)
          memcpy (restores ? row : frame + size, restores ? frame + size : row,
              span->n_cells * width);
      }
    }
  }
  return size;
}

/* Mixes @size bytes of @a with @share steps of @b. */
static void
crossfade (guint8 *restrict out, const guint8 *a, const guint8 *b, gsize size,
    gboolean is_deep, gint share)
{
  for (gsize i = 0; i < size && !is_deep; i++)
    out[i] = (guint16) (a[i] * (STEPS - share) + b[i] * share + STEPS / 2) /
        STEPS;
  for (gsize i = 0; i < size / 2 && is_deep; i++)
    ((guint16 *) out)[i] = (((const guint16 *) a)[i] * (STEPS - share) +
                               ((const guint16 *) b)[i] * share + STEPS / 2) /
        STEPS;
}

static void
panorama_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  PanoramaScene *self = (PanoramaScene *) scene;
  guint8 *picture = self->current != NULL ? self->current : pixels;

  if (self->current == NULL)
    memcpy (picture, self->still, self->whole.size);
  for (guint i = 0; i < self->plan->n_loops && !self->is_still; i++) {
    const Patch *patch = &self->patches[i];
    const guint64 instant = self->has_own_rate ? self->instant : n * STEPS,
                  length = self->plan->loops[i].length;
    guint8 *frame = patch->frames +
        instant / STEPS % length * patch->frame_size;

    if (instant % STEPS != 0) {
      crossfade (self->scratch, frame,
          patch->frames + (instant / STEPS + 1) % length * patch->frame_size,
          patch->frame_size, GST_VIDEO_INFO_COMP_DEPTH (&self->whole, 0) > 8,
          instant % STEPS);
      frame = self->scratch;
    }
    copy_spans (self, patch, picture, frame, TRUE);
  }
  if (self->current == NULL)
    return;

  const GstVloopPicture whole = gst_vloop_picture_wrap (
      &self->whole, self->is_still ? self->still : picture);
  const GstVloopPicture scratch = gst_vloop_picture_wrap (
      &self->whole, self->scratch);
  const GstVloopPicture window = gst_vloop_picture_wrap (
      &scene->canvas_layout, pixels);
  gst_vloop_window_draw (&self->plan->canvas, &whole, &self->viewport, &window,
      &scratch, scene->workers);
}

static const GstVloopSceneClass panorama_scene_class = {
  .clear = panorama_scene_clear,
  .render = panorama_scene_render,
  .get_frame = gst_vloop_scene_draw,
};

static GArray *
find_spans (const GstVloopCanvas *canvas, const GstVloopPanoramaLoop *loop)
{
  const gint width = canvas->grid.width,
             n_cells = gst_vloop_grid_get_size (&canvas->grid);
  g_autofree guint8 *is_near = g_new0 (guint8, n_cells);
  GArray *spans = g_array_new (FALSE, FALSE, sizeof (Span));

  for (gint i = 0; i < 9 * loop->n_cells; i++)
    is_near[gst_vloop_grid_get_neighbour (
        &canvas->grid, loop->cells[i / 9], i % 9)] = TRUE;
  for (gint cell = 0; cell < n_cells; cell++) {
    const Span span = { cell, 0 };

    if (is_near[cell] && (cell % width == 0 || !is_near[cell - 1]))
      g_array_append_val (spans, span);
    if (is_near[cell])
      g_array_index (spans, Span, spans->len - 1).n_cells++;
  }
  return spans;
}

static gboolean
make_room (PanoramaScene *self, GError **error)
{
  self->still = gst_vloop_table_alloc (1, self->whole.size);

  gboolean has_memory = self->still != NULL;
  for (guint i = 0; i < self->plan->n_loops && has_memory; i++) {
    Patch *patch = &self->patches[i];
    const guint64 length = self->plan->loops[i].length;

    patch->spans = find_spans (&self->plan->canvas, &self->plan->loops[i]);
    patch->frame_size = copy_spans (self, patch, self->still, NULL, FALSE);
    patch->frames = gst_vloop_table_alloc (patch->frame_size, length);
    has_memory = patch->frames != NULL;
  }
  return gst_vloop_memory_check (has_memory, error);
}

/* Draws the still; or with @of_loops, each loop's frames. */
static gboolean
draw_part (PanoramaScene *self, const GstVloopPanoramaSource *source,
    const GstVloopPanoramaBlend *blend, gboolean of_loops, GstVloopJob *job,
    GError **error)
{
  const GstVloopPanoramaPlan *plan = self->plan;
  const gint n_cells = gst_vloop_grid_get_size (&plan->canvas.grid);
  g_autofree GstVloopTaps *taps = g_new (GstVloopTaps, n_cells);
  g_autofree gint16 *correction = g_new (gint16, 3 * n_cells);
  g_autofree guint8 *is_looping = g_new (guint8, n_cells);
  gst_vloop_autotable guint8 *copy =
      of_loops ? gst_vloop_table_alloc (1, self->whole.size) : NULL;
  guint8 *pixels = of_loops ? copy : self->still;
  g_autoptr (GstVloopSeamPaths) paths = NULL;
  gint n_frames = 1;

  if (!gst_vloop_memory_check (pixels != NULL, error))
    return FALSE;
  if (plan->has_pixel_seams) {
    paths = gst_vloop_seam_paths_new (source,
        gst_vloop_panorama_blend_get_volume (blend), of_loops, job, error);
    if (paths == NULL)
      return FALSE;
  }
  if (of_loops)
    memcpy (pixels, self->still, self->whole.size);
  for (guint i = 0; i < plan->n_loops && of_loops; i++)
    n_frames = MAX (n_frames, plan->loops[i].length);

  const GstVloopStitch stitch = { source, paths, taps, correction,
    of_loops ? is_looping : NULL,
    gst_vloop_picture_wrap (&self->whole, pixels) };
  for (gint n = 0; n < n_frames; n++) {
    if (!gst_vloop_job_check (job, error))
      return FALSE;
    gst_vloop_panorama_blend_get (
        blend, of_loops ? n : -1, taps, correction, is_looping);
    gst_vloop_stitch_draw (&stitch, self->parent.workers);
    for (guint i = 0; i < plan->n_loops && of_loops; i++) {
      const Patch *patch = &self->patches[i];

      if (n < plan->loops[i].length)
        copy_spans (
            self, patch, pixels, patch->frames + n * patch->frame_size, FALSE);
    }
    gst_vloop_job_report (job, of_loops * (n + 1.0) / n_frames);
  }
  return TRUE;
}

static gboolean
draw (PanoramaScene *self, const GstVloopClip *clip, GstVloopJob *job,
    GError **error)
{
  const GstVloopPicture whole = gst_vloop_picture_wrap (
      &self->whole, self->still);

  gst_vloop_job_begin_stage (job, "blend", 0.85);
  g_autoptr (GstVloopPanoramaBlend) blend = gst_vloop_panorama_blend_new (
      self->plan,
      g_steal_pointer (&((GstVloopPanoramaPlan *) self->parent.plan)->volume),
      clip, job, error);
  if (blend == NULL)
    return FALSE;

  gst_vloop_job_begin_stage (job, "draw", 1);
  g_autoptr (GstVloopPanoramaSource)
      source = gst_vloop_panorama_source_new (self->plan, clip, &whole);
  return draw_part (self, source, blend, FALSE, job, error) &&
      (self->plan->n_loops == 0 ||
          draw_part (self, source, blend, TRUE, job, error));
}

GstVloopScene *
gst_vloop_panorama_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  PanoramaScene *self = gst_vloop_scene_alloc (
      &panorama_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  self->plan = (const GstVloopPanoramaPlan *) plan;
  self->viewport = (GstVloopViewport){ 0.5, 0.5, 1 };

  const GstVideoInfo info = gst_vloop_panorama_get_info (
      self->plan, &clip->stream);
  self->whole = *gst_vloop_scene_set_output (scene, &info);
  gst_vloop_scene_forgo_sources (scene);
  if (!make_room (self, error) || !draw (self, clip, job, error))
    return NULL;
  if (clip->audio != NULL)
    scene->track = gst_vloop_audio_track_new_repeating (clip, plan->length,
        self->plan->pan->first + self->plan->pan->n_frames / 2);
  return g_steal_pointer (&scene);
}

gboolean
gst_vloop_scene_is_panorama (const GstVloopScene *scene)
{
  return scene->klass == &panorama_scene_class;
}

gboolean
gst_vloop_panorama_scene_set_window (
    GstVloopScene *scene, gint width, gint height, GError **error)
{
  PanoramaScene *self = (PanoramaScene *) scene;
  const GstVideoInfo info = gst_vloop_info_resize (&scene->info, width, height);

  if (!gst_vloop_clip_check_info (&info, error))
    return FALSE;
  self->current = gst_vloop_table_alloc (1, self->whole.size);
  self->scratch = gst_vloop_table_alloc (1, self->whole.size);
  if (!gst_vloop_memory_check (
          self->current != NULL && self->scratch != NULL, error))
    return FALSE;
  memcpy (self->current, self->still, self->whole.size);
  gst_vloop_scene_set_output (scene, &info);
  return TRUE;
}

guint
gst_vloop_panorama_scene_plan_tour (GstVloopScene *scene,
    const GstVloopViewport *viewport, GstClockTime duration)
{
  const gdouble seconds = duration > 0
      ? (gdouble) duration / GST_SECOND
      : gst_vloop_tour_get_seconds (gst_vloop_panorama_scene_get_canvas (scene),
            scene->info.width, scene->info.height, viewport);
  const gdouble turn = gst_vloop_frames_to_seconds (
      &scene->layout, scene->plan->length);

  scene->n_turns = CLAMP (
      seconds / turn + 0.5, 1, G_MAXINT / 1024 / scene->plan->length);
  if (scene->info.fps_n < SLOWEST_TOUR_RATE * scene->info.fps_d) {
    scene->info.fps_n = TOUR_RATE;
    scene->info.fps_d = 1;
  }
  return gst_vloop_scene_count_frames (scene, 1);
}

void
gst_vloop_panorama_scene_set_tour_frame (GstVloopScene *scene, guint64 n)
{
  PanoramaScene *self = (PanoramaScene *) scene;
  const guint64 length = gst_vloop_scene_count_frames (scene, 1);

  self->has_own_rate = self->current != NULL;
  self->instant = gst_util_uint64_scale (n % length,
      (guint64) scene->n_turns * scene->plan->length * STEPS, length);
}

const GstVloopCanvas *
gst_vloop_panorama_scene_get_canvas (const GstVloopScene *scene)
{
  return &((const PanoramaScene *) scene)->plan->canvas;
}

void
gst_vloop_panorama_scene_set_viewport (
    GstVloopScene *scene, const GstVloopViewport *viewport, gboolean is_still)
{
  ((PanoramaScene *) scene)->viewport = *viewport;
  ((PanoramaScene *) scene)->is_still = is_still;
}
