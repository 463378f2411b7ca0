/* The videotexture element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-videotexture
 * @title: videotexture
 * @see_also: videotexturesrc, vloopsolve, videosprite
 *
 * Collects up to a minute of video, finds the frames between which it can jump
 * unseen, and plays them for ever in an order that does not repeat (Schödl et
 * al. 2000). With #GstVideoTexture:loop-duration it plays the best loop of
 * exactly that length instead.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=candle.mp4 ! decodebin ! videotexture seed=7
 * ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/methods/texture/texture-plan-file.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"

GST_DEBUG_CATEGORY_STATIC (gst_video_texture_debug);
#define GST_CAT_DEFAULT gst_video_texture_debug

#define GST_TYPE_VIDEO_TEXTURE (gst_video_texture_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVideoTexture, gst_video_texture, GST, VIDEO_TEXTURE, GstVloopBase)

struct _GstVideoTexture
{
  GstVloopBase parent;

  /* All under the object lock. */
  GstVloopTextureParams params;
  GstVloopTexturePlay play;
};

enum
{
  PROP_SIGMA = 1,
  PROP_VARIETY,
  PROP_TRANSITION,
  PROP_LOOP_DURATION,
  PROP_MAX_REGIONS,
  PROP_FOCUS,
  PROP_FOCUS_WIDTH,
  PROP_DILATION,
};

#define DEFAULT_MAX_REGIONS 8

G_DEFINE_TYPE (GstVideoTexture, gst_video_texture, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    videotexture, "videotexture", GST_RANK_NONE, GST_TYPE_VIDEO_TEXTURE);

static GType
gst_vloop_transition_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_TRANSITION_AUTO, "Whichever of the others hides each jump best",
        "auto" },
    { GST_VLOOP_TRANSITION_CUT, "Change no pixel", "cut" },
    { GST_VLOOP_TRANSITION_CROSSFADE, "Dissolve", "crossfade" },
    { GST_VLOOP_TRANSITION_MORPH, "Dissolve, and move shapes onto each other",
        "morph" },
    { GST_VLOOP_TRANSITION_SEAMS,
        "Each part of the picture dissolves at its own moment", "seams" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopTransition", values);
}

typedef struct
{
  const GstVloopClip *clip;
  const GstVloopTextureParams *params;
  GstVloopMask *mask;
  gboolean is_steered; /* Then it needs no good jumps. */
} Request;

static gboolean
is_texture (const GstVloopPlan *plan)
{
  return plan->klass == &gst_vloop_texture_plan_class;
}

