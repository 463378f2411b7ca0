/* The videosprite element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-videosprite
 * @title: videosprite
 * @see_also: compositor, vloopsolve
 *
 * Cuts a subject from its background and plays it for ever on a transparent
 * picture, jumping between frames in which it looks and moves alike (Schödl et
 * al. 2000, sections 7.3 and 7.4). It makes for a target, follows a path or
 * wanders, and never leaves the picture.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 compositor name=mix ! videoconvert ! autovideosink
 * videotestsrc ! video/x-raw,width=640,height=480 ! mix. vloopclipsrc
 * location=mouse.mp4 ! videosprite turn-rate=120 ! mix.
 * ]|
 *
 * Since: 0.1
 */

#include <gst/video/navigation.h>
#include <gst/vloop/methods/sprite/sprite-plan-file.h>
#include <gst/vloop/methods/sprite/sprite-scene.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopcapture.h"
#include "../base/gstvloopelements.h"

GST_DEBUG_CATEGORY_STATIC (gst_video_sprite_debug);
#define GST_CAT_DEFAULT gst_video_sprite_debug

#define GST_TYPE_VIDEO_SPRITE (gst_video_sprite_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVideoSprite, gst_video_sprite, GST, VIDEO_SPRITE, GstVloopBase)

struct _GstVideoSprite
{
  GstVloopBase parent;

  /* All under the object lock. */
  GstVloopMatte matte;
  gdouble target_x, target_y, turn_rate;
  gchar *path_text;
  GArray *path;
  gboolean repeats_path, is_interactive;

  gint width, height; /* Of the output; 0 until it is known. */
  GstVloopOffset position;
};

/* Those below the first are the base class's, with other defaults. */
enum
{
  PROP_MATTE = GST_VLOOP_PROP_CAPTURE_LAST,
  PROP_TARGET_X,
  PROP_TARGET_Y,
  PROP_PATH,
  PROP_REPEAT_PATH,
  PROP_TURN_RATE,
  PROP_INTERACTIVE,
  PROP_SHOWN_X,
  PROP_SHOWN_Y,
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS)));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_SPRITE_FORMATS)));

G_DEFINE_TYPE (GstVideoSprite, gst_video_sprite, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    videosprite, "videosprite", GST_RANK_NONE, GST_TYPE_VIDEO_SPRITE);

static GType
gst_vloop_matte_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_MATTE_AUTO, "Whichever suits the clip", "auto" },
    { GST_VLOOP_MATTE_ALPHA, "The input's alpha", "alpha" },
    { GST_VLOOP_MATTE_DIFFERENCE,
        "What differs from a still background that the subject moves across",
        "difference" },
    { GST_VLOOP_MATTE_KEY,
        "What differs from the plain colour round the picture's edge", "key" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopMatte", values);
}

static gboolean
gst_video_sprite_check_settings (GstVloopBase *base, GError **error)
{
  g_autofree gchar *text = NULL;
  g_autoptr (GError) problem = NULL;

  g_object_get (base, "path", &text, NULL);
  GArray *path = gst_vloop_sprite_parse_path (text, &problem);
  g_clear_pointer (&path, g_array_unref);
  if (problem == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&problem));
  return FALSE;
}

/* Downstream chooses the format and the size; the clip's size comes first. */
static gboolean
agree_on_stage (GstVideoSprite *self, GstVloopScene *scene, GError **error)
{
  gint width = scene->info.width, height = scene->info.height;
  g_autoptr (GstStructure)
      first = gst_vloop_agree_on_size (GST_ELEMENT (self), &width, &height);

  gst_structure_fixate_field_string (first, "format", "BGRA");
  GST_DEBUG_OBJECT (self, "the stage is %" GST_PTR_FORMAT, first);

  GST_OBJECT_LOCK (self);
  self->width = width;
  self->height = height;
  GST_OBJECT_UNLOCK (self);
  return gst_vloop_sprite_scene_set_stage (scene,
      gst_video_format_from_string (gst_structure_get_string (first, "format")),
      width, height, error);
}

typedef struct
{
  const GstVloopClip *clip;
  GstVloopMatte matte;
} Request;

static GstVloopPlan *
make_plan (
    gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;

  return gst_vloop_sprite_plan_new (request->clip, request->matte, job, error);
}

