/* A session that plays its clip as it is.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plain-session.h"

struct _GstVloopPlainSession
{
  GstVloopSession parent;
};

G_DEFINE_TYPE (
    GstVloopPlainSession, gst_vloop_plain_session, GST_TYPE_VLOOP_SESSION)

typedef struct
{
  GstVloopAudioTrack parent;

  GstVloopAudio *audio;
  gint64 origin; /* The sample of frame 0. */
} Track;

static void
track_render (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  const Track *self = (const Track *) track;

  gst_vloop_audio_read (self->audio, self->origin + (gint64) first, n, samples);
}

static void
track_free (GstVloopAudioTrack *track)
{
  gst_vloop_audio_unref (((Track *) track)->audio);
  g_free (track);
}

static void
scene_clear (GstVloopScene *scene)
{
}

static gboolean
scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  const guint frame = n;

  g_array_append_val (sources, frame);
  return TRUE;
}

static GstVloopPlan *
plan_clip (const GstVloopClip *clip)
{
  static const GstVloopPlanClass klass = { 0 };
  GstVloopPlan *plan = gst_vloop_plan_alloc (&klass, sizeof *plan, clip);

  plan->length = plan->clip_frames;
  return plan;
}

GstVloopScene *
gst_vloop_plain_scene_new (
    const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  static const GstVloopSceneClass klass = { .clear = scene_clear,
    .list_sources = scene_list_sources };
  g_autoptr (GstVloopPlan) plan = plan_clip (clip);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_alloc (&klass, sizeof *scene, plan, clip, job);

  if (clip->audio != NULL) {
    Track *track = g_new (Track, 1);

    *track = (Track){
      { clip->audio->rate, clip->audio->n_channels, track_render, track_free },
      gst_vloop_audio_ref (clip->audio),
      gst_vloop_audio_find (clip->audio, gst_vloop_clip_get_start (clip)),
    };
    scene->track = &track->parent;
  }
  return gst_vloop_scene_take_sources (scene, clip, job, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static GstVloopPlan *
make_plan (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  return plan_clip (gst_vloop_session_get_clip (session));
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  return gst_vloop_plain_scene_new (
      gst_vloop_session_get_clip (session), job, error);
}

static void
gst_vloop_plain_session_init (GstVloopPlainSession *self)
{
}

static void
gst_vloop_plain_session_class_init (GstVloopPlainSessionClass *klass)
{
  klass->parent_class.file_duration = 60 * GST_SECOND;
  klass->parent_class.make_plan = make_plan;
  klass->parent_class.make_scene = make_scene;
  gst_vloop_session_install_preparation (G_OBJECT_CLASS (klass), FALSE);
}
