/* Good plans of every kind, each with a session that can play it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plan-samples.h"

#include <glib/gstdio.h>
#include <gst/vloop/methods/loop/compact.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/methods/panorama/panorama-scene.h>
#include <gst/vloop/methods/sprite/sprite-plan-file.h>
#include <gst/vloop/methods/texture/texture-plan-file.h>
#include <gst/vloop/methods/views/views-scene.h>

#include "fuzz.h"
#include "plan-edit.h"

#define MAX_CLIPS 3

static const gchar *const ways[][PLAN_N_WAYS] = {
  [GST_VLOOP_SESSION_LOOP] = { "dynamism=1 view=output",
      "dynamism=0.6 view=regions", "dynamism=1 view=starts" },
  [GST_VLOOP_SESSION_TEXTURE] = { "focus=-1 transition=auto",
      "focus=0.8 transition=morph", "focus=-1 transition=seams" },
  [GST_VLOOP_SESSION_SPRITE] = { "target-x=-1 path= n-copies=1 scale=1 "
                                 "turn-rate=0",
      "target-x=0.9 target-y=0.1 n-copies=1 scale=0.5 turn-rate=90",
      "target-x=-1 path=0.1,0.1;0.9,0.8 n-copies=2 scale=1 turn-rate=0" },
  [GST_VLOOP_SESSION_PANORAMA] = { "view=whole tour=false pan=0.5 zoom=1",
      "view=window tour=false pan=0.9 zoom=2",
      "view=window tour=true pan=0.5 zoom=1" },
  [GST_VLOOP_SESSION_VIEWS] = { "position=0 sweep-duration=0",
      "position=0.4 sweep-duration=0", "position=0 sweep-duration=1000000000" },
};

/* The clips are as large and as long as those of the plans in tests/files. */
static const struct
{
  const GstVloopPlanClass *klass;
  gint width, height, n_frames[MAX_CLIPS];
} kept[] = {
  [GST_VLOOP_SESSION_LOOP] = { &gst_vloop_loop_plan_class, 64, 48, { 72 } },
  [GST_VLOOP_SESSION_TEXTURE] = { &gst_vloop_texture_plan_class, 64, 48,
      { 72 } },
  [GST_VLOOP_SESSION_SPRITE] = { &gst_vloop_sprite_plan_class, 64, 48, { 72 } },
  [GST_VLOOP_SESSION_PANORAMA] = { &gst_vloop_panorama_plan_class, 128, 96,
      { 100 } },
  [GST_VLOOP_SESSION_VIEWS] = { &gst_vloop_views_plan_class, 64, 48,
      { 72, 62 } },
};

/* An optional field needs a row whose footage or settings call for it. Add at
 * the end, since an input names its sample by number. */
static const struct
{
  GstVloopSessionMode mode;
  gint width, height, n_frames;
  const gchar *settings;
  const gchar *scenes[MAX_CLIPS]; /* Properties of vlooptestsrc. */
} solved[] = {
  { GST_VLOOP_SESSION_LOOP, 64, 48, 60, "", { "scene=lake" } },
  { GST_VLOOP_SESSION_LOOP, 96, 64, 150, "subject-modes=1=keep",
      { "scene=lake subjects=crosses" } },
  { GST_VLOOP_SESSION_TEXTURE, 64, 48, 60, "",
      { "scene=two-periods period=500000000 second-period=700000000" } },
  { GST_VLOOP_SESSION_TEXTURE, 64, 48, 60, "loop-duration=1000000000",
      { "scene=pendulum period=500000000 noise=2" } },
  { GST_VLOOP_SESSION_SPRITE, 64, 48, 40, "",
      { "scene=pendulum period=500000000" } },
  { GST_VLOOP_SESSION_PANORAMA, 128, 96, 80, "",
      { "scene=lake pan-distance=64 pan-duration=2700000000" } },
  { GST_VLOOP_SESSION_VIEWS, 64, 48, 40, "",
      { "scene=depth period=500000000",
          "scene=depth period=500000000 viewpoint-x=0.3" } },
  { GST_VLOOP_SESSION_SPRITE, 96, 64, 150, "subject-numbers=1,1",
      { "scene=lake subjects=crosses" } },
  { GST_VLOOP_SESSION_TEXTURE, 64, 48, 60,
      "loop-duration=1000000000 shuffle=true",
      { "scene=pendulum period=500000000 noise=2" } },
  { GST_VLOOP_SESSION_TEXTURE, 96, 64, 150, "",
      { "scene=pendulum period=500000000 subjects=crosses" } },
  { GST_VLOOP_SESSION_PANORAMA, 128, 96, 130, "",
      { "scene=lake pan-distance=64 pan-duration=4400000000 "
        "subjects=crosses shake-distance=1" } },
};

