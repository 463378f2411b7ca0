/* A session that makes a video texture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture-session.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/methods/texture/texture-plan-file.h>

#include "texture-session-depth.h"

struct _GstVloopTextureSession
{
  GstVloopSession parent;

  GstVloopTextureParams params;
  GstVloopTexturePlay play;
  GstVloopDepthSettings depth;
};

#define FIELD(member) G_STRUCT_OFFSET (GstVloopTextureSession, member)

G_DEFINE_TYPE (
    GstVloopTextureSession, gst_vloop_texture_session, GST_TYPE_VLOOP_SESSION)

GST_VLOOP_DEFINE_ENUM (GstVloopTransition, gst_vloop_transition,
    { GST_VLOOP_TRANSITION_AUTO, "Whichever of the others hides each jump best",
        "auto" },
    { GST_VLOOP_TRANSITION_CUT, "Change no pixel", "cut" },
    { GST_VLOOP_TRANSITION_CROSSFADE, "Dissolve", "crossfade" },
    { GST_VLOOP_TRANSITION_MORPH, "Dissolve, and move shapes onto each other",
        "morph" },
    { GST_VLOOP_TRANSITION_SEAMS,
        "Each part of the picture dissolves at its own moment", "seams" },
    { GST_VLOOP_TRANSITION_MULTIWAY,
        "Four stretches dissolve into each other all the time, as suits a "
        "waterfall",
        "multiway" })

typedef struct
{
  const GstVloopClip *clip;
  const GstVloopTextureParams *params;
  GstVloopMask *mask;
  gboolean takes_any; /* It needs no good jumps. */
} Request;

static gboolean
is_texture (const GstVloopPlan *plan)
{
  return plan->klass == &gst_vloop_texture_plan_class;
}

/* A texture, or else a loop. */
static GstVloopPlan *
solve (gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;
  g_autoptr (GstVloopPlan) plan = gst_vloop_texture_plan_new (
      request->clip, request->params, job, error);

  if (plan == NULL || request->takes_any ||
      gst_vloop_texture_plan_is_good (plan))
    return g_steal_pointer (&plan);

  const GstVloopLoopExtras extras = { .mask = request->mask };
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  params.loop_duration = request->params->loop_duration;
  /* Any shade but black is a region. */
  if (request->mask != NULL)
    gst_vloop_mask_harden (request->mask, GST_VLOOP_DARKEST_SHADE);
  return gst_vloop_loop_plan_new (request->clip, &params, &extras, job, error);
}

/* These matter only to a clip without good jumps. */
static const gchar *
find_conflict (const GstVloopPlan *plan, gpointer data)
{
  const Request *request = data;
  const gboolean suits = is_texture (plan)
      ? request->takes_any || gst_vloop_texture_plan_is_good (plan)
      : !request->takes_any;

  return suits ? NULL : "focus/dilation/transition";
}

static gboolean
is_steered (GstVloopTextureSession *self)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_on = gst_vloop_steering_is_on (&self->play.steering);
  GST_OBJECT_UNLOCK (self);
  return is_on;
}

static gboolean
is_multiway (GstVloopTextureSession *self)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_on = self->play.transition == GST_VLOOP_TRANSITION_MULTIWAY;
  GST_OBJECT_UNLOCK (self);
  return is_on;
}

/* In the clip's time. With only a duration, that is filled by as few passes as
 * their limit allows. */
static GstClockTime
get_loop_duration (GstVloopSession *session, GstClockTime asked)
{
  const GstVloopTiming timing = gst_vloop_session_get_timing (session);

  if (asked > 0 || timing.duration <= timing.pause)
    return gst_vloop_timing_to_clip_time (&timing, asked);

  const GstClockTime most = gst_vloop_frame_to_time (
      &gst_vloop_session_get_clip (session)->info, GST_VLOOP_MAX_FRAMES);
  const GstClockTime whole = gst_vloop_timing_to_clip_time (
      &timing, timing.duration - timing.pause);
  const GstClockTime pass = timing.duration / ((whole - 1) / most + 1);
  return gst_vloop_timing_to_clip_time (
      &timing, MAX (pass, timing.pause + 1) - timing.pause);
}

static GstVloopPlan *
make_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  GstVloopTextureSession *self = GST_VLOOP_TEXTURE_SESSION (session);
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autoptr (GstVloopMask) mask = NULL;

  GST_OBJECT_LOCK (self);
  GstVloopTextureParams params = self->params;
  GST_OBJECT_UNLOCK (self);

  if (!gst_vloop_session_load_mask (
          session, &clip->info, job, &mask, NULL, error))
    return NULL;
  params.mask = mask;
  params.loop_duration = get_loop_duration (session, params.loop_duration);
  params.shuffles &= params.loop_duration > 0;
  if ((params.loop_duration == 0 || params.shuffles) &&
      !gst_vloop_session_refuse_passes (
          session, _ ("Random play has no passes."), error))
    return NULL;

  Request request = { clip, &params, mask,
    (params.loop_duration == 0 && is_steered (self)) || is_multiway (self) };
  const GstVloopPlanner planner = { solve, find_conflict, &request };
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_texture_plan_key_init (&plan_key, &clip, &params);
  return gst_vloop_session_get_plan (session, &plan_key, &planner, job, error);
}

