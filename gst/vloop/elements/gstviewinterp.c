/* The viewinterp element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-viewinterp
 * @title: viewinterp
 * @see_also: videotexture
 *
 * Collects clips of one subject from neighbouring viewpoints, which need not
 * have been filmed at the same time, and plays an endless texture at any
 * #GstViewInterp:position along their path (Levieux et al. 2012).
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 viewinterp name=views ! videoconvert ! autovideosink \
 *     vloopclipsrc location=left.mp4 ! views.sink_0 \
 *     vloopclipsrc location=right.mp4 ! views.sink_1
 * ]|
 * Drag in the window, or press the arrow keys.
 *
 * Since: 0.1
 */

#include <gst/vloop/base/i18n.h>

#include "gstviewinterp-private.h"
#include "../base/gstvloopelements.h"

GST_DEBUG_CATEGORY_STATIC (gst_view_interp_debug);
#define GST_CAT_DEFAULT gst_view_interp_debug

enum
{
  PROP_POSITION = 1,
  PROP_SHOWN_POSITION,
  PROP_SWEEP_DURATION,
  PROP_INTERACTIVE,
  PROP_FOCUS,
  PROP_FOCUS_WIDTH,
  PROP_METRIC,
  PROP_PATH_SHAPE,
  PROP_SYNCHRONIZED,
  PROP_SPLIT,
  PROP_MAX_REGIONS,
};

G_DEFINE_TYPE (GstViewInterp, gst_view_interp, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    viewinterp, "viewinterp", GST_RANK_NONE, GST_TYPE_VIEW_INTERP);

static GType
gst_vloop_metric_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_METRIC_L2, "The difference of their pixels", "l2" },
    { GST_VLOOP_METRIC_FLOW, "The mean optical flow between them; slower",
        "flow" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopMetric", values);
}

static GType
gst_vloop_path_shape_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_PATH_AUTO, "A ring if the last view is next to the first",
        "auto" },
    { GST_VLOOP_PATH_OPEN, "From the first view to the last", "open" },
    { GST_VLOOP_PATH_RING, "From the first view round to itself", "ring" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopPathShape", values);
}

static gboolean
gst_view_interp_arrange (
    GstVloopBase *base, GPtrArray *clips, GstVloopJob *job, GError **error)
{
  GST_OBJECT_LOCK (base);
  const gboolean splits = GST_VIEW_INTERP (base)->splits;
  GST_OBJECT_UNLOCK (base);

  return !splits || clips->len > 1 || gst_vloop_views_split (clips, job, error);
}

typedef struct
{
  const GPtrArray *clips;
  GstVloopViewsParams params;
} Request;

static GstVloopPlan *
make_plan (
    gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;

  return gst_vloop_views_plan_new (
      request->clips, &request->params, job, error);
}

static void
warn_of_dissolves (GstViewInterp *self, const GstVloopViewsPlan *plan)
{
  g_autoptr (GPtrArray) names = gst_view_interp_list_inputs (self);

  for (guint i = 0; i < plan->n_gaps; i++) {
    const guint next = (i + 1) % plan->n_views;

    if (plan->gaps[i].is_related)
      continue;
    if (names->len == plan->n_views)
      GST_ELEMENT_WARNING (self, STREAM, FAILED,
          (_ ("%s and %s have too little in common, so they are dissolved."),
              (gchar *) names->pdata[i], (gchar *) names->pdata[next]),
          (NULL));
    else
      GST_ELEMENT_WARNING (self, STREAM, FAILED,
          (_ ("Views %u and %u have too little in common, so they are "
              "dissolved."),
              i + 1, next + 1),
          (NULL));
  }
}