void
plan_sample_configure (gpointer object, const gchar *settings)
{
  g_auto (GStrv) words = g_strsplit (settings, " ", -1);

  for (gchar **word = words; *word != NULL; word++) {
    gchar *value = *word;
    const gchar *name = strsep (&value, "=");

    g_assert_nonnull (
        g_object_class_find_property (G_OBJECT_GET_CLASS (object), name));
    gst_util_set_object_arg (object, name, value);
  }
}

GstVloopPlan *
plan_sample_load (const PlanSample *sample, GVariant *data)
{
  const GPtrArray *clips = sample->session->clips;
  const GstVloopPlanFile file = { .kind = GST_VLOOP_COMPACT_KIND,
    .data = data };

  return sample->klass == NULL
      ? gst_vloop_compact_plan_load (&file, "name", clips->pdata[0], NULL)
      : gst_vloop_plan_from_data (sample->klass, data,
            (const GstVloopClip *const *) clips->pdata, clips->len);
}

static void
append (GstVloopClip *clip, const GstVideoInfo *info, GstBuffer *buffer)
{
  GstVideoFrame frame;

  g_assert_true (gst_video_frame_map (&frame, info, buffer, GST_MAP_READ) &&
      gst_vloop_clip_append (clip, &frame, NULL));
  gst_video_frame_unmap (&frame);
}

static GstFlowReturn
queue_frame (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  g_async_queue_push (gst_pad_get_element_private (pad), buffer);
  return GST_FLOW_OK;
}

static GstVloopClip *
generate_clip (const gchar *scene, gint width, gint height, gint n_frames)
{
  g_autoptr (GstElement)
      source = GST_ELEMENT (fuzz_make_element ("vlooptestsrc"));
  g_autoptr (GAsyncQueue) frames = g_async_queue_new ();
  GstVideoInfo info;

  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_I420, width, height);
  info.fps_n = 30;

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstPadTemplate) templ = gst_object_ref_sink (
      gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  g_autoptr (GstPad)
      pad = gst_object_ref_sink (gst_pad_new_from_template (templ, NULL));
  gst_pad_set_element_private (pad, frames);
  gst_pad_set_chain_function (pad, queue_frame);
  gst_pad_set_active (pad, TRUE);
  gst_pad_link (source->srcpads->data, pad);
  plan_sample_configure (source, scene);
  g_object_set (source, "num-buffers", n_frames, NULL);
  gst_element_set_state (source, GST_STATE_PLAYING);

  GstVloopClip *clip = gst_vloop_clip_new (&info, 64 << 20, NULL);
  for (gint t = 0; t < n_frames; t++) {
    g_autoptr (GstBuffer) buffer = g_async_queue_pop (frames);

    append (clip, &info, buffer);
  }
  gst_element_set_state (source, GST_STATE_NULL);
  return clip;
}

static PlanSample
begin_sample (GstVloopSessionMode mode)
{
  GstVloopSession *session = gst_vloop_session_new_with_mode (mode);

  g_object_set (session, "n-threads", 1, NULL);
  return (PlanSample){ kept[mode].klass, NULL, session, ways[mode] };
}

static GPtrArray *
new_clips (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) gst_vloop_clip_unref);
}

