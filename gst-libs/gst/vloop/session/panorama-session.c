/* A session that makes a panoramic video texture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "panorama-session.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/decode/mask-file.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/methods/panorama/panorama-plan-file.h>

#define CAPS GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS)
#define FIELD(member) G_STRUCT_OFFSET (GstVloopPanoramaSession, member)

G_DEFINE_TYPE (
    GstVloopPanoramaSession, gst_vloop_panorama_session, GST_TYPE_VLOOP_SESSION)

GST_VLOOP_DEFINE_ENUM (GstPanoStitchView, gst_pano_stitch_view,
    { GST_VLOOP_PANORAMA_VIEW_AUTO,
        "A window for a tour, or if downstream asks for a size; else the whole",
        "auto" },
    { GST_VLOOP_PANORAMA_VIEW_WHOLE, "The whole panorama", "whole" },
    { GST_VLOOP_PANORAMA_VIEW_WINDOW,
        "A perspective view, of the size that downstream asks for or else the "
        "clip's",
        "window" },
    { GST_VLOOP_PANORAMA_VIEW_STILL,
        "The whole panorama with nothing moving, to paint a mask on", "still" })

typedef struct
{
  const GstVloopClip *clip;
  GstVloopPanoramaParams params;
  const gchar *mask_location;
} Request;

static GstVloopParams
get_loop_params (const GstVloopPanoramaParams *own)
{
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.min_period = own->min_period;
  params.max_period = own->max_period;
  return params;
}

static gboolean
check (GstVloopSession *session, GError **error)
{
  GstVloopPanoramaParams own = { 0 };

  g_object_get (session, "min-period", &own.min_period, "max-period",
      &own.max_period, NULL);
  const GstVloopParams params = get_loop_params (&own);
  return gst_vloop_params_check (&params, error);
}

/* With no @plan, the mask is for an ordinary loop. */
static gboolean
check_mask (
    const Request *request, const GstVloopPanoramaPlan *plan, GError **error)
{
  const GstVloopMask *mask = request->params.mask;
  const GstVideoInfo info = plan != NULL
      ? gst_vloop_panorama_get_info (plan, &request->clip->info)
      : request->clip->info;
  g_autoptr (GError) problem = NULL;

  if (gst_vloop_mask_check_shape (
          mask, request->mask_location, &info, &problem))
    return TRUE;

  g_autofree gchar *name = g_filename_display_name (request->mask_location);
  if (plan == NULL)
    g_propagate_error (error, g_steal_pointer (&problem));
  else
    g_set_error (error, problem->domain, problem->code,
        _ ("The mask \"%s\" is %dx%d, which is not the shape of the panorama's "
           "%dx%d. Paint it on the panorama's still."),
        name, mask->width, mask->height, info.width, info.height);
  return FALSE;
}

/* A panorama, or else a loop. */
static GstVloopPlan *
solve (gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;
  const GstVloopClip *clip = request->clip;
  const GstVloopMask *mask = request->params.mask;
  g_autoptr (GError) problem = NULL;
  g_autoptr (GstVloopPlan) plan = clip->findings.is_pan
      ? gst_vloop_panorama_plan_new (clip, &request->params, job, &problem)
      : NULL;

  if (problem != NULL) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return NULL;
  }

  if (mask != NULL &&
      !check_mask (request, (const GstVloopPanoramaPlan *) plan, error))
    return NULL;
  if (plan != NULL)
    return g_steal_pointer (&plan);

  const GstVloopParams params = get_loop_params (&request->params);
  return gst_vloop_loop_plan_new (
      clip, &params, &(GstVloopLoopExtras){ .mask = mask }, job, error);
}

static gboolean
is_wanted (GstVloopPanoramaSession *self, const GstVideoInfo *info)
{
  gint width = info->width, height = info->height;

  gst_structure_free (
      gst_vloop_session_agree_on_size (&self->parent, CAPS, &width, &height));
  return width == info->width && height == info->height;
}

/* In the clip's time. Needs the object lock. */
static GstClockTime
get_tour_duration (const GstVloopPanoramaSession *self)
{
  const GstVloopTiming *timing = &self->parent.timing;

  return gst_vloop_timing_to_clip_time (timing,
      self->tour_duration > 0
          ? self->tour_duration
          : timing->duration - MIN (timing->duration, timing->pause));
}

