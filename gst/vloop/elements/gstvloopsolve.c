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

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/methods/loop/loop-scene.h>
#include <gst/vloop/subject/requests.h>
#include <gst/vloop/subject/subjects-describe.h>

#include "gstvloopanalysisevent.h"
#include "../base/gstvloopelements.h"
#include "gstvloopsolve-private.h"
#include "gstvloopstill.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_solve_debug);
#define GST_CAT_DEFAULT gst_vloop_solve_debug

G_DEFINE_TYPE (GstVloopSolve, gst_vloop_solve, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    vloopsolve, "vloopsolve", GST_RANK_NONE, GST_TYPE_VLOOP_SOLVE);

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

static GArray *
get_subject_requests (GstVloopSolve *self, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *text = g_utf8_make_valid (
      self->subject_modes != NULL ? self->subject_modes : "", -1);
  const gboolean is_off = self->params.subjects == GST_VLOOP_SUBJECTS_OFF;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GArray) requests = gst_vloop_subject_requests_parse (text);
  if (requests == NULL)
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("subject-modes (\"%s\") should look like 1=keep,3=remove: subjects "
           "from 1 up, each with one of keep, freeze, bounce and remove."),
        text);
  else if (is_off && requests->len > 0)
    g_set_error_literal (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("subject-modes cannot be used while subjects are off."));
  else
    return g_steal_pointer (&requests);
  return NULL;
}

static gboolean
gst_vloop_solve_check_settings (GstVloopBase *base, GError **error)
{
  const GstVloopParams params = get_params (GST_VLOOP_SOLVE (base));
  g_autoptr (GArray)
      requests = get_subject_requests (GST_VLOOP_SOLVE (base), error);

  return requests != NULL && gst_vloop_params_check (&params, error) &&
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

static const gchar *
find_conflict (const GstVloopPlan *plan, gpointer data)
{
  const Request *request = data;

  return ((const GstVloopLoopPlan *) plan)->is_fallback &&
          !request->extras->may_fall_back
      ? "method"
      : NULL;
}

static void
warn_of_subjects (
    GstVloopSolve *self, const GstVloopPlan *plan, const GArray *requests)
{
  const GstVloopSubjects *subjects =
      ((const GstVloopLoopPlan *) plan)->subjects;
  const guint n = subjects != NULL ? subjects->list->len : 0;
  const guint highest = requests->len > 0
      ? g_array_index (requests, GstVloopSubjectRequest, requests->len - 1).id
      : 0;
  g_autoptr (GstStructure) report = gst_structure_new_empty ("report");

  if (highest > n)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        (_ ("There is no subject %u; %u were found."), highest, n), (NULL));

  GST_OBJECT_LOCK (self);
  const gboolean is_still = self->dynamism == 0 &&
      self->region_levels->len == 0;
  GST_OBJECT_UNLOCK (self);

  /* All the advice on subjects is of something that shows. */
  gst_vloop_structure_ensure_array (report, "advice");
  gst_vloop_subjects_describe (subjects, &plan->clip_info, report);
  const GValue *list = gst_structure_get_value (report, "advice");
  for (guint i = 0; i < gst_value_array_get_size (list); i++) {
    const GstStructure *advice = gst_value_get_structure (
        gst_value_array_get_value (list, i));

    if (!is_still ||
        g_str_equal (
            gst_structure_get_string (advice, "code"), "subject-stays"))
      GST_ELEMENT_WARNING (self, STREAM, FAILED,
          ("%s", gst_structure_get_string (advice, "text")), (NULL));
  }
}

/* As when it was painted in red or blue on black. */
static gboolean
is_dark (const GstVloopMask *mask)
{
  for (gsize i = 0; i < (gsize) mask->width * mask->height; i++) {
    if (mask->data[i] >= GST_VLOOP_MASK_MID_GREY)
      return FALSE;
  }
  return TRUE;
}

