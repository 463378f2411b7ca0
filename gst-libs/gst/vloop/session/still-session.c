/* A session that makes a still: a loop's own, or a long exposure.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "still-session.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/render/long-exposure.h>
#include <gst/vloop/render/stencil.h>

struct _GstVloopStillSession
{
  GstVloopLoopSession parent;

  gboolean is_long_exposure;
};

G_DEFINE_TYPE (GstVloopStillSession, gst_vloop_still_session,
    gst_vloop_loop_session_get_type ())

/* What @scene would show. */
static GBytes *
get_sharp_still (GstVloopSession *session, GstVloopScene *scene,
    GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  GBytes *given = NULL;

  if (!gst_vloop_loop_session_load_still (
          GST_VLOOP_LOOP_SESSION (session), job, &given, error) ||
      given != NULL)
    return given;

  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      scene, error);
  if (levels == NULL)
    return NULL;
  return gst_vloop_still_draw (levels->still_map,
      gst_vloop_loop_plan_get_still_subjects (
          (const GstVloopLoopPlan *) session->plan),
      &clip->info, clip->frames, gst_vloop_job_get_workers (job), error);
}

/* Makes @pixels sharp where the mask is black, if there is one. */
static gboolean
apply_mask (GstVloopSession *session, GstVloopScene *scene, guint8 *pixels,
    GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  g_autoptr (GstVloopMask) given = NULL;
  guint feather;

  if (!gst_vloop_session_load_mask (
          session, &clip->info, job, &given, NULL, error))
    return FALSE;
  if (given == NULL)
    return TRUE;

  g_object_get (session, "mask-feather", &feather, NULL);
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_fit (
      given, clip->info.width, clip->info.height, feather);
  if (!gst_vloop_memory_check (mask != NULL, error))
    return FALSE;

  g_autoptr (GBytes) sharp = get_sharp_still (session, scene, job, error);
  g_autofree GstVloopStencil *stencil = sharp != NULL
      ? gst_vloop_stencil_new (mask, &clip->info, &clip->stream, TRUE, error)
      : NULL;
  if (stencil == NULL)
    return FALSE;
  gst_vloop_stencil_apply (stencil, g_bytes_get_data (sharp, NULL), pixels,
      gst_vloop_job_get_workers (job));
  return TRUE;
}

static GstVloopScene *
make_scene (GstVloopSession *session, GstVloopJob *job, GError **error)
{
  const GstVloopSessionClass *parent = gst_vloop_still_session_parent_class;
  const GstVloopClip *clip = gst_vloop_session_get_clip (session);
  gboolean is_long_exposure;

  g_object_get (session, "long-exposure", &is_long_exposure, NULL);

  g_autoptr (GstVloopScene) scene = parent->make_scene (session, job, error);
  if (scene == NULL || !is_long_exposure)
    return g_steal_pointer (&scene);

  gst_vloop_job_begin_stage (job, "exposure", 1);
  g_autofree guint8 *pixels = gst_vloop_draw_long_exposure (clip, job, error);
  if (pixels == NULL || !apply_mask (session, scene, pixels, job, error))
    return NULL;

  g_autoptr (GBytes)
      still = g_bytes_new_take (g_steal_pointer (&pixels), clip->info.size);
  gst_vloop_dynamism_scene_set_still (scene, still);
  return g_steal_pointer (&scene);
}

static void
constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_vloop_still_session_parent_class)->constructed (object);
  g_object_set (object, "dynamism", 0.0, NULL);
}

static void
gst_vloop_still_session_init (GstVloopStillSession *self)
{
}

static void
gst_vloop_still_session_class_init (GstVloopStillSessionClass *klass)
{
  GstVloopSessionClass *session_class = (GstVloopSessionClass *) klass;

  G_OBJECT_CLASS (klass)->constructed = constructed;
  session_class->make_scene = make_scene;
  gst_vloop_session_install (G_OBJECT_CLASS (klass), GST_VLOOP_STAGE_SCENE,
      G_STRUCT_OFFSET (GstVloopStillSession, is_long_exposure),
      g_param_spec_boolean ("long-exposure", "Long exposure",
          "Show the mean of all frames in linear light, except where the mask "
          "is black",
          FALSE, GST_VLOOP_PARAM_FLAGS));
}