static gboolean
open_window (GstVloopPanoramaSession *self, GstVloopScene *scene, gint width,
    gint height, GError **error)
{
  if (!gst_vloop_panorama_scene_set_window (scene, width, height, error))
    return FALSE;

  GST_OBJECT_LOCK (self);
  self->window = (GstVloopPanoramaViewer){
    .canvas = *gst_vloop_panorama_scene_get_canvas (scene),
    .width = width,
    .height = height,
    .viewport = self->viewport,
    .tours = self->tours
  };
  if (self->tours)
    gst_vloop_panorama_scene_plan_tour (
        scene, &self->viewport, get_tour_duration (self));
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static void
stop (GstVloopSession *session)
{
  GST_OBJECT_LOCK (session);
  GST_VLOOP_PANORAMA_SESSION (session)->window = (GstVloopPanoramaViewer){ 0 };
  GST_OBJECT_UNLOCK (session);
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopPanoramaSession *self = GST_VLOOP_PANORAMA_SESSION (session);
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new_in_job (clip, session->plan, job, error);
  gint width = clip->info.width, height = clip->info.height;

  if (scene == NULL)
    return NULL;
  gst_structure_free (
      gst_vloop_session_agree_on_size (&self->parent, CAPS, &width, &height));

  if (!gst_vloop_scene_is_panorama (scene)) {
    GST_VLOOP_WARN (self, STREAM, FAILED, "%s",
        clip->findings.is_pan || clip->findings.pans
            ? _ ("The camera does not pan far enough, pans aslant or "
                 "cannot be "
                 "followed, so the clip plays as an ordinary loop.")
            : _ ("The camera does not pan, so the clip plays as an "
                 "ordinary loop."));
    return is_wanted (self, &scene->info)
        ? g_steal_pointer (&scene)
        : gst_vloop_scene_new_scaled (scene, clip, width, height, job, error);
  }

  GST_OBJECT_LOCK (self);
  const GstVloopPanoramaView view = self->view;
  const gboolean tours = self->tours;
  GST_OBJECT_UNLOCK (self);
  const gboolean has_window = view == GST_VLOOP_PANORAMA_VIEW_WINDOW ||
      (view == GST_VLOOP_PANORAMA_VIEW_AUTO &&
          (tours || !is_wanted (self, &scene->info)));
  if (!has_window)
    stop (session);
  return !has_window || open_window (self, scene, width, height, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
warn_of_flaws (GstVloopPanoramaSession *self, const GstVloopPanoramaPlan *plan,
    GstClockTime min_period)
{
  g_autofree gchar *lost = gst_vloop_panorama_get_lost_track_warning (plan);
  g_autofree gchar *fast = gst_vloop_panorama_get_fast_pan_warning (
      plan, min_period);

  if (lost != NULL)
    GST_VLOOP_WARN (self, STREAM, FAILED, "%s", lost);
  if (fast != NULL)
    GST_VLOOP_WARN (self, STREAM, FAILED, "%s", fast);
}

/* A duration that is shorter than a loop may be limits the periods. Needs the
 * object lock. */
static GstClockTime
get_max_period (const GstVloopPanoramaSession *self)
{
  const GstVloopTiming *timing = &self->parent.timing;
  const GstClockTime room = gst_vloop_timing_to_clip_time (
      timing, timing->duration - MIN (timing->duration, timing->pause));
  const GstClockTime most = self->max_period > 0
      ? self->max_period
      : GST_VLOOP_PANORAMA_MAX_SECONDS * GST_SECOND;

  return room > 0 && room < most ? MAX (room, self->min_period)
                                 : self->max_period;
}

static gboolean
load_registration_mask (GstVloopPanoramaSession *self, const GstVloopClip *clip,
    GstVloopJob *job, GstVloopMask **mask, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *location = g_strdup (self->registration_mask_location);
  GST_OBJECT_UNLOCK (self);

  if (location == NULL)
    return TRUE;
  *mask = gst_vloop_mask_load (
      location, &clip->info, gst_vloop_job_get_cancellable (job), error);
  if (*mask == NULL)
    return FALSE;
  for (gsize i = 0; i < (gsize) (*mask)->width * (*mask)->height; i++) {
    if ((*mask)->data[i] >= GST_VLOOP_MASK_MID_GREY)
      return TRUE;
  }

  g_autofree gchar *name = g_filename_display_name (location);
  return gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
      _ ("The registration mask \"%s\" is all black. Paint white where the "
         "scenery is."),
      name);
}

/* Whoever masks a subject out knows better than the survey, which sees it. */
static gboolean
expects_pan (GstVloopSession *session)
{
  GST_OBJECT_LOCK (session);
  const gboolean has_mask =
      GST_VLOOP_PANORAMA_SESSION (session)->registration_mask_location != NULL;
  GST_OBJECT_UNLOCK (session);
  return has_mask;
}

static GstVloopPlan *
make_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopPanoramaSession *self = GST_VLOOP_PANORAMA_SESSION (session);
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autoptr (GstVloopMask) mask = NULL;
  g_autoptr (GstVloopMask) registration_mask = NULL;
  g_autofree gchar *location = NULL;

  if (!gst_vloop_session_load_mask (
          session, NULL, job, &mask, &location, error) ||
      !load_registration_mask (self, clip, job, &registration_mask, error))
    return NULL;

  GST_OBJECT_LOCK (self);
  Request request = { clip,
    { self->min_period, get_max_period (self), mask, registration_mask },
    location };
  GST_OBJECT_UNLOCK (self);

  const GstVloopPlanner planner = { .solve = solve, .data = &request };
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_panorama_plan_key_init (&plan_key, &clip, &request.params);

  GstVloopPlan *plan = gst_vloop_session_get_plan (
      session, &plan_key, &planner, job, error);
  if (plan != NULL && plan->klass == &gst_vloop_panorama_plan_class)
    warn_of_flaws (
        self, (const GstVloopPanoramaPlan *) plan, request.params.min_period);
  return plan;
}

static void
install_properties (GObjectClass *klass)
{
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (view),
      g_param_spec_enum ("view", "View", "What to show",
          gst_pano_stitch_view_get_type (), GST_VLOOP_PANORAMA_VIEW_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (viewport.pan),
      g_param_spec_double ("pan", "Pan",
          "Where the window looks, from as far left as it can (0) to as far "
          "right (1); once round a full turn",
          0, 1, 0.5, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (viewport.tilt),
      g_param_spec_double ("tilt", "Tilt",
          "Where the window looks, from as far up as it can (0) to as far down "
          "(1)",
          0, 1, 0.5, GST_VLOOP_PARAM_FLAGS_CONTROL));
  /* It counts at once, but also sets the length of a tour. */
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (viewport.zoom),
      g_param_spec_double ("zoom", "Zoom",
          "How much the window enlarges (1 = the widest view that the panorama "
          "fills)",
          1, GST_VLOOP_PANORAMA_MAX_ZOOM, 1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (tours),
      g_param_spec_boolean ("tour", "Tour",
          "Turn the window slowly to the far end and back, or round a full "
          "turn; that is then one pass",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (tour_duration),
      g_param_spec_uint64 ("tour-duration", "Tour duration",
          "Nanoseconds that a tour takes, rounded to whole loops (0 = so that "
          "things take 15 s to cross the window)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (is_interactive),
      g_param_spec_boolean ("interactive", "Interactive",
          "Let dragging, the wheel and the keys move the window", TRUE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install_mask (klass,
      "Image of the panorama's shape in which white loops and black is still "
      "(default: what moves, loops)");
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP,
      FIELD (registration_mask_location),
      g_param_spec_string ("registration-mask-location",
          "Registration mask location",
          "Image of the clip's shape in which black is not used to follow the "
          "camera (default: all is)",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (min_period),
      g_param_spec_uint64 ("min-period", "Minimum period",
          "Shortest loop of a region, in nanoseconds (0 = 1 s, or down to 0.5 "
          "s where the pan is quick)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (max_period),
      g_param_spec_uint64 ("max-period", "Maximum period",
          "Longest loop of a region, in nanoseconds (0 = 2 s)", 0, G_MAXINT64,
          0, GST_VLOOP_PARAM_FLAGS));
}

static void
gst_vloop_panorama_session_init (GstVloopPanoramaSession *self)
{
  /* For the seams, whose graphs cannot go to the disk, and which read their
   * tables back faster than the pager can let go of them. */
  GST_VLOOP_SESSION (self)->capture.solver_size = (guint64) 88 << 20;
}

static void
gst_vloop_panorama_session_class_init (GstVloopPanoramaSessionClass *klass)
{
  GstVloopSessionClass *session_class = &klass->parent_class;

  session_class->file_duration = 120 * GST_SECOND;
  session_class->window = GST_VLOOP_WINDOW_ALL;
  session_class->takes_pans = TRUE;
  session_class->expects_pan = expects_pan;
  session_class->check = check;
  session_class->make_plan = make_plan;
  session_class->make_scene = make_scene;
  session_class->steer = gst_vloop_panorama_session_steer;
  session_class->navigate = gst_vloop_panorama_session_navigate;
  session_class->stop = stop;
  session_class->install_properties = install_properties;
  install_properties (G_OBJECT_CLASS (klass));
  gst_vloop_session_install_timing (G_OBJECT_CLASS (klass));
}
