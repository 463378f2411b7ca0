/* vloopsolve's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopsolve-private.h"

enum
{
  PROP_METHOD = 1,
  PROP_METHOD_FALLBACK, /* After it, so that copying them in order works. */
  PROP_EFFORT,
  PROP_MIN_PERIOD,
  PROP_MAX_PERIOD,
  PROP_LOOP_DURATION,
  PROP_FREE_RUN,
  PROP_SUBJECTS,
  PROP_SUBJECT_MODES,
  PROP_MASK_FEATHER,
  PROP_STILL_LOCATION,
  PROP_STILL_TIME,
  PROP_DYNAMISM,
  PROP_REGION_LEVELS,
  PROP_VIEW,
};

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
gst_vloop_subject_mode_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_SUBJECTS_AUTO, "Each gets the treatment that suits it",
        "auto" },
    { GST_VLOOP_SUBJECTS_KEEP, "All move, even if some must fade in and out",
        "keep" },
    { GST_VLOOP_SUBJECTS_FREEZE, "All stand still, while the scenery moves",
        "freeze" },
    { GST_VLOOP_SUBJECTS_REMOVE, "The scenery is filled in where they were",
        "remove" },
    { GST_VLOOP_SUBJECTS_OFF,
        "They are not looked for, and loop as scenery does", "off" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopSubjectMode", values);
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
    { GST_VLOOP_VIEW_SUBJECTS,
        "Subjects, each in a colour of its own; grey is scenery", "subjects" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopView", values);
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
      self->method_fallback = FALSE;
      /* This is queued until the property has been set. */
      g_object_notify (object, "method-fallback");
      break;
    case PROP_METHOD_FALLBACK:
      self->method_fallback = g_value_get_boolean (value);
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
    case PROP_SUBJECTS:
      self->params.subjects = g_value_get_enum (value);
      break;
    case PROP_SUBJECT_MODES:
      g_free (self->subject_modes);
      self->subject_modes = g_value_dup_string (value);
      break;
    case PROP_MASK_FEATHER:
      self->mask_feather = g_value_get_uint (value);
      break;
    case PROP_STILL_LOCATION:
      g_free (self->still_location);
      self->still_location = g_value_dup_string (value);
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
      if (!gst_vloop_base_set_mask_property (object, id, value))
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
    case PROP_METHOD_FALLBACK:
      g_value_set_boolean (value, self->method_fallback);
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
    case PROP_SUBJECTS:
      g_value_set_enum (value, self->params.subjects);
      break;
    case PROP_SUBJECT_MODES:
      g_value_set_string (value, self->subject_modes);
      break;
    case PROP_MASK_FEATHER:
      g_value_set_uint (value, self->mask_feather);
      break;
    case PROP_STILL_LOCATION:
      g_value_set_string (value, self->still_location);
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
      if (!gst_vloop_base_get_mask_property (object, id, value))
        G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

void
gst_vloop_solve_install_properties (GstVloopSolveClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  const GstVloopParams defaults = GST_VLOOP_PARAMS_INIT;

  object_class->set_property = gst_vloop_solve_set_property;
  object_class->get_property = gst_vloop_solve_get_property;

  g_object_class_install_property (object_class, PROP_METHOD,
      g_param_spec_enum ("method", "Method", "How to loop",
          gst_vloop_method_get_type (), defaults.method,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_METHOD_FALLBACK,
      g_param_spec_boolean ("method-fallback", "Method fallback",
          "Use a crossfade in place of the pixel method if the camera cannot "
          "be held still; setting method turns this off",
          TRUE, GST_VLOOP_PARAM_FLAGS));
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
  g_object_class_install_property (object_class, PROP_SUBJECTS,
      g_param_spec_enum ("subjects", "Subjects",
          "What to do with people, vehicles and animals",
          gst_vloop_subject_mode_get_type (), defaults.subjects,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_SUBJECT_MODES,
      g_param_spec_string ("subject-modes", "Subject modes",
          "Subjects to keep, freeze, bounce or remove, such as 1=keep,3=remove",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_base_install_mask_properties (
      object_class, "Image in which white may loop and black is still");
  g_object_class_install_property (object_class, PROP_MASK_FEATHER,
      g_param_spec_uint ("mask-feather", "Mask feather",
          "Soften the mask's edge over this many pixels, and let its greys "
          "blend (0 = a hard edge at mid-grey)",
          0, GST_VLOOP_MAX_FEATHER, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_STILL_LOCATION,
      g_param_spec_string ("still-location", "Still location",
          "Image of the clip's size that shows wherever the picture is frozen "
          "(default: a still made from the clip)",
          NULL, GST_VLOOP_PARAM_FLAGS));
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

  gst_type_mark_as_plugin_api (gst_vloop_method_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_effort_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_subject_mode_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_view_get_type (), 0);
}
