/* A loop's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-session.h"

#define FIELD(member) G_STRUCT_OFFSET (GstVloopLoopSession, member)

GST_VLOOP_DEFINE_ENUM (GstVloopMethod, gst_vloop_method,
    { GST_VLOOP_METHOD_PIXEL,
        "Each part of the picture wraps at its own moment", "pixel" },
    { GST_VLOOP_METHOD_CUT,
        "The whole picture jumps between its most similar frames", "cut" },
    { GST_VLOOP_METHOD_CROSSFADE, "The whole picture dissolves", "crossfade" },
    { GST_VLOOP_METHOD_BOUNCE, "Forwards, then backwards", "bounce" })

GST_VLOOP_DEFINE_ENUM (GstVloopEffort, gst_vloop_effort,
    { GST_VLOOP_EFFORT_FAST, "A coarse grid and one period", "fast" },
    { GST_VLOOP_EFFORT_BALANCED, "A finer grid and two periods", "balanced" },
    { GST_VLOOP_EFFORT_BEST,
        "Every period for every part, and the finest seams, at many times the "
        "solving time",
        "best" })

GST_VLOOP_DEFINE_ENUM (GstVloopSubjectMode, gst_vloop_subject_mode,
    { GST_VLOOP_SUBJECTS_AUTO, "Each gets the treatment that suits it",
        "auto" },
    { GST_VLOOP_SUBJECTS_KEEP, "All move, even if some must fade in and out",
        "keep" },
    { GST_VLOOP_SUBJECTS_FREEZE, "All stand still, while the scenery moves",
        "freeze" },
    { GST_VLOOP_SUBJECTS_REMOVE, "The scenery is filled in where they were",
        "remove" },
    { GST_VLOOP_SUBJECTS_OFF,
        "They are not looked for, and loop as scenery does", "off" })

GST_VLOOP_DEFINE_ENUM (GstVloopView, gst_vloop_view,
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
        "Subjects, each in a colour of its own; grey is scenery", "subjects" })

void
gst_vloop_loop_session_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (g_str_equal (spec->name, "region-levels")) {
    GST_OBJECT_LOCK (object);
    gst_vloop_loop_session_set_region_levels (
        GST_VLOOP_LOOP_SESSION (object), g_value_get_string (value));
    GST_OBJECT_UNLOCK (object);
    return;
  }
  gst_vloop_session_set_property (object, id, value, spec);
  if (g_str_equal (spec->name, "method"))
    g_object_set (object, "method-fallback", FALSE, NULL);
}

void
gst_vloop_loop_session_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (!g_str_equal (spec->name, "region-levels")) {
    gst_vloop_property_get (object, id, value, spec);
    return;
  }
  GST_OBJECT_LOCK (object);
  g_value_take_string (value,
      gst_vloop_loop_session_get_region_levels (
          GST_VLOOP_LOOP_SESSION (object)));
  GST_OBJECT_UNLOCK (object);
}

void
gst_vloop_loop_session_install_properties (GObjectClass *klass)
{
  const GstVloopParams defaults = GST_VLOOP_PARAMS_INIT;

  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (params.method),
      g_param_spec_enum ("method", "Method", "How to loop",
          gst_vloop_method_get_type (), defaults.method,
          GST_VLOOP_PARAM_FLAGS));
  /* After it, so that copying them in order works. */
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (method_fallback),
      g_param_spec_boolean ("method-fallback", "Method fallback",
          "Use a crossfade in place of the pixel method if the camera cannot "
          "be held still; setting method turns this off",
          TRUE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (params.effort),
      g_param_spec_enum ("effort", "Effort",
          "How hard the pixel method searches", gst_vloop_effort_get_type (),
          defaults.effort, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_WINDOW,
      FIELD (params.min_period),
      g_param_spec_uint64 ("min-period", "Minimum period",
          "Shortest stretch of the clip that may repeat, in nanoseconds "
          "(0 = a second, or less where the clip or the other settings need "
          "it)",
          0, G_MAXINT64, defaults.min_period, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.max_period),
      g_param_spec_uint64 ("max-period", "Maximum period",
          "Longest stretch of the clip that may repeat, in nanoseconds (0 = "
          "the whole clip)",
          0, G_MAXINT64, defaults.max_period, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.loop_duration),
      g_param_spec_uint64 ("loop-duration", "Loop duration",
          "Exact length of one pass, in nanoseconds; motion is sped up or "
          "slowed down a little to fit (0 = what suits the clip)",
          0, G_MAXINT64, defaults.loop_duration, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.free_run),
      g_param_spec_boolean ("free-run", "Free run",
          "Let each part keep its own period, with no common length; with "
          "effort=best the whole picture then practically never repeats",
          defaults.free_run, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (params.subjects),
      g_param_spec_enum ("subjects", "Subjects",
          "What to do with people, vehicles and animals",
          gst_vloop_subject_mode_get_type (), defaults.subjects,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (subject_modes),
      g_param_spec_string ("subject-modes", "Subject modes",
          "Subjects to keep, freeze, bounce or remove, such as 1=keep,3=remove",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install_mask (
      klass, "Image in which white may loop and black is still");
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (mask_feather),
      g_param_spec_uint ("mask-feather", "Mask feather",
          "Soften the mask's edge over this many pixels, and let its greys "
          "blend (0 = a hard edge at mid-grey)",
          0, GST_VLOOP_MAX_FEATHER, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (still_location),
      g_param_spec_string ("still-location", "Still location",
          "Image of the clip's size that shows wherever the picture is frozen "
          "(default: a still made from the clip)",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (still_time),
      g_param_spec_uint64 ("still-time", "Still time",
          "Time in the input of the frame that still parts show, in "
          "nanoseconds (-1 = put a clean still together from several)",
          0, G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (dynamism),
      g_param_spec_double ("dynamism", "Dynamism",
          "From a still (0), by way of the subtlest motion, to all of it (1)",
          0, 1, 1, GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, 0,
      g_param_spec_string ("region-levels", "Region levels",
          "Regions with a dynamism of their own, such as 1=0,3=0.5", NULL,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_NONE, FIELD (view),
      g_param_spec_enum ("view", "View",
          "The loop, or a diagnostic map painted over it",
          gst_vloop_view_get_type (), GST_VLOOP_VIEW_OUTPUT,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
}
