/* The vloopsolve element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-vloopsolve
 * @title: vloopsolve
 * @see_also: vloopanalyze, imagefreeze
 *
 * Collects a few seconds of video, finds a seamless loop in them and plays it
 * for ever. By default each part of the picture wraps at its own moment, so
 * that no frame gives the loop away (Liao et al. 2015).
 *
 * Upstream's end only completes the clip. The output ends after
 * #GstVloopBase:num-buffers or #GstVloopBase:loop-count, or when the
 * application sends EOS.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=waterfall.mp4 ! decodebin ! vloopsolve !
 * videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include <gst/vloop/core/i18n.h>
#include <gst/vloop/loop/loop-plan-file.h>

#include "gstvloopanalysisevent.h"
#include "gstvloopelements.h"
#include "gstvloopmask.h"
#include "gstvloopsolve-private.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_solve_debug);
#define GST_CAT_DEFAULT gst_vloop_solve_debug

enum
{
  PROP_METHOD = 1,
  PROP_EFFORT,
  PROP_MIN_PERIOD,
  PROP_MAX_PERIOD,
  PROP_LOOP_DURATION,
  PROP_FREE_RUN,
  PROP_MASK_LOCATION,
  PROP_STILL_TIME,
  PROP_DYNAMISM,
  PROP_REGION_LEVELS,
  PROP_VIEW,
};

G_DEFINE_TYPE (GstVloopSolve, gst_vloop_solve, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    vloopsolve, "vloopsolve", GST_RANK_NONE, GST_TYPE_VLOOP_SOLVE);

static GType
gst_vloop_method_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_METHOD_PIXEL,
        "Each part of the picture wraps at its own moment", "pixel" },
    { GST_VLOOP_METHOD_CUT,
        "The whole picture jumps between its most similar frames", "cut" },
    { GST_VLOOP_METHOD_CROSSFADE, "The whole picture dissolves", "crossfade" },
    { GST_VLOOP_METHOD_BOUNCE, "Forwards, then backwards", "bounce" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopMethod", values);
}

static GType
gst_vloop_effort_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_EFFORT_FAST, "A coarse grid and one period", "fast" },
    { GST_VLOOP_EFFORT_BALANCED, "A finer grid and two periods", "balanced" },
    { GST_VLOOP_EFFORT_BEST,
        "Every period for every part, and the finest seams, at many times the "
        "solving time",
        "best" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopEffort", values);
}

static GType
gst_vloop_view_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_VIEW_OUTPUT, "The loop", "output" },
    { GST_VLOOP_VIEW_PERIODS,
        "Periods, from green (short) to red (the whole clip); grey is still",
        "periods" },
    { GST_VLOOP_VIEW_STARTS,
        "Start frames, from green (early) to red (late); grey is still",
        "starts" },
    { GST_VLOOP_VIEW_CLASSES,
        "Loopable (green), unloopable (red) and unchanging (white) pixels",
        "classes" },
    { GST_VLOOP_VIEW_MORPHS,
        "Wraps that fade (green) or morph (red); grey is still", "morphs" },
    { GST_VLOOP_VIEW_REGIONS,
        "Regions, each in a colour of its own; grey is still", "regions" },
    { GST_VLOOP_VIEW_THRESHOLDS,
        "The dynamism at which each part wakes, from green (0) to red (1); "
        "grey is still",
        "thresholds" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopView", values);
}

static GstVloopParams
get_params (GstVloopSolve *self)
{
  GST_OBJECT_LOCK (self);
  GstVloopParams params = self->params;
  GST_OBJECT_UNLOCK (self);
  return params;
}

/* Takes @analysis, and returns the one before. */
static GstVloopAnalysis *
swap_analysis (GstVloopSolve *self, GstVloopAnalysis *analysis)
{
  GST_OBJECT_LOCK (self);
  GstVloopAnalysis *before = self->analysis;
  self->analysis = analysis;
  GST_OBJECT_UNLOCK (self);
  return before;
}

static gboolean
gst_vloop_solve_check_settings (GstVloopBase *base, GError **error)
{
  const GstVloopParams params = get_params (GST_VLOOP_SOLVE (base));

  return gst_vloop_params_check (&params, error) &&
      gst_vloop_solve_check_regions (GST_VLOOP_SOLVE (base), error);
}

static void
gst_vloop_solve_input_event (GstVloopBase *base, GstEvent *event)
{
  GstVloopAnalysis *analysis = gst_vloop_analysis_event_parse (event);

  if (analysis != NULL)
    analysis = swap_analysis (GST_VLOOP_SOLVE (base), analysis);
  g_clear_pointer (&analysis, gst_vloop_analysis_unref);
}

typedef struct
{
  const GstVloopClip *clip;
  const GstVloopParams *params;
  const GstVloopLoopExtras *extras;
} Request;

/* Levels are otherwise left until they are needed, but a saved plan has them so
 * that it can be steered at once. */
