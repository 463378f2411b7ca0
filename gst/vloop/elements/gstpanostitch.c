/* The panostitch element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-panostitch
 * @title: panostitch
 * @see_also: vloopsolve
 *
 * Collects one pan of the camera, and plays it for ever as a panorama in which
 * all parts move at once (Agarwala et al. 2005): whole, or through a window
 * that can be turned and zoomed.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=falls.mp4 ! decodebin ! panostitch tour=true
 * ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/methods/panorama/panorama-plan-file.h>

#include "gstpanostitch-private.h"
#include "../base/gstvloopelements.h"
#include "../base/gstvloopmask.h"

GST_DEBUG_CATEGORY_STATIC (gst_pano_stitch_debug);
#define GST_CAT_DEFAULT gst_pano_stitch_debug

enum
{
  PROP_VIEW = 1,
  PROP_PAN,
  PROP_TILT,
  PROP_ZOOM,
  PROP_TOUR,
  PROP_TOUR_DURATION,
  PROP_INTERACTIVE,
  PROP_MIN_PERIOD,
  PROP_MAX_PERIOD,
};

G_DEFINE_TYPE (GstPanoStitch, gst_pano_stitch, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    panostitch, "panostitch", GST_RANK_NONE, GST_TYPE_PANO_STITCH);

static GType
gst_pano_stitch_view_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_PANO_STITCH_VIEW_AUTO,
        "A window for a tour, or if downstream asks for a size; else the whole",
        "auto" },
    { GST_PANO_STITCH_VIEW_WHOLE, "The whole panorama", "whole" },
    { GST_PANO_STITCH_VIEW_WINDOW,
        "A perspective view, of the size that downstream asks for or else the "
        "clip's",
        "window" },
    { GST_PANO_STITCH_VIEW_STILL,
        "The whole panorama with nothing moving, to paint a mask on", "still" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstPanoStitchView", values);
}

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
gst_pano_stitch_check_settings (GstVloopBase *base, GError **error)
{
  GstVloopPanoramaParams own = { 0 };

  g_object_get (
      base, "min-period", &own.min_period, "max-period", &own.max_period, NULL);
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
make_plan (
    gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error)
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
is_wanted (GstPanoStitch *self, const GstVideoInfo *info)
{
  gint width = info->width, height = info->height;

  gst_structure_free (
      gst_vloop_agree_on_size (GST_ELEMENT (self), &width, &height));
  return width == info->width && height == info->height;
}

static gboolean
open_window (GstPanoStitch *self, GstVloopScene *scene, gint width, gint height,
    GError **error)
{
  if (!gst_vloop_panorama_scene_set_window (scene, width, height, error))
    return FALSE;

  GST_OBJECT_LOCK (self);
  self->window = (GstPanoStitchWindow){
    .canvas = *gst_vloop_panorama_scene_get_canvas (scene),
    .width = width,
    .height = height,
    .gaze = self->gaze,
    .tours = self->tours
  };
  if (self->tours)
    gst_vloop_panorama_scene_plan_tour (
        scene, &self->gaze, self->tour_duration);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static GstVloopScene *
make_scene (GstPanoStitch *self, GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new_in_job (clip, plan, job, error);
  gint width = clip->info.width, height = clip->info.height;

  if (scene == NULL)
    return NULL;
  gst_structure_free (
      gst_vloop_agree_on_size (GST_ELEMENT (self), &width, &height));

  if (!gst_vloop_scene_is_panorama (scene)) {
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("%s",
            clip->findings.is_pan || clip->findings.pans
                ? _ ("The camera does not pan far enough, pans aslant or "
                     "cannot be "
                     "followed, so the clip plays as an ordinary loop.")
                : _ ("The camera does not pan, so the clip plays as an "
                     "ordinary loop.")),
        (NULL));
    return is_wanted (self, &scene->info)
        ? g_steal_pointer (&scene)
        : gst_vloop_scene_new_scaled (scene, clip, width, height, job, error);
  }

  GST_OBJECT_LOCK (self);
  const GstPanoStitchView view = self->view;
  const gboolean tours = self->tours;
  GST_OBJECT_UNLOCK (self);
  const gboolean has_window = view == GST_PANO_STITCH_VIEW_WINDOW ||
      (view == GST_PANO_STITCH_VIEW_AUTO &&
          (tours || !is_wanted (self, &scene->info)));
  return !has_window || open_window (self, scene, width, height, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
warn_of_flaws (GstPanoStitch *self, const GstVloopPanoramaPlan *plan,
    GstClockTime min_period)
{
  g_autofree gchar *lost = gst_vloop_panorama_tell_lost_track (plan);
  g_autofree gchar *fast = gst_vloop_panorama_tell_fast_pan (plan, min_period);

  if (lost != NULL)
    GST_ELEMENT_WARNING (self, STREAM, FAILED, ("%s", lost), (NULL));
  if (fast != NULL)
    GST_ELEMENT_WARNING (self, STREAM, FAILED, ("%s", fast), (NULL));
}

static GstVloopScene *
gst_pano_stitch_solve (GstVloopBase *base, const GPtrArray *clips,
    GstVloopJob *job, GError **error)
{
  GstPanoStitch *self = GST_PANO_STITCH (base);
  const GstVloopClip *clip = g_ptr_array_index (clips, 0);
  g_autoptr (GstVloopMask) mask = NULL;
  g_autofree gchar *location = NULL;

  if (!gst_vloop_base_load_mask (base, NULL, job, &mask, &location, error))
    return NULL;

  GST_OBJECT_LOCK (self);
  Request request = { clip, { self->min_period, self->max_period, mask },
    location };
  GST_OBJECT_UNLOCK (self);

  const GstVloopPlanner planner = { .solve = make_plan, .data = &request };
  g_auto (GstVloopRecipe) recipe = { 0 };
  gst_vloop_panorama_recipe_init (&recipe, &clip, &request.params);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_base_get_plan (base, &recipe, &planner, job, error);
  if (plan == NULL)
    return NULL;
  if (plan->klass == &gst_vloop_panorama_plan_class)
    warn_of_flaws (
        self, (const GstVloopPanoramaPlan *) plan, request.params.min_period);
  return make_scene (self, plan, clip, job, error);
}

static void
gst_pano_stitch_stop (GstVloopBase *base)
{
  GST_OBJECT_LOCK (base);
  GST_PANO_STITCH (base)->window = (GstPanoStitchWindow){ 0 };
  GST_OBJECT_UNLOCK (base);
}

static gdouble *
find_number (GstPanoStitch *self, guint id)
{
  gdouble *const numbers[] = { [PROP_PAN] = &self->gaze.pan,
    [PROP_TILT] = &self->gaze.tilt,
    [PROP_ZOOM] = &self->gaze.zoom };

  return id < G_N_ELEMENTS (numbers) ? numbers[id] : NULL;
}

static GstClockTime *
find_time (GstPanoStitch *self, guint id)
{
  GstClockTime *const times[] = { [PROP_TOUR_DURATION] = &self->tour_duration,
    [PROP_MIN_PERIOD] = &self->min_period,
    [PROP_MAX_PERIOD] = &self->max_period };

  return id < G_N_ELEMENTS (times) ? times[id] : NULL;
}

static void
gst_pano_stitch_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstPanoStitch *self = GST_PANO_STITCH (object);
  gdouble *number = find_number (self, id);
  GstClockTime *time = find_time (self, id);

  GST_OBJECT_LOCK (self);
  if (number != NULL) {
    *number = g_value_get_double (value);
  } else if (time != NULL) {
    *time = g_value_get_uint64 (value);
  } else if (id == PROP_VIEW) {
    self->view = g_value_get_enum (value);
  } else if (id == PROP_TOUR) {
    self->tours = g_value_get_boolean (value);
  } else if (id == PROP_INTERACTIVE) {
    self->is_interactive = g_value_get_boolean (value);
  } else if (!gst_vloop_base_set_mask_property (object, id, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_pano_stitch_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstPanoStitch *self = GST_PANO_STITCH (object);
  const gdouble *number = find_number (self, id);
  const GstClockTime *time = find_time (self, id);

  GST_OBJECT_LOCK (self);
  if (number != NULL)
    g_value_set_double (value, *number);
  else if (time != NULL)
    g_value_set_uint64 (value, *time);
  else if (id == PROP_VIEW)
    g_value_set_enum (value, self->view);
  else if (id == PROP_TOUR)
    g_value_set_boolean (value, self->tours);
  else if (id == PROP_INTERACTIVE)
    g_value_set_boolean (value, self->is_interactive);
  else if (!gst_vloop_base_get_mask_property (object, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_pano_stitch_init (GstPanoStitch *self)
{
  self->gaze = (GstVloopGaze){ 0.5, 0.5, 1 };
  self->is_interactive = TRUE;
}

static void
gst_pano_stitch_class_init (GstPanoStitchClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_pano_stitch_debug, "panostitch", 0, "Panoramic video textures");

  object_class->set_property = gst_pano_stitch_set_property;
  object_class->get_property = gst_pano_stitch_get_property;
  base_class->file_duration = 120 * GST_SECOND;
  base_class->changes_format = TRUE;
  base_class->takes_pans = TRUE;
  base_class->check_settings = gst_pano_stitch_check_settings;
  base_class->solve = gst_pano_stitch_solve;
  base_class->steer = gst_pano_stitch_steer;
  base_class->navigate = gst_pano_stitch_navigate;
  base_class->stop = gst_pano_stitch_stop;

  g_object_class_install_property (object_class, PROP_VIEW,
      g_param_spec_enum ("view", "View", "What to show",
          gst_pano_stitch_view_get_type (), GST_PANO_STITCH_VIEW_AUTO,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_PAN,
      g_param_spec_double ("pan", "Pan",
          "Where the window looks, from as far left as it can (0) to as far "
          "right (1); once round a full turn",
          0, 1, 0.5, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_TILT,
      g_param_spec_double ("tilt", "Tilt",
          "Where the window looks, from as far up as it can (0) to as far down "
          "(1)",
          0, 1, 0.5, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_ZOOM,
      g_param_spec_double ("zoom", "Zoom",
          "How much the window enlarges (1 = the widest view that the panorama "
          "fills)",
          1, GST_PANO_STITCH_MAX_ZOOM, 1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_TOUR,
      g_param_spec_boolean ("tour", "Tour",
          "Turn the window slowly to the far end and back, or round a full "
          "turn; that is then one pass",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_TOUR_DURATION,
      g_param_spec_uint64 ("tour-duration", "Tour duration",
          "Nanoseconds that a tour takes, rounded to whole loops (0 = so that "
          "things take 15 s to cross the window)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_INTERACTIVE,
      g_param_spec_boolean ("interactive", "Interactive",
          "Let dragging, the wheel and the keys move the window", TRUE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_base_install_mask_properties (object_class,
      "Image of the panorama's shape in which white loops and black is still "
      "(default: what moves, loops)");
  g_object_class_install_property (object_class, PROP_MIN_PERIOD,
      g_param_spec_uint64 ("min-period", "Minimum period",
          "Shortest loop of a region, in nanoseconds (0 = 1 s, or down to 0.5 "
          "s where the pan is quick)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MAX_PERIOD,
      g_param_spec_uint64 ("max-period", "Maximum period",
          "Longest loop of a region, in nanoseconds (0 = 2 s)", 0, G_MAXINT64,
          0, GST_VLOOP_PARAM_FLAGS));

  gst_vloop_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class,
      "Panoramic video texture", "Filter/Effect/Video",
      "Turns one pan into a wide panorama that moves for ever",
      GST_VLOOP_AUTHOR);

  gst_type_mark_as_plugin_api (gst_pano_stitch_view_get_type (), 0);
}
