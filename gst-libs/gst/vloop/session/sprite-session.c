/* A session that makes a video sprite.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-session.h"

#include <gst/video/navigation.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/decode/source-reader.h>
#include <gst/vloop/methods/sprite/sprite-plan-file.h>
#include <gst/vloop/methods/sprite/sprite-scene.h>

#include "file-scene.h"

struct _GstVloopSpriteSession
{
  GstVloopSession parent;

  GstVloopMatte matte;
  gchar *subject_numbers, *background_location;
  gboolean keeps_background;
  guint n_copies;
  gdouble scale;
  gdouble target_x, target_y, turn_rate;
  gchar *path_text;
  GArray *path;
  gboolean repeats_path, is_interactive;

  gint width, height; /* Of the output; 0 until it is known. */
  gdouble shown_x, shown_y;
};

#define FIELD(member) G_STRUCT_OFFSET (GstVloopSpriteSession, member)

G_DEFINE_TYPE (
    GstVloopSpriteSession, gst_vloop_sprite_session, GST_TYPE_VLOOP_SESSION)

GST_VLOOP_DEFINE_ENUM (GstVloopMatte, gst_vloop_matte,
    { GST_VLOOP_MATTE_AUTO, "Whichever suits the clip", "auto" },
    { GST_VLOOP_MATTE_ALPHA, "The input's alpha", "alpha" },
    { GST_VLOOP_MATTE_DIFFERENCE,
        "What differs from a still background that the subject moves across",
        "difference" },
    { GST_VLOOP_MATTE_KEY,
        "What differs from the plain colour round the picture's edge", "key" })

static gboolean
get_params (
    GstVloopSession *session, GstVloopSpriteParams *params, GError **error)
{
  g_autofree gchar *numbers = NULL;

  g_object_get (
      session, "matte", &params->matte, "subject-numbers", &numbers, NULL);
  return gst_vloop_sprite_parse_subjects (numbers, params, error);
}

static gboolean
check (GstVloopSession *session, GError **error)
{
  g_autofree gchar *text = NULL;
  g_autoptr (GError) problem = NULL;
  GstVloopSpriteParams params;

  g_object_get (session, "path", &text, NULL);
  GArray *path = gst_vloop_sprite_parse_path (text, &problem);
  g_clear_pointer (&path, g_array_unref);
  if (problem == NULL)
    return get_params (session, &params, error);
  g_propagate_error (error, g_steal_pointer (&problem));
  return FALSE;
}

/* Leaves @background alone if there is none. */
static gboolean
open_background (GstVloopSession *session, GstVloopJob *job,
    GstVloopScene **background, GError **error)
{
  g_autoptr (GstCaps)
      caps = gst_caps_from_string (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS));
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  g_autofree gchar *location = NULL;

  g_object_get (session, "background-location", &location, NULL);
  if (location == NULL)
    return TRUE;

  g_autofree gchar *name = g_filename_display_name (location);
  gst_vloop_decoder_params_locate (&params, location);
  params.wants_audio = FALSE;
  *background = gst_vloop_file_scene_new (
      &params, caps, NULL, gst_vloop_job_get_cancellable (job), error);
  if (*background == NULL)
    g_prefix_error (error, _ ("The background \"%s\" cannot be used: "), name);
  return *background != NULL;
}

/* The receiver chooses the format and the size. That of the background comes
 * first, or else the clip's. */
static gboolean
agree_on_stage (GstVloopSpriteSession *self, GstVloopScene *scene,
    GstVloopScene *background, GError **error)
{
  const GstVideoInfo *info = background ? &background->info : &scene->info;
  GstVloopStageParams params = {
    .width = info->width, .height = info->height, .background = background
  };
  g_autoptr (GstStructure) first = gst_vloop_session_agree_on_size (
      &self->parent, GST_VIDEO_CAPS_MAKE (GST_VLOOP_SPRITE_FORMATS),
      &params.width, &params.height);

  gst_structure_fixate_field_string (first, "format", "BGRA");
  params.format = gst_video_format_from_string (
      gst_structure_get_string (first, "format"));

  GST_OBJECT_LOCK (self);
  self->width = params.width;
  self->height = params.height;
  params.n_copies = self->n_copies;
  params.scale = self->scale;
  params.shows_plate = self->keeps_background;
  GST_OBJECT_UNLOCK (self);
  return gst_vloop_sprite_scene_set_stage (scene, &params, error);
}

typedef struct
{
  const GstVloopClip *clip;
  GstVloopSpriteParams params;
} Request;

