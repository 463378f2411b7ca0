/* A session whose frames are those of an item that is playing elsewhere.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "item-session.h"

#include "plain-session.h"

typedef struct
{
  GstVloopScene parent;

  GstVloopItem *item;
  GstObject *owner;
} ItemScene;

static void
item_scene_clear (GstVloopScene *scene)
{
  gst_vloop_item_unref (((ItemScene *) scene)->item);
  gst_object_unref (((ItemScene *) scene)->owner);
}

static GstBuffer *
item_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  GstVloopItem *item = ((ItemScene *) scene)->item;

  return gst_vloop_item_get_frame (
      item, &item->info, NULL, scene->output, n, GST_CLOCK_TIME_NONE, error);
}

GstVloopSession *
gst_vloop_item_session_new (
    GstVloopItem *item, GstObject *owner, GError **error)
{
  static const GstVloopPlanClass plan_class = { 0 };
  static const GstVloopSceneClass klass = { .clear = item_scene_clear,
    .get_frame = item_scene_get_frame };
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (&item->info, 0, error);

  if (clip == NULL)
    return NULL;

  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_alloc (&plan_class, sizeof *plan, clip);
  plan->length = item->length;

  ItemScene *scene = gst_vloop_scene_alloc (
      &klass, sizeof *scene, plan, clip, job);
  scene->item = gst_vloop_item_ref (item);
  scene->owner = gst_object_ref (owner);

  GstVloopSession *session = gst_vloop_session_new_of_type (
      gst_vloop_plain_session_get_type ());
  session->scene = &scene->parent;
  session->caps = gst_video_info_to_caps (&item->info);
  session->source_caps = gst_caps_ref (session->caps);
  session->stats = gst_structure_new_empty ("vloop-stats");
  session->stale = GST_VLOOP_STAGE_NONE;
  return session;
}
