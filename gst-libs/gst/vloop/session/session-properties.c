/* The properties that all modes have, and what a change makes stale.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "session-private.h"

#define FIELD(member) G_STRUCT_OFFSET (GstVloopSession, member)

#define STAGE_KEY g_quark_from_static_string ("GstVloopSessionStage")

GST_VLOOP_DEFINE_ENUM (GstVloopStabilize, gst_vloop_stabilize,
    { GST_VLOOP_STABILIZE_AUTO, "As global, but only if the camera shakes",
        "auto" },
    { GST_VLOOP_STABILIZE_OFF, "Move no pixel", "off" },
    { GST_VLOOP_STABILIZE_GLOBAL,
        "Move each frame whole, to lock the background", "global" },
    { GST_VLOOP_STABILIZE_LOCAL,
        "Also warp each frame, against parallax and rolling shutter", "local" })

static gboolean
is_session (GObjectClass *klass)
{
  return G_TYPE_CHECK_CLASS_TYPE (klass, GST_TYPE_VLOOP_SESSION);
}

void
gst_vloop_session_install (GObjectClass *klass, GstVloopSessionStage stage,
    gssize offset, GParamSpec *spec)
{
  if (klass->set_property == NULL)
    klass->set_property = gst_vloop_session_set_property;
  if (klass->get_property == NULL)
    klass->get_property = gst_vloop_property_get;
  g_param_spec_set_qdata (spec, STAGE_KEY, GINT_TO_POINTER (stage));
  gst_vloop_property_install (klass, is_session (klass) ? offset : 0, spec);
}

gboolean
gst_vloop_session_owns (GParamSpec *spec)
{
  return g_param_spec_get_qdata (spec, STAGE_KEY) != NULL;
}

void
gst_vloop_session_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  gpointer stage = g_param_spec_get_qdata (spec, STAGE_KEY);

  if (gst_vloop_property_store (object, value, spec))
    gst_vloop_session_make_stale (GST_VLOOP_SESSION (object),
        stage != NULL ? GPOINTER_TO_INT (stage) : GST_VLOOP_STAGE_CLIP);
}

void
gst_vloop_session_install_preparation (GObjectClass *klass, gboolean is_on)
{
  const GstVloopSessionStage clip = GST_VLOOP_STAGE_CLIP;

  gst_vloop_session_install (klass, clip, FIELD (capture.prepare.stabilize),
      g_param_spec_enum ("stabilize", "Stabilize", "How to remove camera shake",
          gst_vloop_stabilize_get_type (),
          is_on ? GST_VLOOP_STABILIZE_AUTO : GST_VLOOP_STABILIZE_OFF,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, clip, FIELD (capture.prepare.trim),
      g_param_spec_boolean ("trim", "Trim",
          is_on ? "Leave out fades, cuts and jolts, and play a clip that "
                  "already loops "
                  "as it is"
                : "Leave out fades, cuts and jolts",
          is_on, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, clip, FIELD (capture.prepare.equalize),
      g_param_spec_boolean ("equalize", "Equalize", "Undo changes of exposure",
          is_on, GST_VLOOP_PARAM_FLAGS));
}

void
gst_vloop_session_install_capture (GObjectClass *klass)
{
  const GstVloopSessionStage clip = GST_VLOOP_STAGE_CLIP;

  gst_vloop_session_install (klass, clip, FIELD (capture.duration),
      g_param_spec_uint64 ("capture-duration", "Capture duration",
          "How much of the input to use, in nanoseconds "
          "(0 = what suits the element: 10 s for a loop, a minute for a "
          "texture, two for a panorama, 5 s of a live source; -1 = all of it)",
          0, G_MAXUINT64, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, clip, FIELD (capture.max_bytes),
      g_param_spec_uint64 ("max-memory", "Maximum memory",
          "Bytes that the whole process may take; frames that do not fit go to "
          "a temporary file (0 = half of what the machine or cgroup allows)",
          0, G_MAXUINT64, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE,
      FIELD (capture.prepare.n_threads),
      g_param_spec_uint ("n-threads", "Threads",
          "Threads to work with; changes speed, never the result (0 = one per "
          "core)",
          0, GST_VLOOP_MAX_THREADS, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, clip, FIELD (capture.max_fps_n),
      gst_param_spec_fraction ("max-framerate", "Maximum frame rate",
          "Of a faster input, keep only every second, third or so frame (0/1 = "
          "keep all)",
          0, 1, G_MAXINT, 1, 60, 1, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install_preparation (klass, TRUE);
  /* A file may have any rate, but an element's peer expects the input's. */
  gst_vloop_session_install (klass, clip, FIELD (capture.prepare.drop_repeats),
      g_param_spec_boolean ("drop-repeats", "Drop repeats",
          "Where the input repeats frames at regular intervals, output its "
          "true, lower rate instead of repeating frames likewise",
          is_session (klass), GST_VLOOP_PARAM_FLAGS));
}

