/* Draws the subjects over a frame of the scenery.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "layers.h"

#include <gst/vloop/model/scene-private.h>
#include <gst/vloop/render/morph.h>

#include "overlay.h"
#include "playback.h"

#define CELL_SHIFT 2 /* Of the flow, in proxy pixels. */

struct _GstVloopLayers
{
  const GstVloopSubjects *subjects;
  GstVloopGrid grid;
  /* For bounces and for wraps: the motions at the earlier frame of each pair.
   */
  GPtrArray *flows[2];
};

/* A subject as one frame of the loop shows it. */
typedef struct
{
  const GstVloopSubject *subject;
  GstVloopPose pose;
  guint8 opacity;
  gboolean is_tight; /* Without its zone. */
} Appearance;

/* Those of wraps are confined, as water in the zone would only be made to swim.
 */
static gboolean
measure_flows (GstVloopLayers *self, const GstVloopProxy *proxy,
    GstVloopTreatment treatment, GstVloopJob *job, GError **error)
{
  const GstVloopSubjects *subjects = self->subjects;
  const gboolean is_wrap = treatment == GST_VLOOP_TREATMENT_MORPH;
  g_autofree guint8 *is_needed = g_malloc0 (subjects->n_frames);

  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    for (gint n = 0; n < subjects->cycle && subject->treatment == treatment;
         n++) {
      const GstVloopPose pose = gst_vloop_subject_get_pose (
          subjects, subject, n);

      if (pose.flow_from != pose.flow_to)
        is_needed[MIN (pose.flow_from, pose.flow_to)] = TRUE;
    }
  }
  self->flows[is_wrap] = gst_vloop_measure_motions (proxy, &self->grid,
      is_needed, is_wrap * subjects->cycle, is_wrap, job, error);
  return self->flows[is_wrap] != NULL;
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
  g_clear_pointer (&self->flows[0], g_ptr_array_unref);
  g_clear_pointer (&self->flows[1], g_ptr_array_unref);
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

  for (guint i = 0; i < 2 * list->len; i++)
    gst_vloop_sources_add (
        frames, g_array_index (list, Appearance, i / 2).pose.frames[i % 2]);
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
          self->flows[pose->flow_to < pose->flow_from]
              ->pdata[MIN (pose->flow_from, pose->flow_to)],
          &self->grid, pose->warps[k]);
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
  g_free (layer->meshes[0]);
  g_free (layer->meshes[1]);
}

/* @self may be %NULL if nothing in @list is warped. */
static void
draw (const GstVloopLayers *self, GArray *list, const GstVloopGrid *size,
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
  guint8 *map = g_malloc0 (gst_vloop_grid_get_size (&subjects->size));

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