/* A texture, or else a loop. */
static GstVloopPlan *
make_plan (
    gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
{
  const Request *request = data;
  g_autoptr (GstVloopPlan) plan = gst_vloop_texture_plan_new (
      request->clip, request->params, job, error);

  if (plan == NULL || request->is_steered ||
      gst_vloop_texture_plan_is_good (plan))
    return g_steal_pointer (&plan);

  const GstVloopLoopExtras extras = { .mask = request->mask };
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  params.loop_duration = request->params->loop_duration;
  /* Any shade but black is a region. */
  if (request->mask != NULL)
    gst_vloop_mask_harden (request->mask, 16);
  return gst_vloop_loop_plan_new (request->clip, &params, &extras, job, error);
}

/* Steering matters only to a clip without good jumps. */
static const gchar *
find_conflict (const GstVloopPlan *plan, gpointer data)
{
  const Request *request = data;
  const gboolean suits = is_texture (plan)
      ? request->is_steered || gst_vloop_texture_plan_is_good (plan)
      : !request->is_steered;

  return suits ? NULL : "focus/dilation";
}

static GstVloopScene *
gst_video_texture_solve (GstVloopBase *base, const GPtrArray *clips,
    GstVloopJob *job, GError **error)
{
  GstVideoTexture *self = GST_VIDEO_TEXTURE (base);
  const GstVloopClip *clip = g_ptr_array_index (clips, 0);
  g_autoptr (GstVloopMask) mask = NULL;

  gst_object_sync_values (GST_OBJECT (self), 0);
  GST_OBJECT_LOCK (self);
  GstVloopTextureParams params = self->params;
  GstVloopTexturePlay play = self->play;
  GST_OBJECT_UNLOCK (self);
  play.chance.seed = gst_vloop_base_get_seed (base);

  if (!gst_vloop_base_load_mask (base, &clip->info, job, &mask, NULL, error))
    return NULL;
  params.mask = mask;

  Request request = { clip, &params, mask,
    params.loop_duration == 0 && gst_vloop_steering_is_on (&play.steering) };
  const GstVloopPlanner planner = { make_plan, find_conflict, &request };
  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_texture_recipe_init (&recipe, &clip, &params);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_base_get_plan (base, &recipe, &planner, job, error);
  if (plan == NULL)
    return NULL;
  if (is_texture (plan))
    return gst_vloop_texture_scene_new (plan, clip, &play, job, error);

  GST_ELEMENT_WARNING (self, STREAM, FAILED,
      (_ ("The clip has no two frames that are alike enough to jump between, "
          "so it plays as a loop.")),
      (NULL));
  return gst_vloop_scene_new_in_job (clip, plan, job, error);
}

static void
gst_video_texture_steer (GstVloopBase *base, GstVloopScene *scene, guint64 n)
{
  GST_OBJECT_LOCK (base);
  const GstVloopSteering steering = GST_VIDEO_TEXTURE (base)->play.steering;
  GST_OBJECT_UNLOCK (base);

  gst_vloop_texture_scene_steer (scene, &steering);
}

/* The properties that are plain numbers. */
static gdouble *
find_number (GstVideoTexture *self, guint id)
{
  gdouble *const numbers[] = {
    [PROP_SIGMA] = &self->play.chance.sigma,
    [PROP_VARIETY] = &self->play.chance.variety,
    [PROP_FOCUS] = &self->play.steering.focus,
    [PROP_FOCUS_WIDTH] = &self->play.steering.focus_width,
    [PROP_DILATION] = &self->play.steering.dilation,
  };

  return id < G_N_ELEMENTS (numbers) ? numbers[id] : NULL;
}

static void
gst_video_texture_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVideoTexture *self = GST_VIDEO_TEXTURE (object);
  gdouble *number = find_number (self, id);

  GST_OBJECT_LOCK (self);
  if (number != NULL) {
    *number = g_value_get_double (value);
  } else if (id == PROP_TRANSITION) {
    self->play.transition = g_value_get_enum (value);
  } else if (id == PROP_LOOP_DURATION) {
    self->params.loop_duration = g_value_get_uint64 (value);
  } else if (id == PROP_MAX_REGIONS) {
    self->params.max_parts = g_value_get_uint (value);
  } else if (!gst_vloop_base_set_mask_property (object, id, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_video_texture_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstVideoTexture *self = GST_VIDEO_TEXTURE (object);
  const gdouble *number = find_number (self, id);

  GST_OBJECT_LOCK (self);
  if (number != NULL)
    g_value_set_double (value, *number);
  else if (id == PROP_TRANSITION)
    g_value_set_enum (value, self->play.transition);
  else if (id == PROP_LOOP_DURATION)
    g_value_set_uint64 (value, self->params.loop_duration);
  else if (id == PROP_MAX_REGIONS)
    g_value_set_uint (value, self->params.max_parts);
  else if (!gst_vloop_base_get_mask_property (object, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_video_texture_init (GstVideoTexture *self)
{
  self->params.max_parts = DEFAULT_MAX_REGIONS;
  self->play = (GstVloopTexturePlay) GST_VLOOP_TEXTURE_PLAY_INIT;
}

static void
gst_video_texture_class_init (GstVideoTextureClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);
  const GstVloopTexturePlay defaults = GST_VLOOP_TEXTURE_PLAY_INIT;

  GST_DEBUG_CATEGORY_INIT (
      gst_video_texture_debug, "videotexture", 0, "Video textures");

  object_class->set_property = gst_video_texture_set_property;
  object_class->get_property = gst_video_texture_get_property;
  base_class->file_duration = 60 * GST_SECOND;
  base_class->solve = gst_video_texture_solve;
  base_class->steer = gst_video_texture_steer;

  g_object_class_install_property (object_class, PROP_SIGMA,
      g_param_spec_double ("sigma", "Sigma",
          "Lower takes only the best jumps; higher jumps more often, and less "
          "well "
          "(1 = about every three seconds)",
          0.01, 100, defaults.chance.sigma, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_VARIETY,
      g_param_spec_double ("variety", "Variety",
          "How hard play avoids what it has shown already (0 = not at all)", 0,
          10, defaults.chance.variety, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_TRANSITION,
      g_param_spec_enum ("transition", "Transition", "How jumps are hidden",
          gst_vloop_transition_get_type (), defaults.transition,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_LOOP_DURATION,
      g_param_spec_uint64 ("loop-duration", "Loop duration",
          "Play the best loop of exactly this length, in nanoseconds (0 = play "
          "at "
          "random)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MAX_REGIONS,
      g_param_spec_uint ("max-regions", "Maximum regions",
          "Parts of the picture that may jump independently (1 = the whole "
          "picture "
          "as one)",
          1, GST_VLOOP_MAX_PARTS, DEFAULT_MAX_REGIONS, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_base_install_mask_properties (object_class,
      "Image that gives the regions: each patch of one shade is one, and black "
      "is still");
  g_object_class_install_property (object_class, PROP_FOCUS,
      g_param_spec_double ("focus", "Focus",
          "Steer play to this place in the clip, from 0 to 1 (-1 = play all of "
          "it)",
          -1, 1, defaults.steering.focus, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_FOCUS_WIDTH,
      g_param_spec_double ("focus-width", "Focus width",
          "Share of the clip, round the focus, in which play stays", 0, 1,
          defaults.steering.focus_width, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_DILATION,
      g_param_spec_double ("dilation", "Dilation",
          "Go through the clip once, in this many times its length, with "
          "motion at "
          "its own speed, and then stay at its end (0 = off)",
          0, 1000, defaults.steering.dilation, GST_VLOOP_PARAM_FLAGS_CONTROL));

  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "Video texture",
      "Filter/Effect/Video",
      "Plays a clip for ever, in an order that does not repeat",
      GST_VLOOP_AUTHOR);

  gst_type_mark_as_plugin_api (gst_vloop_transition_get_type (), 0);
}