void
gst_vloop_session_install_plan (GObjectClass *klass)
{
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (seed),
      g_param_spec_uint ("seed", "Seed",
          "Picks the random choices, if the element makes any; the same seed "
          "gives the same frames",
          0, G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_WINDOW,
      FIELD (plan_location),
      g_param_spec_string ("plan-location", "Plan location",
          "File whose plan is played if it fits the clip and the settings; "
          "else the new plan is saved there",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (plan_is_read_only),
      g_param_spec_boolean ("plan-read-only", "Plan is read-only",
          "Never write to plan-location", FALSE, GST_VLOOP_PARAM_FLAGS));
}

void
gst_vloop_session_install_mask (GObjectClass *klass, const gchar *blurb)
{
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN, FIELD (mask_location),
      g_param_spec_string ("mask-location", "Mask location", blurb, NULL,
          GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_PLAN,
      FIELD (mask_is_inverted),
      g_param_spec_boolean ("mask-invert", "Invert mask",
          "Swap black and white in the mask", FALSE, GST_VLOOP_PARAM_FLAGS));
}

void
gst_vloop_session_install_own (GObjectClass *klass)
{
  const GstVloopSessionStage clip = GST_VLOOP_STAGE_CLIP,
                             none = GST_VLOOP_STAGE_NONE;

  gst_vloop_session_install (klass, clip, FIELD (reading.start),
      g_param_spec_uint64 ("start", "Start",
          "Where in the source to begin, in nanoseconds (-1 = at its best part "
          "if it is long and has no stop, and else at 0)",
          0, G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_decoder_install_properties (klass, FIELD (reading));
  gst_vloop_session_install (klass, clip, FIELD (crop),
      g_param_spec_string ("crop", "Crop",
          "The part of the upright frame to solve: a shape W:H, a shape with "
          "its centre from 0 to 1 W:H@X,Y, a box WxH+X+Y, or none",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, clip, FIELD (reading.wants_audio),
      g_param_spec_boolean (
          "audio", "Audio", "Read the sound too", TRUE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (width),
      g_param_spec_int ("width", "Width",
          "Of a sprite's picture or a panorama's window (0 = its own)", 0,
          G_MAXINT, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_SCENE, FIELD (height),
      g_param_spec_int ("height", "Height",
          "Of a sprite's picture or a panorama's window (0 = its own)", 0,
          G_MAXINT, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, none, FIELD (keeps_clip),
      g_param_spec_boolean ("keep-clip", "Keep clip",
          "Keep all frames after solving; else those that the picture does not "
          "need are freed, and solving again reads the sources again",
          TRUE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, none, FIELD (current_source),
      g_param_spec_string ("current-source", "Current source",
          "The source that is being read, or that could not be", NULL,
          GST_VLOOP_PARAM_READABLE));
  gst_vloop_session_install (klass, none, 0,
      g_param_spec_boxed ("tags", "Tags",
          "The date, copyright and place of the first source, once it has been "
          "read",
          GST_TYPE_TAG_LIST, GST_VLOOP_PARAM_READABLE));
  gst_vloop_session_install (klass, none, 0,
      g_param_spec_boxed ("stats", "Statistics",
          "The latest solution's figures, and the time that each stage took",
          GST_TYPE_STRUCTURE, GST_VLOOP_PARAM_READABLE));
}
