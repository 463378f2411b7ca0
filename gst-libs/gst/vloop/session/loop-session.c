/* A session that makes a loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-session.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/methods/loop/loop-scene.h>
#include <gst/vloop/subject/requests.h>
#include <gst/vloop/subject/subjects-describe.h>

G_DEFINE_TYPE (
    GstVloopLoopSession, gst_vloop_loop_session, GST_TYPE_VLOOP_SESSION)

/* With the length in the clip's time. */
static GstVloopParams
get_params (GstVloopLoopSession *self)
{
  GST_OBJECT_LOCK (self);
  GstVloopParams params = self->params;
  params.loop_duration = gst_vloop_timing_to_clip_time (
      &self->parent.timing, params.loop_duration);
  GST_OBJECT_UNLOCK (self);
  return params;
}

/* Takes @analysis, and returns the one before. */
static GstVloopAnalysis *
swap_analysis (GstVloopLoopSession *self, GstVloopAnalysis *analysis)
{
  GST_OBJECT_LOCK (self);
  GstVloopAnalysis *before = self->analysis;
  self->analysis = analysis;
  GST_OBJECT_UNLOCK (self);
  return before;
}

static GArray *
get_subject_requests (GstVloopLoopSession *self, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *text = g_utf8_make_valid (
      self->subject_modes != NULL ? self->subject_modes : "", -1);
  const gboolean is_off = self->params.subjects == GST_VLOOP_SUBJECTS_OFF;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GArray) requests = gst_vloop_subject_requests_parse (text);
  if (requests == NULL)
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("%s (\"%s\") should look like 1=keep,3=remove: subjects from 1 up, "
           "each with one of keep, freeze, bounce and remove."),
        gst_vloop_name_setting ("subject-modes"), text);
  else if (is_off && requests->len > 0)
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("%s cannot be used while subjects are off."),
        gst_vloop_name_setting ("subject-modes"));
  else
    return g_steal_pointer (&requests);
  return NULL;
}

static gboolean
check (GstVloopSession *session, GError **error)
{
  const GstVloopParams params = get_params (GST_VLOOP_LOOP_SESSION (session));
  g_autoptr (GArray)
      requests = get_subject_requests (GST_VLOOP_LOOP_SESSION (session), error);

  return requests != NULL && gst_vloop_params_check (&params, error) &&
      (!params.free_run ||
          gst_vloop_session_refuse_passes (
              session, _ ("One that runs free has no passes."), error)) &&
      gst_vloop_loop_session_check_regions (
          GST_VLOOP_LOOP_SESSION (session), error);
}