static GstVloopScene *
gst_video_sprite_solve (GstVloopBase *base, const GPtrArray *clips,
    GstVloopJob *job, GError **error)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (base);
  const GstVloopClip *clip = g_ptr_array_index (clips, 0);

  GST_OBJECT_LOCK (self);
  const GstVloopMatte matte = self->matte;
  GST_OBJECT_UNLOCK (self);

  const GstVloopPlanner planner = { .solve = make_plan,
    .data = &(Request){ clip, matte } };
  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_sprite_recipe_init (&recipe, &clip, matte);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_base_get_plan (base, &recipe, &planner, job, error);
  g_autoptr (GstVloopScene)
      scene = plan ? gst_vloop_scene_new_in_job (clip, plan, job, error) : NULL;
  return scene != NULL && agree_on_stage (self, scene, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
gst_video_sprite_steer (GstVloopBase *base, GstVloopScene *scene, guint64 n)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (base);
  const guint seed = gst_vloop_base_get_seed (base);

  GST_OBJECT_LOCK (self);
  gst_vloop_sprite_scene_steer (scene,
      &(GstVloopSpriteControls){ .seed = seed,
          .has_target = self->target_x >= 0 && self->target_y >= 0,
          .target = { self->target_x, self->target_y },
          .path = self->path,
          .repeats_path = self->repeats_path,
          .turn_rate = self->turn_rate });
  GST_OBJECT_UNLOCK (self);
}

static gboolean
gst_video_sprite_navigate (GstVloopBase *base, GstEvent *event)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (base);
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
gst_video_sprite_finish_frame (
    GstVloopBase *base, GstVloopScene *scene, GstBuffer *frame)
{
  GST_OBJECT_LOCK (base);
  GST_VIDEO_SPRITE (base)->position = gst_vloop_sprite_scene_get_position (
      scene);
  GST_OBJECT_UNLOCK (base);
}

static void
gst_video_sprite_stop (GstVloopBase *base)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (base);

  GST_OBJECT_LOCK (self);
  self->width = self->height = 0;
  self->position = (GstVloopOffset){ 0.5f, 0.5f };
  GST_OBJECT_UNLOCK (self);
}