static GstVloopPlan *
solve (gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;

  return gst_vloop_sprite_plan_new (
      request->clip, &request->params, job, error);
}

static GstVloopPlan *
make_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  Request request = { .clip = gst_vloop_session_get_clip (session) };
  const GstVloopPlanner planner = { solve, NULL, &request };

  if (!get_params (session, &request.params, error))
    return NULL;

  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_sprite_plan_key_init (&plan_key, &request.clip, &request.params);
  return gst_vloop_session_get_plan (session, &plan_key, &planner, job, error);
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopScene) background = NULL;
  g_autoptr (GstVloopScene) scene = gst_vloop_scene_new_in_job (
      gst_vloop_session_get_clip (session), session->plan, job, error);

  return scene != NULL && open_background (session, job, &background, error) &&
          agree_on_stage (
              GST_VLOOP_SPRITE_SESSION (session), scene, background, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
steer (GstVloopSession *session, GstVloopScene *scene, guint64 n)
{
  GstVloopSpriteSession *self = GST_VLOOP_SPRITE_SESSION (session);

  GST_OBJECT_LOCK (self);
  gst_vloop_sprite_scene_steer (scene,
      &(GstVloopSpriteControls){ .seed = session->seed,
          .has_target = self->target_x >= 0 && self->target_y >= 0,
          .target = { self->target_x, self->target_y },
          .path = self->path,
          .repeats_path = self->repeats_path,
          .turn_rate = self->turn_rate });
  GST_OBJECT_UNLOCK (self);
}

static gboolean
navigate (GstVloopSession *session, GstEvent *event)
{
  GstVloopSpriteSession *self = GST_VLOOP_SPRITE_SESSION (session);
  const GstNavigationEventType type = gst_navigation_event_get_type (event);
  gdouble x, y;

  if ((type != GST_NAVIGATION_EVENT_MOUSE_MOVE &&
          type != GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS &&
          type != GST_NAVIGATION_EVENT_TOUCH_DOWN &&
          type != GST_NAVIGATION_EVENT_TOUCH_MOTION) ||
      !gst_navigation_event_get_coordinates (event, &x, &y) || isnan (x + y))
    return FALSE;

  GST_OBJECT_LOCK (self);
  const gboolean is_used = self->is_interactive && self->width > 0;
  if (is_used) {
    self->target_x = CLAMP (x / self->width, 0, 1);
    self->target_y = CLAMP (y / self->height, 0, 1);
  }
  GST_OBJECT_UNLOCK (self);

  if (is_used) {
    g_object_notify (G_OBJECT (self), "target-x");
    g_object_notify (G_OBJECT (self), "target-y");
  }
  return is_used;
}

static void
finish_frame (GstVloopSession *session, GstVloopScene *scene, GstBuffer *frame)
{
  GstVloopSpriteSession *self = GST_VLOOP_SPRITE_SESSION (session);
  const GstVloopOffset position = gst_vloop_sprite_scene_get_position (scene);

  GST_OBJECT_LOCK (self);
  self->shown_x = position.x;
  self->shown_y = position.y;
  GST_OBJECT_UNLOCK (self);
}

static void
stop (GstVloopSession *session)
{
  GstVloopSpriteSession *self = GST_VLOOP_SPRITE_SESSION (session);

  GST_OBJECT_LOCK (self);
  self->width = self->height = 0;
  self->shown_x = self->shown_y = 0.5;
  GST_OBJECT_UNLOCK (self);
}

/* A bad path stops the session from starting. Later it is only turned down. */
static void
set_path (GstVloopSpriteSession *self, const gchar *text)
{
  g_autoptr (GError) error = NULL;
  GArray *path = gst_vloop_sprite_parse_path (text, &error);

  GST_OBJECT_LOCK (self);
  const gboolean is_refused = error != NULL && self->parent.is_started;
  if (!is_refused) {
    g_free (self->path_text);
    self->path_text = g_strdup (text);
    g_clear_pointer (&self->path, g_array_unref);
    self->path = path;
  }
  GST_OBJECT_UNLOCK (self);

  if (is_refused)
    GST_VLOOP_WARN (self, LIBRARY, SETTINGS, "%s", error->message);
}

/* Subjects are numbered in the part of the source that an analysis takes. */
static void
choose_part (GstVloopSpriteSession *self)
{
  const GstVloopSessionClass *own = GST_VLOOP_SESSION_GET_CLASS (self);
  const GstVloopSessionClass *usual = gst_vloop_sprite_session_parent_class;

  GST_OBJECT_LOCK (self);
  const gboolean is_listed = self->subject_numbers != NULL &&
      *self->subject_numbers != '\0';
  self->parent.window_kind = is_listed ? GST_VLOOP_WINDOW_SHORT : own->window;
  self->parent.capture.file_duration = (is_listed ? usual : own)->file_duration;
  GST_OBJECT_UNLOCK (self);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (g_str_equal (spec->name, "path"))
    set_path (GST_VLOOP_SPRITE_SESSION (object), g_value_get_string (value));
  else
    gst_vloop_session_set_property (object, id, value, spec);
  if (g_str_equal (spec->name, "subject-numbers"))
    choose_part (GST_VLOOP_SPRITE_SESSION (object));
}

static void
finalize (GObject *object)
{
  g_clear_pointer (&GST_VLOOP_SPRITE_SESSION (object)->path, g_array_unref);
  G_OBJECT_CLASS (gst_vloop_sprite_session_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  /* Against a plain background the subject is all there is to go by, and its
   * moves would be taken for shake, jolts and changes of exposure. */
  gst_vloop_session_install_preparation (klass, FALSE);
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (matte),
      g_param_spec_enum ("matte", "Matte",
          "How to tell the subject from the background",
          gst_vloop_matte_get_type (), GST_VLOOP_MATTE_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP,
      FIELD (subject_numbers),
      g_param_spec_string ("subject-numbers", "Subject numbers",
          "Which of the subjects that vloopanalyze lists become sprites, such "
          "as \"2\" or \"1,3\"; with none, the largest thing that moves",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (n_copies),
      g_param_spec_uint ("n-copies", "Copies",
          "How many of each sprite there are; they avoid each other", 1,
          GST_VLOOP_MAX_SPRITES, 1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (scale),
      g_param_spec_double ("scale", "Scale",
          "The size of a sprite, as a multiple of the subject's", 0.05, 8, 1,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (background_location),
      g_param_spec_string ("background-location", "Background location",
          "An image or a video that fills the picture behind the sprites", NULL,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (keeps_background),
      g_param_spec_boolean ("keep-background", "Keep background",
          "Show a still of the clip's own background, unless another is named",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (target_x),
      g_param_spec_double ("target-x", "Target X",
          "Where the sprite is to go, from 0 (left) to 1 (right); negative = "
          "no target",
          -1, 1, -1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (target_y),
      g_param_spec_double ("target-y", "Target Y",
          "Where the sprite is to go, from 0 (top) to 1 (bottom); negative = "
          "no target",
          -1, 1, -1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (path_text),
      g_param_spec_string ("path", "Path",
          "Points to pass through while there is no target, such as "
          "\"0.2,0.2 0.8,0.2 0.5,0.8\"; with neither, the sprite wanders",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (repeats_path),
      g_param_spec_boolean ("repeat-path", "Repeat path",
          "Go on from the path's last point to its first, instead of staying",
          TRUE, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (turn_rate),
      g_param_spec_double ("turn-rate", "Turn rate",
          "Degrees a second by which the sprite may be rotated to steer it; "
          "for subjects filmed from above (0 = never rotate)",
          0, 720, 0, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE,
      FIELD (is_interactive),
      g_param_spec_boolean ("interactive", "Interactive",
          "Let the pointer or a touch set the target", TRUE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (shown_x),
      g_param_spec_double ("shown-x", "Shown X",
          "The sprite's centre in the latest frame, from 0 (left) to 1 (right)",
          0, 1, 0.5, GST_VLOOP_PARAM_READABLE));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (shown_y),
      g_param_spec_double ("shown-y", "Shown Y",
          "The sprite's centre in the latest frame, from 0 (top) to 1 (bottom)",
          0, 1, 0.5, GST_VLOOP_PARAM_READABLE));
}

static void
gst_vloop_sprite_session_init (GstVloopSpriteSession *self)
{
}

static void
gst_vloop_sprite_session_class_init (GstVloopSpriteSessionClass *klass)
{
  GstVloopSessionClass *session_class = &klass->parent_class;

  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->finalize = finalize;
  session_class->file_duration = 60 * GST_SECOND;
  session_class->window = GST_VLOOP_WINDOW_LONG;
  session_class->check = check;
  session_class->make_plan = make_plan;
  session_class->make_scene = make_scene;
  session_class->steer = steer;
  session_class->navigate = navigate;
  session_class->finish_frame = finish_frame;
  session_class->stop = stop;
  session_class->install_properties = install_properties;
  install_properties (G_OBJECT_CLASS (klass));
}