static GstVloopPlan *
make_plan (
    gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;
  g_autoptr (GstVloopPlan) plan = gst_vloop_loop_plan_new (
      request->clip, request->params, request->extras, job, error);
  GstVloopLoopPlan *loop = (GstVloopLoopPlan *) plan;

  if (plan != NULL && will_be_saved) {
    gst_vloop_job_begin_stage (job, "levels", 0.9);
    loop->levels = gst_vloop_levels_new (
        loop, request->clip->proxy, job, error);
    if (loop->levels == NULL)
      return NULL;
  }
  return g_steal_pointer (&plan);
}

static GstVloopScene *
gst_vloop_solve_solve (GstVloopBase *base, const GPtrArray *clips,
    GstVloopJob *job, GError **error)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (base);
  const GstVloopClip *clip = g_ptr_array_index (clips, 0);
  const GstVloopParams params = get_params (self);
  g_autoptr (GstVloopAnalysis) analysis = swap_analysis (self, NULL);

  GST_DEBUG_OBJECT (self, "solving %u frames, %s an analysis from upstream",
      gst_vloop_clip_get_n_frames (clip), analysis ? "with" : "without");

  GST_OBJECT_LOCK (self);
  g_autofree gchar *location = g_strdup (self->mask_location);
  GstVloopLoopExtras extras = { .analysis = analysis,
    .has_still_time = GST_CLOCK_TIME_IS_VALID (self->still_time),
    .still_time = self->still_time };
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstVloopMask) mask = NULL;
  if (location != NULL) {
    extras.mask = mask = gst_vloop_mask_load (
        location, &clip->info, gst_vloop_job_get_cancellable (job), error);
    if (mask == NULL)
      return NULL;
    gst_vloop_mask_harden (mask, 128);
  }

  const GstVloopPlanner planner = { .solve = make_plan,
    .data = &(Request){ clip, &params, &extras } };
  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_loop_recipe_init (&recipe, &clip, &params, &extras);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_base_get_plan (base, &recipe, &planner, job, error);
  if (plan == NULL)
    return NULL;

  if (gst_vloop_clip_get_n_frames (clip) == 1)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        (_ ("The clip has only one frame, so it plays as a still.")), (NULL));

  GstVloopScene *loop = gst_vloop_scene_new_in_job (clip, plan, job, error);
  if (loop == NULL)
    return NULL;

  g_autoptr (GstVloopScene)
      scene = gst_vloop_dynamism_scene_new (loop, clip, job);
  gst_vloop_job_begin_stage (job, "levels", 1);
  return gst_vloop_solve_adopt_scene (self, scene, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
gst_vloop_solve_finish_frame (
    GstVloopBase *base, GstVloopScene *scene, GstBuffer *buffer)
{
  GstVideoFrame frame;

  GST_OBJECT_LOCK (base);
  const GstVloopView view = GST_VLOOP_SOLVE (base)->view;
  GST_OBJECT_UNLOCK (base);

  if (view != GST_VLOOP_VIEW_OUTPUT &&
      gst_video_frame_map (&frame, &scene->info, buffer,
          GST_MAP_READWRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    gst_vloop_view_paint (view, (const GstVloopLoopPlan *) scene->plan,
        gst_vloop_view_needs_levels (view)
            ? gst_vloop_dynamism_scene_get_levels (scene, NULL)
            : NULL,
        &frame);
    gst_video_frame_unmap (&frame);
  }
}

static void
gst_vloop_solve_stop (GstVloopBase *base)
{
  GstVloopAnalysis *analysis = swap_analysis (GST_VLOOP_SOLVE (base), NULL);

  g_clear_pointer (&analysis, gst_vloop_analysis_unref);
  gst_vloop_solve_adopt_scene (GST_VLOOP_SOLVE (base), NULL, NULL);
}

static void
gst_vloop_solve_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_METHOD:
      self->params.method = g_value_get_enum (value);
      break;
    case PROP_EFFORT:
      self->params.effort = g_value_get_enum (value);
      break;
    case PROP_MIN_PERIOD:
      self->params.min_period = g_value_get_uint64 (value);
      break;
    case PROP_MAX_PERIOD:
      self->params.max_period = g_value_get_uint64 (value);
      break;
    case PROP_LOOP_DURATION:
      self->params.loop_duration = g_value_get_uint64 (value);
      break;
    case PROP_FREE_RUN:
      self->params.free_run = g_value_get_boolean (value);
      break;
    case PROP_MASK_LOCATION:
      g_free (self->mask_location);
      self->mask_location = g_value_dup_string (value);
      break;
    case PROP_STILL_TIME:
      self->still_time = g_value_get_uint64 (value);
      break;
    case PROP_DYNAMISM:
      self->dynamism = g_value_get_double (value);
      break;
    case PROP_REGION_LEVELS:
      gst_vloop_solve_set_region_levels (self, g_value_get_string (value));
      break;
    case PROP_VIEW:
      self->view = g_value_get_enum (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_vloop_solve_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_METHOD:
      g_value_set_enum (value, self->params.method);
      break;
    case PROP_EFFORT:
      g_value_set_enum (value, self->params.effort);
      break;
    case PROP_MIN_PERIOD:
      g_value_set_uint64 (value, self->params.min_period);
      break;
    case PROP_MAX_PERIOD:
      g_value_set_uint64 (value, self->params.max_period);
      break;
    case PROP_LOOP_DURATION:
      g_value_set_uint64 (value, self->params.loop_duration);
      break;
    case PROP_FREE_RUN:
      g_value_set_boolean (value, self->params.free_run);
      break;
    case PROP_MASK_LOCATION:
      g_value_set_string (value, self->mask_location);
      break;
    case PROP_STILL_TIME:
      g_value_set_uint64 (value, self->still_time);
      break;
    case PROP_DYNAMISM:
      g_value_set_double (value, self->dynamism);
      break;
    case PROP_REGION_LEVELS:
      g_value_take_string (value, gst_vloop_solve_get_region_levels (self));
      break;
    case PROP_VIEW:
      g_value_set_enum (value, self->view);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_vloop_solve_finalize (GObject *object)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (object);

  g_free (self->mask_location);
  g_free (self->bad_levels);
  g_array_unref (self->region_levels);
  G_OBJECT_CLASS (gst_vloop_solve_parent_class)->finalize (object);
}

static void
gst_vloop_solve_init (GstVloopSolve *self)
{
  self->still_time = GST_CLOCK_TIME_NONE;
  self->dynamism = 1;
  self->region_levels = g_array_new (
      FALSE, FALSE, sizeof (GstVloopRegionLevel));
  self->params = (GstVloopParams) GST_VLOOP_PARAMS_INIT;
}

static void
gst_vloop_solve_class_init (GstVloopSolveClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);
  const GstVloopParams defaults = GST_VLOOP_PARAMS_INIT;

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_solve_debug, "vloopsolve", 0, "Per-pixel video loops");

  object_class->set_property = gst_vloop_solve_set_property;
  object_class->get_property = gst_vloop_solve_get_property;
  object_class->finalize = gst_vloop_solve_finalize;
  base_class->steer = gst_vloop_solve_steer;
  base_class->navigate = gst_vloop_solve_navigate;
  base_class->check_settings = gst_vloop_solve_check_settings;
  base_class->input_event = gst_vloop_solve_input_event;
  base_class->solve = gst_vloop_solve_solve;
  base_class->finish_frame = gst_vloop_solve_finish_frame;
  base_class->stop = gst_vloop_solve_stop;

  g_object_class_install_property (object_class, PROP_METHOD,
      g_param_spec_enum ("method", "Method", "How to loop",
          gst_vloop_method_get_type (), defaults.method,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_EFFORT,
      g_param_spec_enum ("effort", "Effort",
          "How hard the pixel method searches", gst_vloop_effort_get_type (),
          defaults.effort, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MIN_PERIOD,
      g_param_spec_uint64 ("min-period", "Minimum period",
          "Shortest stretch of the clip that may repeat, in nanoseconds "
          "(0 = a second, or less where the clip or the other settings need "
          "it)",
          0, G_MAXINT64, defaults.min_period, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MAX_PERIOD,
      g_param_spec_uint64 ("max-period", "Maximum period",
          "Longest stretch of the clip that may repeat, in nanoseconds (0 = "
          "the whole clip)",
          0, G_MAXINT64, defaults.max_period, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_LOOP_DURATION,
      g_param_spec_uint64 ("loop-duration", "Loop duration",
          "Exact length of one pass, in nanoseconds; motion is sped up or "
          "slowed down a little to fit (0 = what suits the clip)",
          0, G_MAXINT64, defaults.loop_duration, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_FREE_RUN,
      g_param_spec_boolean ("free-run", "Free run",
          "Let each part keep its own period, with no common length; with "
          "effort=best the whole picture then practically never repeats",
          defaults.free_run, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MASK_LOCATION,
      g_param_spec_string ("mask-location", "Mask location",
          "Image in which white may loop and black is still", NULL,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_STILL_TIME,
      g_param_spec_uint64 ("still-time", "Still time",
          "Time in the input of the frame that still parts show, in "
          "nanoseconds (-1 = put a clean still together from several)",
          0, G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_DYNAMISM,
      g_param_spec_double ("dynamism", "Dynamism",
          "From a still (0), by way of the subtlest motion, to all of it (1)",
          0, 1, 1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_REGION_LEVELS,
      g_param_spec_string ("region-levels", "Region levels",
          "Regions with a dynamism of their own, such as 1=0,3=0.5", NULL,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_VIEW,
      g_param_spec_enum ("view", "View",
          "The loop, or a diagnostic map painted over it",
          gst_vloop_view_get_type (), GST_VLOOP_VIEW_OUTPUT,
          GST_VLOOP_PARAM_FLAGS_PLAYING));

  gst_vloop_solve_install_signals (klass);
  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "Video loop solver",
      "Filter/Effect/Video",
      "Turns a few seconds of video into a seamless endless loop",
      GST_VLOOP_AUTHOR);

  gst_type_mark_as_plugin_api (gst_vloop_method_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_effort_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_view_get_type (), 0);
}