/* A bad path stops the element from starting. Later it is only turned down. */
static void
set_path (GstVideoSprite *self, const gchar *text)
{
  g_autoptr (GError) error = NULL;
  GArray *path = gst_vloop_sprite_parse_path (text, &error);

  GST_OBJECT_LOCK (self);
  const gboolean is_refused = error != NULL &&
      GST_STATE (self) > GST_STATE_READY;
  if (!is_refused) {
    g_free (self->path_text);
    self->path_text = g_strdup (text);
    g_clear_pointer (&self->path, g_array_unref);
    self->path = path;
  }
  GST_OBJECT_UNLOCK (self);

  if (is_refused)
    GST_ELEMENT_WARNING (
        self, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
}

static void
gst_video_sprite_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (object);

  if (id < PROP_MATTE) {
    G_OBJECT_CLASS (gst_video_sprite_parent_class)
        ->set_property (object, id, value, pspec);
    return;
  }
  if (id == PROP_PATH) {
    set_path (self, g_value_get_string (value));
    return;
  }

  GST_OBJECT_LOCK (self);
  if (id == PROP_MATTE)
    self->matte = g_value_get_enum (value);
  else if (id == PROP_TARGET_X)
    self->target_x = g_value_get_double (value);
  else if (id == PROP_TARGET_Y)
    self->target_y = g_value_get_double (value);
  else if (id == PROP_REPEAT_PATH)
    self->repeats_path = g_value_get_boolean (value);
  else if (id == PROP_TURN_RATE)
    self->turn_rate = g_value_get_double (value);
  else if (id == PROP_INTERACTIVE)
    self->is_interactive = g_value_get_boolean (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_video_sprite_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (object);

  if (id < PROP_MATTE) {
    G_OBJECT_CLASS (gst_video_sprite_parent_class)
        ->get_property (object, id, value, pspec);
    return;
  }

  GST_OBJECT_LOCK (self);
  if (id == PROP_MATTE)
    g_value_set_enum (value, self->matte);
  else if (id == PROP_TARGET_X)
    g_value_set_double (value, self->target_x);
  else if (id == PROP_TARGET_Y)
    g_value_set_double (value, self->target_y);
  else if (id == PROP_PATH)
    g_value_set_string (value, self->path_text);
  else if (id == PROP_REPEAT_PATH)
    g_value_set_boolean (value, self->repeats_path);
  else if (id == PROP_TURN_RATE)
    g_value_set_double (value, self->turn_rate);
  else if (id == PROP_INTERACTIVE)
    g_value_set_boolean (value, self->is_interactive);
  else if (id == PROP_SHOWN_X)
    g_value_set_double (value, self->position.x);
  else if (id == PROP_SHOWN_Y)
    g_value_set_double (value, self->position.y);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_video_sprite_finalize (GObject *object)
{
  GstVideoSprite *self = GST_VIDEO_SPRITE (object);

  g_free (self->path_text);
  g_clear_pointer (&self->path, g_array_unref);
  G_OBJECT_CLASS (gst_video_sprite_parent_class)->finalize (object);
}

static void
gst_video_sprite_init (GstVideoSprite *self)
{
  self->target_x = self->target_y = -1;
  self->repeats_path = self->is_interactive = TRUE;
  self->position = (GstVloopOffset){ 0.5f, 0.5f };
}

/* Against a plain background the subject is all there is to go by, so these
 * would take its moves for shake, jolts and changes of exposure. */
static void
turn_preparation_off (GObjectClass *klass)
{
  const GParamFlags flags = GST_VLOOP_PARAM_FLAGS | G_PARAM_CONSTRUCT;
  GParamSpec *stabilize = g_object_class_find_property (klass, "stabilize");
  GParamSpec *trim = g_object_class_find_property (klass, "trim");
  GParamSpec *equalize = g_object_class_find_property (klass, "equalize");

  g_object_class_install_property (klass, GST_VLOOP_PROP_STABILIZE,
      g_param_spec_enum ("stabilize", g_param_spec_get_nick (stabilize),
          g_param_spec_get_blurb (stabilize), stabilize->value_type,
          GST_VLOOP_STABILIZE_OFF, flags));
  g_object_class_install_property (klass, GST_VLOOP_PROP_TRIM,
      g_param_spec_boolean ("trim", g_param_spec_get_nick (trim),
          "Leave out fades, cuts and jolts", FALSE, flags));
  g_object_class_install_property (klass, GST_VLOOP_PROP_EQUALIZE,
      g_param_spec_boolean ("equalize", g_param_spec_get_nick (equalize),
          g_param_spec_get_blurb (equalize), FALSE, flags));
}

static void
gst_video_sprite_class_init (GstVideoSpriteClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_video_sprite_debug, "videosprite", 0, "Video sprites");

  object_class->set_property = gst_video_sprite_set_property;
  object_class->get_property = gst_video_sprite_get_property;
  object_class->finalize = gst_video_sprite_finalize;
  base_class->file_duration = 60 * GST_SECOND;
  base_class->changes_format = TRUE;
  base_class->check_settings = gst_video_sprite_check_settings;
  base_class->solve = gst_video_sprite_solve;
  base_class->steer = gst_video_sprite_steer;
  base_class->navigate = gst_video_sprite_navigate;
  base_class->finish_frame = gst_video_sprite_finish_frame;
  base_class->stop = gst_video_sprite_stop;

  turn_preparation_off (object_class);
  g_object_class_install_property (object_class, PROP_MATTE,
      g_param_spec_enum ("matte", "Matte",
          "How to tell the subject from the background",
          gst_vloop_matte_get_type (), GST_VLOOP_MATTE_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_TARGET_X,
      g_param_spec_double ("target-x", "Target X",
          "Where the sprite is to go, from 0 (left) to 1 (right); negative = "
          "no target",
          -1, 1, -1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_TARGET_Y,
      g_param_spec_double ("target-y", "Target Y",
          "Where the sprite is to go, from 0 (top) to 1 (bottom); negative = "
          "no target",
          -1, 1, -1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_PATH,
      g_param_spec_string ("path", "Path",
          "Points to pass through while there is no target, such as "
          "\"0.2,0.2 0.8,0.2 0.5,0.8\"; with neither, the sprite wanders",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_REPEAT_PATH,
      g_param_spec_boolean ("repeat-path", "Repeat path",
          "Go on from the path's last point to its first, instead of staying",
          TRUE, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_TURN_RATE,
      g_param_spec_double ("turn-rate", "Turn rate",
          "Degrees a second by which the sprite may be rotated to steer it; "
          "for subjects filmed from above (0 = never rotate)",
          0, 720, 0, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_INTERACTIVE,
      g_param_spec_boolean ("interactive", "Interactive",
          "Let the pointer or a touch set the target", TRUE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_SHOWN_X,
      g_param_spec_double ("shown-x", "Shown X",
          "The sprite's centre in the latest frame, from 0 (left) to 1 (right)",
          0, 1, 0.5, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (object_class, PROP_SHOWN_Y,
      g_param_spec_double ("shown-y", "Shown Y",
          "The sprite's centre in the latest frame, from 0 (top) to 1 (bottom)",
          0, 1, 0.5, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Video sprite",
      "Filter/Effect/Video",
      "Cuts a subject from its background, and steers it about for ever",
      GST_VLOOP_AUTHOR);

  gst_type_mark_as_plugin_api (gst_vloop_matte_get_type (), 0);
}
