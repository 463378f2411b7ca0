/* Solvers that play a file as it is, in place of their input.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/session/file-scene.h>

#include "gstvloopbase-drive.h"
#include "gstvloopbase-private.h"

/* Each takes the memory of several frames. */
#define MAX_THREADS 8

typedef struct
{
  GstVloopBasePrivate *self;
  GstVloopDecoderParams params;
  gchar *location, *uri;
  GstCaps *video;
  GstAudioInfo audio;
} Work;

static void
work_free (Work *work)
{
  g_free (work->location);
  g_free (work->uri);
  gst_caps_unref (work->video);
  g_free (work);
}

static void
post_warning (const GError *warning, gpointer session)
{
  gst_vloop_session_warn (
      session, warning->domain, warning->code, "%s", warning->message);
}

static void
open_file (gpointer data, GCancellable *cancellable)
{
  Work *work = data;
  GstVloopOwner *owner = &work->self->owner;
  g_autoptr (GError) error = NULL;
  g_autoptr (GstVloopScene) scene = gst_vloop_file_scene_new (
      &work->params, work->video, &work->audio, cancellable, &error);

  if (scene != NULL) {
    g_autoptr (GstCaps)
        audio = scene->track ? gst_audio_info_to_caps (&work->audio) : NULL;

    gst_vloop_base_publish (work->self, scene, audio);
  } else if (!g_cancellable_is_cancelled (cancellable)) {
    gst_vloop_owner_fail (owner, error);
  }
  work_free (work);
}

gboolean
gst_vloop_base_play_file (GstVloopBase *solver,
    const GstVloopDecoderParams *params, GstCaps *video, GstCaps *audio)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (solver);
  const guint n_threads =
      gst_vloop_session_get_capture (self->owner.session).prepare.n_threads;
  Work *work = g_new (Work, 1);

  *work = (Work){ .self = self,
    .params = *params,
    .location = g_strdup (params->location),
    .uri = g_strdup (params->uri),
    .video = gst_caps_ref (video) };
  work->params.location = work->location;
  work->params.uri = work->uri;
  work->params.n_threads =
      n_threads > 0 ? n_threads : MIN (g_get_num_processors (), MAX_THREADS);
  work->params.wants_audio = audio != NULL;
  work->params.warn = post_warning;
  work->params.data = self->owner.session;
  if (audio != NULL && gst_caps_is_fixed (audio))
    gst_audio_info_from_caps (&work->audio, audio);

  gst_vloop_lifecycle_handle (&self->owner.lifecycle, GST_VLOOP_ON_COMPLETE);
  if (gst_vloop_solve_task_start (&self->task, open_file, work, NULL))
    return TRUE;
  work_free (work);
  return FALSE;
}