static GstVloopScene *
gst_view_interp_solve (GstVloopBase *base, const GPtrArray *inputs,
    GstVloopJob *job, GError **error)
{
  GstViewInterp *self = GST_VIEW_INTERP (base);
  const GstVloopChance chance = { gst_vloop_base_get_seed (base), 1, 1 };
  g_autoptr (GstVloopMask) mask = NULL;

  GST_OBJECT_LOCK (self);
  Request request = { .params = self->params };
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GPtrArray) clips = gst_vloop_views_conform (
      inputs, request.params.is_synchronized, job, error);
  if (clips == NULL)
    return NULL;
  request.clips = clips;

  const GstVideoInfo *info = &((GstVloopClip *) clips->pdata[0])->info;
  if (!gst_vloop_base_load_mask (base, info, job, &mask, NULL, error))
    return NULL;
  request.params.mask = mask;

  const GstVloopPlanner planner = { make_plan, NULL, &request };
  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_views_recipe_init (&recipe, clips, &request.params);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_base_get_plan (base, &recipe, &planner, job, error);
  if (plan == NULL)
    return NULL;

  const GstVloopViewsPlan *views = (const GstVloopViewsPlan *) plan;
  GST_DEBUG_OBJECT (self, "%u views of %dx%d, with %u gaps", views->n_views,
      info->width, info->height, views->n_gaps);
  warn_of_dissolves (self, views);
  GST_OBJECT_LOCK (self);
  self->state.width = info->width;
  self->state.is_ring = views->n_gaps == views->n_views;
  GST_OBJECT_UNLOCK (self);
  return gst_vloop_views_scene_new (plan, clips, &chance, job, error);
}

static void
gst_view_interp_stop (GstVloopBase *base)
{
  GstViewInterp *self = GST_VIEW_INTERP (base);

  GST_OBJECT_LOCK (self);
  memset (&self->state, 0, sizeof self->state);
  GST_OBJECT_UNLOCK (self);
}

static gdouble *
find_number (GstViewInterp *self, guint id)
{
  gdouble *const numbers[] = {
    [PROP_POSITION] = &self->position,
    [PROP_SHOWN_POSITION] = &self->state.shown,
    [PROP_FOCUS] = &self->steering.focus,
    [PROP_FOCUS_WIDTH] = &self->steering.focus_width,
  };

  return id < G_N_ELEMENTS (numbers) ? numbers[id] : NULL;
}

static gboolean *
find_switch (GstViewInterp *self, guint id)
{
  gboolean *const switches[] = {
    [PROP_INTERACTIVE] = &self->is_interactive,
    [PROP_SYNCHRONIZED] = &self->params.is_synchronized,
    [PROP_SPLIT] = &self->splits,
  };

  return id < G_N_ELEMENTS (switches) ? switches[id] : NULL;
}

