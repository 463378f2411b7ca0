/* Sessions that make a compact loop, and that play one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "compact-session.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/methods/loop/compact.h>

#include "compact-replay.h"

struct _GstVloopPackSession
{
  GstVloopLoopSession parent;
};

struct _GstVloopUnpackSession
{
  GstVloopLoopSession parent;

  gchar *location, *video_location;
};

G_DEFINE_TYPE (GstVloopPackSession, gst_vloop_pack_session,
    gst_vloop_loop_session_get_type ())
G_DEFINE_TYPE (GstVloopUnpackSession, gst_vloop_unpack_session,
    gst_vloop_loop_session_get_type ())

static GstVloopScene *
pack (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  const GstVloopSessionClass *parent = gst_vloop_pack_session_parent_class;
  g_autoptr (GstVloopScene) loop = parent->make_scene (session, job, error);
  if (loop == NULL)
    return NULL;

  g_autoptr (GstVloopPlanFile) file = NULL;
  g_autoptr (GstVloopScene) scene = gst_vloop_compact_pack (
      loop, gst_vloop_session_get_clip (session), job, &file, error);
  g_autoptr (GBytes) plan = scene ? gst_vloop_plan_file_pack (file, error)
                                  : NULL;
  if (plan == NULL)
    return NULL;

  GstStructure *report = gst_structure_new (
      "vloop-compact", "plan", G_TYPE_BYTES, plan, NULL);
  gst_vloop_levels_describe (gst_vloop_dynamism_scene_get_levels (loop, NULL),
      (const GstVloopLoopPlan *) loop->plan, report);
  gst_vloop_session_report (session, report);
  /* The loop is not played, so its frames can go. */
  gst_vloop_loop_session_adopt_scene (
      GST_VLOOP_LOOP_SESSION (session), NULL, NULL);
  return g_steal_pointer (&scene);
}

static void
gst_vloop_pack_session_init (GstVloopPackSession *self)
{
}

static void
gst_vloop_pack_session_class_init (GstVloopPackSessionClass *klass)
{
  GstVloopSessionClass *session_class = (GstVloopSessionClass *) klass;

  session_class->make_scene = pack;
  session_class->steer = NULL;
  session_class->navigate = NULL;
  session_class->finish_frame = NULL;
  session_class->install_properties = NULL;
}

static GstVloopPlan *
load_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  g_autofree gchar *location = NULL;

  g_object_get (session, "compact-location", &location, NULL);
  if (location == NULL) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("Set compact-location to the plan of the compact video."));
    return NULL;
  }

  g_autofree gchar *name = g_filename_display_name (location);
  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_read (location, error);
  return file ? gst_vloop_compact_plan_load (
                    file, name, gst_vloop_session_get_clip (session), error)
              : NULL;
}

static GstVloopScene *
new_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autofree gchar *video = NULL;

  g_object_get (session, "video-location", &video, NULL);
  /* It may have been unset since the clip was collected. */
  if (clip->frames == NULL)
    return gst_vloop_compact_replay_new (
        video ? video : "", session->plan, clip, job, error);

  GstVloopScene *loop = gst_vloop_scene_new_in_job (
      clip, session->plan, job, error);
  return loop ? gst_vloop_dynamism_scene_new (loop, clip, job) : NULL;
}

static GstVloopScene *
unpack (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopScene) scene = new_scene (session, job, error);

  return scene != NULL &&
          gst_vloop_loop_session_adopt_scene (
              GST_VLOOP_LOOP_SESSION (session), scene, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

/* Finds out what must be kept of the clip. A plan that cannot be read is
 * reported when it is loaded. */
static gboolean
check (GstVloopSession *session, GError **error)
{
  const GstVloopSessionClass *parent = gst_vloop_unpack_session_parent_class;
  g_autofree gchar *plan = NULL, *video = NULL;

  g_object_get (
      session, "compact-location", &plan, "video-location", &video, NULL);

  g_autoptr (GstVloopPlanFile)
      file = plan ? gst_vloop_plan_file_read (plan, NULL) : NULL;
  const guint longest = file ? gst_vloop_compact_file_get_longest (file) : 0;
  GST_OBJECT_LOCK (session);
  session->capture.keeps_frames = video == NULL;
  session->capture.longest_turn = longest;
  GST_OBJECT_UNLOCK (session);
  return parent->check (session, error);
}

static void
install_properties (GObjectClass *klass)
{
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP,
      G_STRUCT_OFFSET (GstVloopUnpackSession, location),
      g_param_spec_string ("compact-location", "Compact location",
          "The plan that was written with the compact video; it is only read",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_session_install (klass, GST_VLOOP_STAGE_CLIP,
      G_STRUCT_OFFSET (GstVloopUnpackSession, video_location),
      g_param_spec_string ("video-location", "Video location",
          "The file that the input comes from. If it is set, the frames are "
          "not kept but decoded again as they play, which takes less memory "
          "and more CPU time",
          NULL, GST_VLOOP_PARAM_FLAGS));
}

static void
gst_vloop_unpack_session_init (GstVloopUnpackSession *self)
{
}

static void
gst_vloop_unpack_session_class_init (GstVloopUnpackSessionClass *klass)
{
  GstVloopSessionClass *session_class = (GstVloopSessionClass *) klass;

  session_class->window = GST_VLOOP_WINDOW_NONE;
  session_class->is_verbatim = TRUE;
  session_class->check = check;
  session_class->make_plan = load_plan;
  session_class->make_scene = unpack;
  session_class->install_properties = install_properties;
  install_properties (G_OBJECT_CLASS (klass));
}
