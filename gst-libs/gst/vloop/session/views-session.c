/* A session that makes one scene of several views.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-session.h"

#include <gst/vloop/base/i18n.h>

#define FIELD(member) G_STRUCT_OFFSET (GstVloopViewsSession, member)

G_DEFINE_TYPE (
    GstVloopViewsSession, gst_vloop_views_session, GST_TYPE_VLOOP_SESSION)

GST_VLOOP_DEFINE_ENUM (GstVloopMetric, gst_vloop_metric,
    { GST_VLOOP_METRIC_L2, "The difference of their pixels", "l2" },
    { GST_VLOOP_METRIC_FLOW,
        "The mean optical flow between them, near l2's best; slower", "flow" },
    { GST_VLOOP_METRIC_FULL_FLOW,
        "The mean optical flow of every pair of frames; slowest", "full-flow" })

GST_VLOOP_DEFINE_ENUM (GstVloopPathShape, gst_vloop_path_shape,
    { GST_VLOOP_PATH_AUTO, "A ring if the last view is next to the first",
        "auto" },
    { GST_VLOOP_PATH_OPEN, "From the first view to the last", "open" },
    { GST_VLOOP_PATH_RING, "From the first view round to itself", "ring" })

static gboolean
check (GstVloopSession *session, GError **error)
{
  return gst_vloop_session_refuse_passes (
      session, _ ("Views play at random, and never repeat."), error);
}

static gboolean
arrange (GstVloopSession *session, GPtrArray *clips, GstVloopJob *job,
    GError **error)
{
  g_autofree gchar *plan_location = NULL;
  gboolean splits;

  g_object_get (
      session, "split", &splits, "plan-location", &plan_location, NULL);
  return !splits || clips->len > 1 ||
      gst_vloop_views_split (clips,
          !gst_vloop_views_plan_ignores_turns (plan_location), job, error);
}

typedef struct
{
  const GPtrArray *clips;
  GstVloopViewsParams params;
} Request;

static GstVloopPlan *
solve (gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;

  return gst_vloop_views_plan_new (
      request->clips, &request->params, job, error);
}

static void
warn_of_dissolves (GstVloopSession *self, const GstVloopViewsPlan *plan)
{
  const GPtrArray *names = self->names;

  for (guint i = 0; i < plan->n_gaps; i++) {
    const guint next = (i + 1) % plan->n_views;

    if (plan->gaps[i].is_related)
      continue;
    if (names->len == plan->n_views)
      GST_VLOOP_WARN (self, STREAM, FAILED,
          _ ("%s and %s have too little in common, so they are dissolved."),
          (gchar *) names->pdata[i], (gchar *) names->pdata[next]);
    else
      GST_VLOOP_WARN (self, STREAM, FAILED,
          _ ("Views %u and %u have too little in common, so they are "
             "dissolved."),
          i + 1, next + 1);
  }
}

static GPtrArray *
conform (GstVloopSession *session, const GPtrArray *clips, GstVloopJob *job,
    GError **error)
{
  gboolean is_synchronized;

  g_object_get (session, "synchronized", &is_synchronized, NULL);
  return gst_vloop_views_conform (clips, is_synchronized, job, error);
}

static GstVloopPlan *
make_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopMask) mask = NULL;

  GST_OBJECT_LOCK (session);
  Request request = { session->clips,
    GST_VLOOP_VIEWS_SESSION (session)->params };
  GST_OBJECT_UNLOCK (session);

  if (!gst_vloop_session_load_mask (session,
          &gst_vloop_session_get_clip (session)->info, job, &mask, NULL, error))
    return NULL;
  request.params.mask = mask;

  const GstVloopPlanner planner = { solve, NULL, &request };
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_views_plan_key_init (&plan_key, session->clips, &request.params);

  GstVloopPlan *plan = gst_vloop_session_get_plan (
      session, &plan_key, &planner, job, error);
  if (plan != NULL)
    warn_of_dissolves (session, (const GstVloopViewsPlan *) plan);
  return plan;
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopViewsSession *self = GST_VLOOP_VIEWS_SESSION (session);
  const GstVloopViewsPlan *plan = (const GstVloopViewsPlan *) session->plan;

  GST_OBJECT_LOCK (self);
  const GstVloopRandomParams random = { session->seed, 1, 1 };
  self->state.width = gst_vloop_session_get_clip (session)->info.width;
  self->state.is_ring = plan->n_gaps == plan->n_views;
  GST_OBJECT_UNLOCK (self);

  GstVloopScene *scene = gst_vloop_views_scene_new (
      session->plan, session->clips, &random, job, error);
  /* The audio may be asked for before any frame is. */
  if (scene != NULL)
    gst_vloop_views_session_steer (session, scene, 0);
  return scene;
}

