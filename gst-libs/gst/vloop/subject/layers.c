/* Draws the subjects over a frame of the scenery.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "layers.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/render/morph.h>

#include "overlay.h"
#include "playback.h"

#define CELL_SHIFT 2 /* Of the flow, in proxy pixels. */

struct _GstVloopLayers
{
  const GstVloopSubjects *subjects;
  GstVloopGrid grid;
  /* [whether it is a wrap][the earlier frame], where one is needed. */
  GstVloopMotion **flows[2];
};

/* A subject as one frame of the loop shows it. */
typedef struct
{
  const GstVloopSubject *subject;
  GstVloopPose pose;
  guint8 opacity;
  gboolean is_tight; /* Without its zone. */
} Appearance;

typedef struct
{
  GstVloopLayers *layers;
  GstVloopMorpher *morpher;
  gboolean is_wrap;
} Task;

static GstVloopMotion **
find_flow (const GstVloopLayers *self, const GstVloopPose *pose)
{
  return &self->flows[pose->flow_to < pose->flow_from]
                     [MIN (pose->flow_from, pose->flow_to)];
}

static void
measure_flow (guint t, guint worker, gpointer data)
{
  const Task *task = data;
  const GstVloopLayers *self = task->layers;
  GstVloopMotion *motions = self->flows[task->is_wrap][t];

  if (motions == NULL)
    return;

  const gsize n_cells = gst_vloop_grid_get_size (&self->grid);
  g_autofree gfloat *errors = task->is_wrap ? g_new (gfloat, 2 * n_cells)
                                            : NULL;
  gst_vloop_morpher_measure (task->morpher, worker,
      task->is_wrap ? t + self->subjects->cycle : t, task->is_wrap ? t : t + 1,
      motions, errors, errors ? errors + n_cells : NULL);
  /* Water in the zone would only be made to swim. */
  if (task->is_wrap)
    gst_vloop_motions_confine (motions, &self->grid, errors, errors + n_cells);
}

static gboolean
measure_flows (GstVloopLayers *self, const GstVloopProxy *proxy,
    GstVloopTreatment treatment, GstVloopJob *job, GError **error)
{
  const GstVloopSubjects *subjects = self->subjects;
  const gboolean is_wrap = treatment == GST_VLOOP_TREATMENT_MORPH;
  gboolean is_needed = FALSE;

  self->flows[is_wrap] = g_new0 (GstVloopMotion *, subjects->n_frames);
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    for (gint n = 0; n < subjects->cycle && subject->treatment == treatment;
         n++) {
      const GstVloopPose pose = gst_vloop_subject_get_pose (
          subjects, subject, n);

      if (pose.flow_from == pose.flow_to || *find_flow (self, &pose) != NULL)
        continue;
      is_needed = TRUE;
      *find_flow (self, &pose) = g_try_new (
          GstVloopMotion, gst_vloop_grid_get_size (&self->grid));
      if (*find_flow (self, &pose) == NULL) {
        gst_vloop_memory_set_error (error);
        return FALSE;
      }
    }
  }
  if (!is_needed)
    return TRUE;

  g_autoptr (GstVloopMorpher)
      morpher = gst_vloop_morpher_new (proxy, &self->grid, is_wrap, job, error);
  return morpher != NULL &&
      gst_vloop_job_run (job, subjects->n_frames, measure_flow,
          &(Task){ self, morpher, is_wrap }, error);
}

GstVloopLayers *
gst_vloop_layers_new (const GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopLayers) self = g_new0 (GstVloopLayers, 1);

  self->subjects = subjects;
  self->grid = gst_vloop_cells_get_grid (proxy, CELL_SHIFT);
  return measure_flows (self, proxy, GST_VLOOP_TREATMENT_BOUNCE, job, error) &&
          measure_flows (self, proxy, GST_VLOOP_TREATMENT_MORPH, job, error)
      ? g_steal_pointer (&self)
      : NULL;
}

void
gst_vloop_layers_free (GstVloopLayers *self)
{
  for (guint k = 0; k < G_N_ELEMENTS (self->flows); k++) {
    for (gint t = 0; self->flows[k] != NULL && t < self->subjects->n_frames;
         t++)
      g_free (self->flows[k][t]);
    g_free (self->flows[k]);
  }
  g_free (self);
}

static void
add_frame (GArray *list, const GstVloopSubject *subject, gint t, guint8 opacity,
    gboolean is_tight)
{
  const Appearance appearance = { subject, { .frames = { t, t } }, opacity,
    is_tight };

  if (opacity > 0)
    g_array_append_val (list, appearance);
}

static GArray *
list_appearances (
    const GstVloopSubjects *subjects, gint n, gboolean with_removed)
{
  GArray *list = g_array_new (FALSE, FALSE, sizeof (Appearance));
  const gint cycle = subjects->cycle;

  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    const GstVloopTube *tube = subject->tube;

    if (subject->treatment == GST_VLOOP_TREATMENT_FREEZE) {
      /* Without a core, there is no telling where in its zone it ends. */
      add_frame (list, subject, subject->still, G_MAXUINT8,
          gst_vloop_subject_has_core (subject));
    } else if (subject->treatment >= GST_VLOOP_TREATMENT_MORPH) {
      const Appearance appearance = { subject,
        gst_vloop_subject_get_pose (subjects, subject, n), G_MAXUINT8, FALSE };

      g_array_append_val (list, appearance);
    }

    /* A passage that outlasts the cycle shows more than once. */
    for (guint i = (n + cycle - (subject->delay + tube->first) % cycle) % cycle;
         i < tube->shapes->len; i += cycle)
      add_frame (list, subject, tube->first + i,
          MAX (subject->opacities[i],
              with_removed && subject->treatment == GST_VLOOP_TREATMENT_REMOVE),
          !gst_vloop_subject_passes (subject));
  }
  return list;
}