void
gst_vloop_loop_session_set_analysis (
    GstVloopLoopSession *self, GstVloopAnalysis *analysis)
{
  g_autoptr (GstVloopAnalysis) before = swap_analysis (self, analysis);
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
solve (gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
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
    GstVloopLoopSession *self, const GstVloopPlan *plan, const GArray *requests)
{
  const GstVloopSubjects *subjects =
      ((const GstVloopLoopPlan *) plan)->subjects;
  const guint n = subjects != NULL ? subjects->list->len : 0;
  const guint highest = requests->len > 0
      ? g_array_index (requests, GstVloopSubjectRequest, requests->len - 1).id
      : 0;
  g_autoptr (GstStructure) report = gst_structure_new_empty ("report");

  if (highest > n)
    GST_VLOOP_WARN (self, LIBRARY, SETTINGS,
        _ ("There is no subject %u; %u were found."), highest, n);

  GST_OBJECT_LOCK (self);
  const gboolean is_still = self->dynamism == 0 &&
      self->region_levels->len == 0;
  GST_OBJECT_UNLOCK (self);

  /* All the advice on subjects is of something that shows. */
  gst_vloop_subjects_describe (subjects, &plan->clip_info, report);
  for (guint i = 0; i < gst_vloop_structure_count (report, "advice"); i++) {
    const GstStructure *advice = gst_vloop_structure_get_entry (
        report, "advice", i);

    if (!is_still ||
        g_str_equal (
            gst_structure_get_string (advice, "code"), "subject-stays"))
      GST_VLOOP_WARN (self, STREAM, FAILED, "%s",
          gst_structure_get_string (advice, "text"));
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
warn_if_still (GstVloopLoopSession *self, const GstVloopPlan *plan,
    const GstVloopMask *mask, const gchar *location)
{
  if (plan->clip_frames == 1) {
    GST_VLOOP_WARN (self, STREAM, FAILED,
        _ ("The clip has only one frame, so it plays as a still."));
  } else if (mask != NULL &&
      gst_vloop_loop_plan_is_still ((const GstVloopLoopPlan *) plan)) {
    g_autofree gchar *shown = g_filename_display_name (location);

    GST_VLOOP_WARN (self, RESOURCE, SETTINGS,
        is_dark (mask) ? _ ("The mask \"%s\" has nothing brighter than "
                            "mid-grey, so nothing "
                            "moves.")
                       : _ ("The mask \"%s\" leaves nothing that moves. Paint "
                            "white where the clip moves, or invert the mask."),
        shown);
  }
}

gboolean
gst_vloop_loop_session_load_still (
    GstVloopLoopSession *self, GstVloopJob *job, GBytes **still, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *location = g_strdup (self->still_location);
  GST_OBJECT_UNLOCK (self);

  if (location == NULL)
    return TRUE;
  *still = gst_vloop_session_load_still (&self->parent, location, job, error);
  return *still != NULL;
}

static GstVloopPlan *
make_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopLoopSession *self = GST_VLOOP_LOOP_SESSION (session);
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  const GstVloopParams params = get_params (self);
  g_autoptr (GstVloopAnalysis) analysis = swap_analysis (self, NULL);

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
  /* A still that is of no use is refused before the long part. */
  if (!gst_vloop_session_load_mask (
          session, &clip->info, job, &mask, &location, error) ||
      !gst_vloop_loop_session_load_still (self, job, &still, error))
    return NULL;
  /* Greys that make no difference must not make a saved plan stale. */
  if (mask != NULL && extras.mask_feather == 0)
    gst_vloop_mask_harden (mask, GST_VLOOP_MASK_MID_GREY);
  extras.mask = mask;

  const GstVloopPlanner planner = { .solve = solve,
    .find_conflict = find_conflict,
    .data = &(Request){ clip, &params, &extras } };
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_loop_plan_key_init (&plan_key, &clip, &params, &extras);

  g_autoptr (GstVloopPlan) plan = gst_vloop_session_get_plan (
      session, &plan_key, &planner, job, error);
  if (plan == NULL ||
      !gst_vloop_loop_session_fit_duration (
          self, &plan, &params, &extras, job, error))
    return NULL;

  warn_if_still (self, plan, mask, location);
  warn_of_subjects (self, plan, requests);
  self->still = g_steal_pointer (&still);
  return g_steal_pointer (&plan);
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopLoopSession *self = GST_VLOOP_LOOP_SESSION (session);
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autoptr (GBytes) still = g_steal_pointer (&self->still);

  if (still == NULL &&
      !gst_vloop_loop_session_load_still (self, job, &still, error))
    return NULL;

  GstVloopScene *loop = gst_vloop_loop_scene_new_with_still (
      session->plan, clip, still, job, error);
  if (loop == NULL)
    return NULL;

  g_autoptr (GstVloopScene)
      scene = gst_vloop_dynamism_scene_new (loop, clip, job);
  if (still != NULL)
    gst_vloop_dynamism_scene_set_still (scene, still);
  gst_vloop_job_begin_stage (job, "levels", 1);
  return gst_vloop_loop_session_adopt_scene (self, scene, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
finish_frame (GstVloopSession *session, GstVloopScene *scene, GstBuffer *buffer)
{
  GstVideoFrame frame;

  GST_OBJECT_LOCK (session);
  const GstVloopView view = GST_VLOOP_LOOP_SESSION (session)->view;
  GST_OBJECT_UNLOCK (session);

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
stop (GstVloopSession *session)
{
  GstVloopLoopSession *self = GST_VLOOP_LOOP_SESSION (session);

  gst_vloop_loop_session_set_analysis (self, NULL);
  gst_vloop_loop_session_adopt_scene (self, NULL, NULL);
}

static void
finalize (GObject *object)
{
  GstVloopLoopSession *self = GST_VLOOP_LOOP_SESSION (object);

  g_free (self->bad_levels);
  g_array_unref (self->region_levels);
  G_OBJECT_CLASS (gst_vloop_loop_session_parent_class)->finalize (object);
}

static void
gst_vloop_loop_session_init (GstVloopLoopSession *self)
{
  self->region_levels = g_array_new (
      FALSE, FALSE, sizeof (GstVloopRegionLevel));
}

static void
gst_vloop_loop_session_class_init (GstVloopLoopSessionClass *klass)
{
  GstVloopSessionClass *session_class = &klass->parent_class;

  G_OBJECT_CLASS (klass)->set_property = gst_vloop_loop_session_set_property;
  G_OBJECT_CLASS (klass)->get_property = gst_vloop_loop_session_get_property;
  G_OBJECT_CLASS (klass)->finalize = finalize;
  session_class->window = GST_VLOOP_WINDOW_SHORT;
  session_class->check = check;
  session_class->make_plan = make_plan;
  session_class->make_scene = make_scene;
  session_class->steer = gst_vloop_loop_session_steer;
  session_class->navigate = gst_vloop_loop_session_navigate;
  session_class->finish_frame = finish_frame;
  session_class->stop = stop;
  session_class->install_properties = gst_vloop_loop_session_install_properties;
  gst_vloop_loop_session_install_properties (G_OBJECT_CLASS (klass));
  gst_vloop_session_install_timing (G_OBJECT_CLASS (klass));
}