static void
stop (GstVloopSession *session)
{
  GstVloopViewsSession *self = GST_VLOOP_VIEWS_SESSION (session);

  GST_OBJECT_LOCK (self);
  memset (&self->state, 0, sizeof self->state);
  GST_OBJECT_UNLOCK (self);
}

static void
install_controls (GObjectClass *klass)
{
  const GstVloopSteering steering = GST_VLOOP_STEERING_INIT;

  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (position),
      g_param_spec_double ("position", "Position",
          "Where the viewer stands, from the first view (0) to the last (1), "
          "or in a ring to the first again",
          0, 1, 0, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (state.shown),
      g_param_spec_double ("shown-position", "Shown position",
          "The position of the latest frame, sweep included", 0, 1, 0,
          GST_VLOOP_PARAM_READABLE));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (sweep_duration),
      g_param_spec_uint64 ("sweep-duration", "Sweep duration",
          "Set out from position, and go there and back or once round in this "
          "many nanoseconds (0 = stay)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (is_interactive),
      g_param_spec_boolean ("interactive", "Interactive",
          "Let a drag and the left and right keys set position, and up and "
          "down focus",
          TRUE, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (steering.focus),
      g_param_spec_double ("focus", "Focus",
          "Steer play to this place in every clip, from 0 to 1 (-1 = play all "
          "of it)",
          -1, 1, steering.focus, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (steering.focus_width),
      g_param_spec_double ("focus-width", "Focus width",
          "Share of each clip, round the focus, in which play stays", 0, 1,
          steering.focus_width, GST_VLOOP_PARAM_FLAGS_CONTROL));
}

static void
install_properties (GObjectClass *klass)
{
  install_controls (klass);
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (params.metric),
      g_param_spec_enum ("metric", "Metric",
          "How frames of neighbouring views are compared",
          gst_vloop_metric_get_type (), GST_VLOOP_METRIC_L2,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (params.shape),
      g_param_spec_enum ("path-shape", "Path shape",
          "Whether the cameras' path is closed",
          gst_vloop_path_shape_get_type (), GST_VLOOP_PATH_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP,
      FIELD (params.is_synchronized),
      g_param_spec_boolean ("synchronized", "Synchronized",
          "The clips were filmed together, and frames with the same timestamp "
          "belong together",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP, FIELD (splits),
      g_param_spec_boolean ("split", "Split",
          "If there is only one input, make a view of each place where the "
          "camera stops",
          TRUE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.max_parts),
      g_param_spec_uint ("max-regions", "Maximum regions",
          "Parts of the picture that may play independently, if there is no "
          "mask",
          1, GST_VLOOP_MAX_PARTS, 1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install_mask (klass,
      "Image that gives the regions in the first view: each patch of one shade "
      "is one, and black is still");
}

static void
gst_vloop_views_session_init (GstVloopViewsSession *self)
{
}

static void
gst_vloop_views_session_class_init (GstVloopViewsSessionClass *klass)
{
  GstVloopSessionClass *session_class = &klass->parent_class;

  session_class->file_duration = 120 * GST_SECOND;
  session_class->max_sources = GST_VLOOP_MAX_VIEWS;
  session_class->check = check;
  session_class->arrange = arrange;
  session_class->conform = conform;
  session_class->make_plan = make_plan;
  session_class->make_scene = make_scene;
  session_class->steer = gst_vloop_views_session_steer;
  session_class->navigate = gst_vloop_views_session_navigate;
  session_class->stop = stop;
  session_class->install_properties = install_properties;
  install_properties (G_OBJECT_CLASS (klass));
  gst_vloop_session_install_timing (G_OBJECT_CLASS (klass));
}