void
gst_vloop_layers_list_frames (
    const GstVloopLayers *self, guint64 n, GArray *frames)
{
  g_autoptr (GArray) list = list_appearances (
      self->subjects, n % self->subjects->cycle, FALSE);

  for (guint i = 0; i < 2 * list->len; i++) {
    const guint t = g_array_index (list, Appearance, i / 2).pose.frames[i % 2];
    guint k = 0;

    while (k < frames->len && g_array_index (frames, guint, k) != t)
      k++;
    if (k == frames->len)
      g_array_append_val (frames, t);
  }
}

/* What stays is at the back and what fades in front; among the others, the
 * lower in the picture is the nearer. */
static gint
get_depth (const Appearance *self)
{
  const GstVloopShape *shape = gst_vloop_tube_get_shape (
      self->subject->tube, self->pose.frames[0]);

  if (self->is_tight && self->pose.frames[0] == self->subject->still)
    return -2;
  return (G_MAXUINT8 - self->opacity) * GST_VLOOP_PROXY_MAX_SIDE +
      ((gst_vloop_subject_stays (self->subject) && !self->is_tight) ||
                  shape == NULL
              ? -1
              : shape->box.bottom);
}

static gint
compare_depths (gconstpointer a, gconstpointer b)
{
  return get_depth (a) - get_depth (b);
}

static GstVloopLayer
make_layer (const GstVloopLayers *self, const Appearance *appearance,
    const GstVloopFrameStore *sources)
{
  const GstVloopSubject *subject = appearance->subject;
  const GstVloopPose *pose = &appearance->pose;
  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      subject, pose->frames[0], appearance->is_tight);
  GstVloopLayer layer = {
    .weight = pose->weight,
    .matte = gst_vloop_shape_unite (
        matte, gst_vloop_tube_get_shape (subject->tube, pose->frames[1])),
    .opacity = appearance->opacity,
  };

  for (gint k = 0; k < 2; k++) {
    layer.frames[k] = gst_vloop_frame_store_acquire (sources, pose->frames[k]);
    if (self != NULL && pose->flow_from != pose->flow_to)
      layer.meshes[k] = gst_vloop_motions_to_mesh (
          *find_flow (self, pose), &self->grid, pose->bends[k]);
  }
  return layer;
}

static void
layer_clear (gpointer data)
{
  GstVloopLayer *layer = data;

  g_free (layer->matte);
  gst_vloop_frame_release (layer->frames[0]);
  gst_vloop_frame_release (layer->frames[1]);
  g_clear_pointer (&layer->meshes[0], gst_vloop_mesh_free);
  g_clear_pointer (&layer->meshes[1], gst_vloop_mesh_free);
}

/* @self may be %NULL if nothing in @list is bent. */
static void
draw (const GstVloopLayers *self, GArray *list, const GstVloopMapSize *size,
    const GstVloopFrameStore *sources, const GstVideoInfo *layout,
    guint8 *pixels, GstVloopWorkers *workers)
{
  g_autoptr (GArray)
      layers = g_array_new (FALSE, FALSE, sizeof (GstVloopLayer));

  g_array_set_clear_func (layers, layer_clear);
  g_array_sort (list, compare_depths);
  for (guint i = 0; i < list->len; i++) {
    GstVloopLayer layer = make_layer (
        self, &g_array_index (list, Appearance, i), sources);

    if (layer.matte->area > 0)
      g_array_append_val (layers, layer);
    else
      layer_clear (&layer);
  }
  gst_vloop_overlay_draw ((const GstVloopLayer *) layers->data, layers->len,
      size, layout, pixels, workers);
}

void
gst_vloop_layers_draw (const GstVloopLayers *self, guint64 n,
    const GstVloopFrameStore *sources, const GstVideoInfo *layout,
    guint8 *pixels, GstVloopWorkers *workers)
{
  g_autoptr (GArray) list = list_appearances (
      self->subjects, n % self->subjects->cycle, FALSE);

  draw (self, list, &self->subjects->size, sources, layout, pixels, workers);
}

void
gst_vloop_layers_draw_still (const GstVloopSubjects *subjects,
    const GstVloopFrameStore *sources, const GstVideoInfo *layout,
    guint8 *pixels, GstVloopWorkers *workers)
{
  g_autoptr (GArray) list = g_array_new (FALSE, FALSE, sizeof (Appearance));

  GST_VLOOP_FOREACH_SUBJECT (subject, subjects)
    add_frame (list, subject, subject->still, subject->is_in_still * G_MAXUINT8,
        FALSE);
  draw (NULL, list, &subjects->size, sources, layout, pixels, workers);
}

guint8 *
gst_vloop_layers_draw_map (
    const GstVloopSubjects *subjects, guint64 n, guint n_colours)
{
  g_autoptr (GArray)
      list = list_appearances (subjects, n % subjects->cycle, TRUE);
  guint8 *map = g_malloc0 (gst_vloop_map_get_area (&subjects->size));

  for (guint i = 0; i < list->len; i++) {
    const Appearance *shown = &g_array_index (list, Appearance, i);
    g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
        shown->subject, shown->pose.frames[0], FALSE);

    gst_vloop_shape_paint (matte, map, &subjects->size,
        gst_vloop_subjects_get_index (subjects, shown->subject) % n_colours +
            1);
  }
  return map;
}