static GVariant *
read_data (const gchar *path, const GstVloopPlanClass *klass)
{
  g_autoptr (GstVloopPlanFile) file = gst_vloop_plan_file_read (path, NULL);

  /* A solver that has fallen back on a loop would go untried. */
  g_assert_nonnull (file);
  g_assert_cmpstr (file->kind, ==, klass->kind);
  return plan_edit_prepare (file->data);
}

static PlanSample
read_kept (GstVloopSessionMode mode)
{
  PlanSample sample = begin_sample (mode);
  g_autofree gchar *path = g_strdup_printf (
      "%s/%s-1.vloop", g_getenv ("VLOOP_TEST_FILES"), sample.klass->kind);

  sample.data = read_data (path, sample.klass);
  sample.session->clips = new_clips ();
  for (guint i = 0; i < MAX_CLIPS && kept[mode].n_frames[i] > 0; i++)
    g_ptr_array_add (sample.session->clips,
        fuzz_make_clip (
            kept[mode].width, kept[mode].height, kept[mode].n_frames[i]));
  return sample;
}

static PlanSample
solve (guint row)
{
  PlanSample sample = begin_sample (solved[row].mode);
  const GstVloopCollected collected = { .clips = new_clips () };
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL),
                   *path = g_build_filename (folder, "plan", NULL);
  g_autoptr (GstVloopScene) scene = NULL;
  g_autoptr (GError) error = NULL;

  for (guint i = 0; i < MAX_CLIPS && solved[row].scenes[i] != NULL; i++)
    g_ptr_array_add (collected.clips,
        generate_clip (solved[row].scenes[i], solved[row].width,
            solved[row].height, solved[row].n_frames));
  plan_sample_configure (sample.session, solved[row].settings);
  g_object_set (sample.session, "plan-location", path, NULL);
  gst_vloop_session_solve_collected (
      sample.session, &collected, NULL, &scene, &error);
  g_assert_no_error (error);

  sample.data = read_data (path, sample.klass);
  g_remove (path);
  g_rmdir (folder);
  return sample;
}

static PlanSample
pack (const PlanSample *loop)
{
  PlanSample sample = begin_sample (GST_VLOOP_SESSION_LOOP);
  const GstVloopClip *source = gst_vloop_session_get_clip (loop->session);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopPlan) plan = plan_sample_load (loop, loop->data);
  g_autoptr (GstVloopScene) scene = gst_vloop_dynamism_scene_new (
      gst_vloop_scene_new_in_job (source, plan, job, NULL), source, job);
  g_autoptr (GstVloopPlanFile) file = NULL;
  g_autoptr (GstVloopScene)
      packed = gst_vloop_compact_pack (scene, source, job, &file, NULL);
  GstVloopClip *clip = gst_vloop_clip_new (&packed->info, 16 << 20, NULL);

  for (guint n = 0; n < packed->plan->length; n++) {
    g_autoptr (GstBuffer) buffer = gst_vloop_scene_get_frame (packed, n, NULL);

    append (clip, &packed->info, buffer);
  }
  sample.klass = NULL;
  sample.data = plan_edit_prepare (file->data);
  sample.session->clips = new_clips ();
  g_ptr_array_add (sample.session->clips, clip);
  return sample;
}

static void
add (GArray *samples, PlanSample sample)
{
  g_autoptr (GstVloopPlan) plan = plan_sample_load (&sample, sample.data);

  g_assert_nonnull (plan);
  g_array_append_val (samples, sample);
}

GArray *
plan_samples_new (void)
{
  GArray *samples = g_array_new (FALSE, FALSE, sizeof (PlanSample));

  for (guint mode = 0; mode < G_N_ELEMENTS (kept); mode++)
    add (samples, read_kept (mode));
  add (samples,
      pack (&g_array_index (samples, PlanSample, GST_VLOOP_SESSION_LOOP)));
  for (guint row = 0; row < G_N_ELEMENTS (solved); row++)
    add (samples, solve (row));
  return samples;
}