/* @mask may be %NULL. */
static void
warn_if_still (GstVloopSolve *self, const GstVloopPlan *plan,
    const GstVloopMask *mask, const gchar *location)
{
  if (plan->clip_frames == 1) {
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        (_ ("The clip has only one frame, so it plays as a still.")), (NULL));
  } else if (mask != NULL &&
      gst_vloop_loop_plan_is_still ((const GstVloopLoopPlan *) plan)) {
    g_autofree gchar *shown = g_filename_display_name (location);

    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        (is_dark (mask) ? _ ("The mask \"%s\" has nothing brighter than "
                             "mid-grey, so nothing "
                             "moves.")
                        : _ ("The mask \"%s\" leaves nothing that moves. Paint "
                             "white where the clip moves, or invert the mask."),
            shown),
        (NULL));
  }
}

/* Leaves @still alone if still-location is not set. */
static gboolean
load_still (GstVloopSolve *self, const GstVloopClip *clip, GstVloopJob *job,
    GBytes **still, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *location = g_strdup (self->still_location);
  GST_OBJECT_UNLOCK (self);

  if (location == NULL)
    return TRUE;
  *still = gst_vloop_still_load (
      location, &clip->info, gst_vloop_job_get_cancellable (job), error);
  return *still != NULL;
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

  g_autoptr (GArray) requests = get_subject_requests (self, error);
  if (requests == NULL)
    return NULL;

  GST_OBJECT_LOCK (self);
  GstVloopLoopExtras extras = { .analysis = analysis,
    .subject_requests = requests,
    .may_fall_back = self->method_fallback,
    .mask_feather = self->mask_feather,
    .has_still_time = GST_CLOCK_TIME_IS_VALID (self->still_time),
    .still_time = self->still_time };
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstVloopMask) mask = NULL;
  g_autoptr (GBytes) still = NULL;
  g_autofree gchar *location = NULL;
  if (!gst_vloop_base_load_mask (
          base, &clip->info, job, &mask, &location, error) ||
      !load_still (self, clip, job, &still, error))
    return NULL;
  /* Greys that make no difference must not make a saved plan stale. */
  if (mask != NULL && extras.mask_feather == 0)
    gst_vloop_mask_harden (mask, GST_VLOOP_MASK_MID_GREY);
  extras.mask = mask;

  const GstVloopPlanner planner = { .solve = make_plan,
    .find_conflict = find_conflict,
    .data = &(Request){ clip, &params, &extras } };
  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_loop_recipe_init (&recipe, &clip, &params, &extras);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_base_get_plan (base, &recipe, &planner, job, error);
  if (plan == NULL)
    return NULL;

  warn_if_still (self, plan, mask, location);
  warn_of_subjects (self, plan, requests);

  GstVloopScene *loop = gst_vloop_loop_scene_new_with_still (
      plan, clip, still, job, error);
  if (loop == NULL)
    return NULL;

  g_autoptr (GstVloopScene)
      scene = gst_vloop_dynamism_scene_new (loop, clip, job);
  if (still != NULL)
    gst_vloop_dynamism_scene_set_still (scene, still);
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
        gst_vloop_scene_get_plan_frame (scene, GST_BUFFER_OFFSET (buffer)),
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
gst_vloop_solve_finalize (GObject *object)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (object);

  g_free (self->still_location);
  g_free (self->subject_modes);
  g_free (self->bad_levels);
  g_array_unref (self->region_levels);
  G_OBJECT_CLASS (gst_vloop_solve_parent_class)->finalize (object);
}

static void
gst_vloop_solve_init (GstVloopSolve *self)
{
  self->still_time = GST_CLOCK_TIME_NONE;
  self->method_fallback = TRUE;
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

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_solve_debug, "vloopsolve", 0, "Per-pixel video loops");

  object_class->finalize = gst_vloop_solve_finalize;
  base_class->steer = gst_vloop_solve_steer;
  base_class->navigate = gst_vloop_solve_navigate;
  base_class->check_settings = gst_vloop_solve_check_settings;
  base_class->input_event = gst_vloop_solve_input_event;
  base_class->solve = gst_vloop_solve_solve;
  base_class->finish_frame = gst_vloop_solve_finish_frame;
  base_class->stop = gst_vloop_solve_stop;

  gst_vloop_solve_install_properties (klass);
  gst_vloop_solve_install_signals (klass);
  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "Video loop solver",
      "Filter/Effect/Video",
      "Turns a few seconds of video into a seamless endless loop",
      GST_VLOOP_AUTHOR);
}