static GstVloopScene *
make_flat_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);

  GST_OBJECT_LOCK (session);
  GstVloopTexturePlay play = GST_VLOOP_TEXTURE_SESSION (session)->play;
  play.random.seed = session->seed;
  GST_OBJECT_UNLOCK (session);

  if (is_texture (session->plan))
    return gst_vloop_texture_scene_new (session->plan, clip, &play, job, error);

  GST_VLOOP_WARN (session, STREAM, FAILED,
      _ ("The clip has no two frames that are alike enough to jump between, "
         "so it plays as a loop."));
  return gst_vloop_scene_new_in_job (clip, session->plan, job, error);
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopScene) flat = make_flat_scene (session, job, error);

  return flat != NULL ? gst_vloop_depth_settings_apply (
                            &GST_VLOOP_TEXTURE_SESSION (session)->depth,
                            session, flat, job, error)
                      : NULL;
}

static gboolean
check (GstVloopSession *session, GError **error)
{
  return gst_vloop_depth_settings_check (
      &GST_VLOOP_TEXTURE_SESSION (session)->depth, session, error);
}

static gboolean
navigate (GstVloopSession *session, GstEvent *event)
{
  return gst_vloop_depth_settings_navigate (
      &GST_VLOOP_TEXTURE_SESSION (session)->depth, session, event);
}

static void
steer (GstVloopSession *session, GstVloopScene *scene, guint64 n)
{
  GST_OBJECT_LOCK (session);
  const GstVloopSteering steering =
      GST_VLOOP_TEXTURE_SESSION (session)->play.steering;
  GST_OBJECT_UNLOCK (session);

  gst_vloop_texture_scene_steer (
      gst_vloop_depth_settings_steer (
          &GST_VLOOP_TEXTURE_SESSION (session)->depth, session, scene, n),
      &steering);
}

/* Whether there is any steering bears on the plan, as does a multi-way fade. */
static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstVloopTextureSession *self = GST_VLOOP_TEXTURE_SESSION (object);
  const gboolean was_steered = is_steered (self),
                 was_multiway = is_multiway (self);

  gst_vloop_session_set_property (object, id, value, spec);
  if (is_steered (self) != was_steered || is_multiway (self) != was_multiway)
    gst_vloop_session_make_stale (&self->parent, GST_VLOOP_STAGE_PLAN);
}

static void
install_properties (GObjectClass *klass)
{
  const GstVloopTexturePlay defaults = GST_VLOOP_TEXTURE_PLAY_INIT;

  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (play.random.sigma),
      g_param_spec_double ("sigma", "Sigma",
          "Lower takes only the best jumps; higher jumps more often, and less "
          "well "
          "(1 = about every three seconds)",
          0.01, 100, defaults.random.sigma, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (play.random.variety),
      g_param_spec_double ("variety", "Variety",
          "How hard play avoids what it has shown already (0 = not at all)", 0,
          10, defaults.random.variety, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (play.transition),
      g_param_spec_enum ("transition", "Transition", "How jumps are hidden",
          gst_vloop_transition_get_type (), defaults.transition,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.loop_duration),
      g_param_spec_uint64 ("loop-duration", "Loop duration",
          "Play the best loop of exactly this length, in nanoseconds (0 = play "
          "at "
          "random)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.shuffles),
      g_param_spec_boolean ("shuffle", "Shuffle",
          "With loop-duration: play for ever, with that loop's jumps in a new "
          "order each time round",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.max_parts),
      g_param_spec_uint ("max-regions", "Maximum regions",
          "Parts of the picture that may jump independently (1 = the whole "
          "picture "
          "as one)",
          1, GST_VLOOP_MAX_PARTS, 8, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.finds_small_subjects),
      g_param_spec_boolean ("small-subjects", "Small subjects",
          "Look for subjects in as much detail as a loop does, which takes "
          "longer",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install_mask (klass,
      "Image that gives the regions: each patch of one shade is one, and black "
      "is still");
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (play.steering.focus),
      g_param_spec_double ("focus", "Focus",
          "Steer play to this place in the clip, from 0 to 1 (-1 = play all of "
          "it)",
          -1, 1, defaults.steering.focus, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (play.steering.focus_width),
      g_param_spec_double ("focus-width", "Focus width",
          "Share of the clip, round the focus, in which play stays", 0, 1,
          defaults.steering.focus_width, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (play.steering.dilation),
      g_param_spec_double ("dilation", "Dilation",
          "Go through the clip once, in this many times its length, with "
          "motion at "
          "its own speed, and then stay at its end (0 = off)",
          0, 1000, defaults.steering.dilation, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_depth_settings_install (klass, FIELD (depth));
}

static void
gst_vloop_texture_session_init (GstVloopTextureSession *self)
{
}

static void
gst_vloop_texture_session_class_init (GstVloopTextureSessionClass *klass)
{
  GstVloopSessionClass *session_class = &klass->parent_class;

  G_OBJECT_CLASS (klass)->set_property = set_property;
  session_class->file_duration = 60 * GST_SECOND;
  session_class->window = GST_VLOOP_WINDOW_LONG;
  session_class->make_plan = make_plan;
  session_class->make_scene = make_scene;
  session_class->check = check;
  session_class->navigate = navigate;
  session_class->steer = steer;
  session_class->install_properties = install_properties;
  install_properties (G_OBJECT_CLASS (klass));
  gst_vloop_session_install_timing (G_OBJECT_CLASS (klass));
}
