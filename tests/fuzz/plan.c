/* Fuzzes the data in every kind of plan, and plays what is accepted.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/methods/loop/dynamism.h>

#include "fuzz.h"
#include "plan-edit.h"
#include "plan-samples.h"

#define MAX_EDITS 3

typedef struct
{
  const PlanSample *sample;
  GstVloopPlan *plan;
  guint way, frame;
} Play;

static GArray *samples;

void
fuzz_set_up (void)
{
  samples = plan_samples_new ();
}

static GstVloopScene *
make_compact_scene (const Play *play, GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = gst_vloop_session_get_clip (play->sample->session);
  GstVloopScene *scene = gst_vloop_scene_new_in_job (
      clip, play->plan, job, error);

  if (scene == NULL)
    return NULL;
  scene = gst_vloop_dynamism_scene_new (scene, clip, job);
  if (play->way > 0 && gst_vloop_dynamism_scene_get_levels (scene, NULL))
    gst_vloop_dynamism_scene_set_levels (
        scene, 0.6, &(GstVloopRegionLevel){ 1, 1 }, 1);
  return scene;
}

static GstVloopScene *
make_scene (const Play *play, GstVloopJob *job, GError **error)
{
  GstVloopSession *session = play->sample->session;
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (session);

  if (play->sample->klass == NULL)
    return make_compact_scene (play, job, error);

  if (klass->stop != NULL)
    klass->stop (session);
  plan_sample_configure (session, play->sample->ways[play->way]);
  g_clear_pointer (&session->plan, gst_vloop_plan_unref);
  session->plan = gst_vloop_plan_ref (play->plan);
  return klass->make_scene (session, job, error);
}

static void
play_plan (gpointer data)
{
  const Play *play = data;
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstStructure) stats = gst_structure_new_empty ("stats");
  g_autoptr (GError) error = NULL;
  g_autoptr (GstVloopScene) scene = make_scene (play, job, &error);

  fuzz_check_outcome (scene != NULL, error);
  gst_vloop_plan_describe (play->plan, stats);
  for (guint n = play->frame; scene != NULL && n < play->frame + 2; n++) {
    g_autoptr (GstBuffer) frame = play->sample->klass == NULL
        ? gst_vloop_scene_get_frame (scene, n, NULL)
        : gst_vloop_session_render (play->sample->session, scene, n, NULL);

    g_assert_nonnull (frame);
    g_assert_cmpuint (gst_buffer_get_size (frame), >=, scene->info.size);
  }
}

/* The input is the number of a good plan; a way to play it, and from which
 * frame; and edits to it. */
void
fuzz_try (const guint8 *data, gsize size)
{
  if (size < 2)
    return;

  const PlanSample *sample = &g_array_index (
      samples, PlanSample, data[0] % samples->len);
  const PlanEdit *edits = (const PlanEdit *) (data + 2);
  g_autoptr (GVariant) edited = g_variant_ref (sample->data);
  for (gsize i = 0; i < MIN ((size - 2) / sizeof *edits, MAX_EDITS); i++) {
    g_autoptr (GVariant) before = edited;

    edited = g_variant_ref_sink (plan_edit_apply (&edits[i], before));
  }

  g_autoptr (GstVloopPlan) plan = plan_sample_load (sample, edited);
  if (plan != NULL)
    fuzz_ration (play_plan,
        &(Play){
            sample, plan, data[1] % PLAN_N_WAYS, data[1] / PLAN_N_WAYS * 2 });
}