static void
gst_view_interp_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstViewInterp *self = GST_VIEW_INTERP (object);
  gdouble *number = find_number (self, id);
  gboolean *is_on = find_switch (self, id);

  GST_OBJECT_LOCK (self);
  if (number != NULL) {
    *number = g_value_get_double (value);
  } else if (is_on != NULL) {
    *is_on = g_value_get_boolean (value);
  } else if (id == PROP_SWEEP_DURATION) {
    self->sweep_duration = g_value_get_uint64 (value);
  } else if (id == PROP_METRIC) {
    self->params.metric = g_value_get_enum (value);
  } else if (id == PROP_PATH_SHAPE) {
    self->params.shape = g_value_get_enum (value);
  } else if (id == PROP_MAX_REGIONS) {
    self->params.max_parts = g_value_get_uint (value);
  } else if (!gst_vloop_base_set_mask_property (object, id, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_view_interp_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstViewInterp *self = GST_VIEW_INTERP (object);
  const gdouble *number = find_number (self, id);
  const gboolean *is_on = find_switch (self, id);

  GST_OBJECT_LOCK (self);
  if (number != NULL)
    g_value_set_double (value, *number);
  else if (is_on != NULL)
    g_value_set_boolean (value, *is_on);
  else if (id == PROP_SWEEP_DURATION)
    g_value_set_uint64 (value, self->sweep_duration);
  else if (id == PROP_METRIC)
    g_value_set_enum (value, self->params.metric);
  else if (id == PROP_PATH_SHAPE)
    g_value_set_enum (value, self->params.shape);
  else if (id == PROP_MAX_REGIONS)
    g_value_set_uint (value, self->params.max_parts);
  else if (!gst_vloop_base_get_mask_property (object, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_view_interp_finalize (GObject *object)
{
  GstViewInterp *self = GST_VIEW_INTERP (object);

  g_rec_mutex_clear (&self->request_lock);
  G_OBJECT_CLASS (gst_view_interp_parent_class)->finalize (object);
}

static void
gst_view_interp_init (GstViewInterp *self)
{
  g_rec_mutex_init (&self->request_lock);
  self->params.max_parts = 1;
  self->splits = self->is_interactive = TRUE;
  self->steering = (GstVloopSteering) GST_VLOOP_STEERING_INIT;
}

static void
install_controls (GObjectClass *klass)
{
  const GstVloopSteering steering = GST_VLOOP_STEERING_INIT;

  g_object_class_install_property (klass, PROP_POSITION,
      g_param_spec_double ("position", "Position",
          "Where the viewer stands, from the first view (0) to the last (1), "
          "or in a ring to the first again",
          0, 1, 0, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (klass, PROP_SHOWN_POSITION,
      g_param_spec_double ("shown-position", "Shown position",
          "The position of the latest frame, sweep included", 0, 1, 0,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (klass, PROP_SWEEP_DURATION,
      g_param_spec_uint64 ("sweep-duration", "Sweep duration",
          "Set out from position, and go there and back or once round in this "
          "many nanoseconds (0 = stay)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, PROP_INTERACTIVE,
      g_param_spec_boolean ("interactive", "Interactive",
          "Let a drag and the left and right keys set position, and up and "
          "down focus",
          TRUE, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (klass, PROP_FOCUS,
      g_param_spec_double ("focus", "Focus",
          "Steer play to this place in every clip, from 0 to 1 (-1 = play all "
          "of it)",
          -1, 1, steering.focus, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (klass, PROP_FOCUS_WIDTH,
      g_param_spec_double ("focus-width", "Focus width",
          "Share of each clip, round the focus, in which play stays", 0, 1,
          steering.focus_width, GST_VLOOP_PARAM_FLAGS_CONTROL));
}

static void
gst_view_interp_class_init (GstViewInterpClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_view_interp_debug, "viewinterp", 0, "Viewpoint video textures");

  object_class->set_property = gst_view_interp_set_property;
  object_class->get_property = gst_view_interp_get_property;
  object_class->finalize = gst_view_interp_finalize;
  base_class->file_duration = 120 * GST_SECOND;
  base_class->changes_format = TRUE;
  base_class->pages_frames = TRUE;
  base_class->arrange = gst_view_interp_arrange;
  base_class->solve = gst_view_interp_solve;
  base_class->steer = gst_view_interp_steer;
  base_class->navigate = gst_view_interp_navigate;
  base_class->stop = gst_view_interp_stop;

  install_controls (object_class);
  g_object_class_install_property (object_class, PROP_METRIC,
      g_param_spec_enum ("metric", "Metric",
          "How frames of neighbouring views are compared",
          gst_vloop_metric_get_type (), GST_VLOOP_METRIC_L2,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_PATH_SHAPE,
      g_param_spec_enum ("path-shape", "Path shape",
          "Whether the cameras' path is closed",
          gst_vloop_path_shape_get_type (), GST_VLOOP_PATH_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_SYNCHRONIZED,
      g_param_spec_boolean ("synchronized", "Synchronized",
          "The clips were filmed together, and frames with the same timestamp "
          "belong together",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_SPLIT,
      g_param_spec_boolean ("split", "Split",
          "If there is only one input, make a view of each place where the "
          "camera stops",
          TRUE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MAX_REGIONS,
      g_param_spec_uint ("max-regions", "Maximum regions",
          "Parts of the picture that may play independently, if there is no "
          "mask",
          1, GST_VLOOP_MAX_PARTS, 1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_base_install_mask_properties (object_class,
      "Image that gives the regions in the first view: each patch of one shade "
      "is one, and black is still");

  gst_view_interp_set_up_pads (element_class);
  gst_element_class_set_static_metadata (element_class,
      "Viewpoint video texture", "Filter/Editor/Video/Compositor",
      "Plays clips from neighbouring viewpoints as one endless scene, seen "
      "from anywhere between them",
      GST_VLOOP_AUTHOR);

  gst_type_mark_as_plugin_api (gst_vloop_metric_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_path_shape_get_type (), 0);
}
