/* Playing video textures, with their audio.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/audio/follow.h>
#include <gst/vloop/audio/repeat.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/render/stencil.h>
#include <string.h>

#include "mixer.h"
#include "multiway.h"
#include "path.h"
#include "texture-plan.h"

/* What the picture and the audio share, since either may outlive the other. */
typedef struct
{
  GstVloopPlan *plan;
  GstVloopPath
      *paths[GST_VLOOP_MAX_PARTS]; /* %NULL for a part that is still. */
} Paths;

typedef struct
{
  GstVloopScene parent;

  const GstVloopParts *parts;
  Paths *paths;
  GstVloopMixer *mixer;
  GstVloopStencil *stencil; /* May be %NULL. */
  gint still; /* The frame that shows under it. */
  gint lookahead;
  gboolean is_multiway; /* It then has no paths. */
  GstVloopMultiway multiways[GST_VLOOP_MAX_PARTS];

  /* The frame that was last worked out. */
  gint64 n;
  gint plain; /* The one frame that it shows, or -1. */
} TextureScene;

static void
paths_clear (gpointer data)
{
  Paths *self = data;

  for (guint i = 0; i < GST_VLOOP_MAX_PARTS; i++)
    g_clear_pointer (&self->paths[i], gst_vloop_path_free);
  gst_vloop_plan_unref (self->plan);
}

static void
paths_unref (gpointer data)
{
  g_atomic_rc_box_release_full (data, paths_clear);
}

static void
texture_scene_clear (GstVloopScene *scene)
{
  TextureScene *self = (TextureScene *) scene;

  g_clear_pointer (&self->paths, paths_unref);
  g_clear_pointer (&self->mixer, gst_vloop_mixer_free);
  g_free (self->stencil);
}

static void
prepare_frame (TextureScene *self, gint64 n)
{
  const gint reach = gst_vloop_mixer_get_reach (self->mixer);
  /* Further than is needed, so that it is never the audio's thread, with its
   * own timing, that settles the path. */
  const gint n_frames = reach + self->lookahead + 1;

  if (n == self->n)
    return;
  self->n = n;

  g_autofree gint *frames = g_new (gint, n_frames);
  for (guint part = 0; part < self->parts->n_parts; part++) {
    if (self->is_multiway) {
      gint mixed[GST_VLOOP_MAX_TAPS];
      gfloat weights[GST_VLOOP_MAX_TAPS];

      gst_vloop_multiway_get (&self->multiways[part], n, mixed, weights);
      gst_vloop_mixer_blend (self->mixer, part, mixed, weights);
    } else if (self->paths->paths[part] != NULL) {
      gst_vloop_path_get (
          self->paths->paths[part], n - reach, n_frames, frames);
      gst_vloop_mixer_follow (self->mixer, part, frames);
    }
  }
  self->plain = gst_vloop_mixer_mix (self->mixer);
}

static gboolean
texture_scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  TextureScene *self = (TextureScene *) scene;

  prepare_frame (self, n);
  if (self->plain >= 0)
    g_array_append_val (sources, self->plain);
  else
    gst_vloop_mixer_list_frames (self->mixer, sources);
  if (self->stencil != NULL)
    gst_vloop_sources_add (sources, self->still);
  return self->plain >= 0 && self->stencil == NULL;
}

static void
texture_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  TextureScene *self = (TextureScene *) scene;

  prepare_frame (self, n);
  if (self->plain >= 0) {
    g_autoptr (GstVloopFrame)
        frame = gst_vloop_frame_store_acquire (scene->sources, self->plain);

    memcpy (pixels, frame->data, scene->layout.size);
  } else {
    gst_vloop_mixer_draw (self->mixer, scene->sources, pixels);
  }
  if (self->stencil != NULL) {
    g_autoptr (GstVloopFrame)
        still = gst_vloop_frame_store_acquire (scene->sources, self->still);

    gst_vloop_stencil_apply (
        self->stencil, still->data, pixels, scene->workers);
  }
}

static const GstVloopSceneClass texture_scene_class = {
  .clear = texture_scene_clear,
  .list_sources = texture_scene_list_sources,
  .render = texture_scene_render,
};

static Paths *
make_paths (GstVloopPlan *plan, const GstVloopTexturePlay *play)
{
  const GstVloopTexturePlan *textures = (const GstVloopTexturePlan *) plan;
  Paths *self = g_atomic_rc_box_new0 (Paths);

  self->plan = gst_vloop_plan_ref (plan);
  if (play->transition == GST_VLOOP_TRANSITION_MULTIWAY)
    return self;
  for (guint i = 0; i < textures->parts->n_parts; i++) {
    GstVloopRandomParams random = play->random;

    random.seed += (guint64) i << 32;
    if (textures->loops[i] != NULL && textures->textures[i]->is_judged) {
      self->paths[i] = gst_vloop_path_new_shuffled (textures->loops[i],
          textures->loop_length, random.seed, plan->length == 0);
    } else if (textures->loops[i] != NULL) {
      self->paths[i] = gst_vloop_path_new_loop (
          textures->loops[i], textures->loop_length);
    } else if (textures->loop_length == 0 &&
        (gst_vloop_texture_is_good (textures->textures[i]) ||
            gst_vloop_steering_is_on (&play->steering))) {
      self->paths[i] = gst_vloop_path_new_random (
          textures->textures[i], &random);
      gst_vloop_path_steer (self->paths[i], &play->steering);
    }
  }
  return self;
}

static void
get_main_path (gpointer paths, gint64 first, gint n, gint *frames)
{
  gst_vloop_path_get (((Paths *) paths)->paths[0], first, n, frames);
}

/* Audio that does not reach as far as the frames do cannot follow them. */
static GstVloopAudioTrack *
make_track (TextureScene *self, const GstVloopClip *clip)
{
  const guint length = self->parent.plan->length;

  if (self->paths->paths[0] == NULL ||
      !gst_vloop_clip_has_audio_throughout (clip))
    return gst_vloop_audio_track_new_repeating (clip, MAX (length, 1), 0);
  return gst_vloop_audio_track_new_following (
      clip, get_main_path, g_atomic_rc_box_acquire (self->paths), paths_unref);
}

GstVloopScene *
gst_vloop_texture_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    const GstVloopTexturePlay *play, GstVloopJob *job, GError **error)
{
  const GstVloopTexturePlan *textures = (const GstVloopTexturePlan *) plan;
  TextureScene *self = gst_vloop_scene_alloc (
      &texture_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  self->parts = textures->parts;
  self->n = -1;
  self->still = textures->textures[0]->home;
  if (textures->mask != NULL) {
    self->stencil = gst_vloop_stencil_new (
        textures->mask, &scene->layout, &scene->info, FALSE, error);
    if (self->stencil == NULL)
      return NULL;
  }
  self->paths = make_paths (plan, play);
  self->is_multiway = play->transition == GST_VLOOP_TRANSITION_MULTIWAY;
  for (guint part = 0; part < self->parts->n_parts; part++)
    self->multiways[part] = gst_vloop_multiway_make (textures->textures[part],
        play->random.seed + ((guint64) part << 32), plan->length);
  self->mixer = gst_vloop_mixer_new (
      &scene->layout, &self->parts->grid, scene->workers, error);
  if (self->mixer == NULL)
    return NULL;
  gst_vloop_mixer_use_splices (self->mixer, textures->textures[0]->is_judged);
  if (!gst_vloop_mixer_set_clip (
          self->mixer, clip, self->parts, self->still, play->transition, error))
    return NULL;

  self->lookahead = gst_vloop_mixer_get_reach (self->mixer);
  if (clip->audio != NULL) {
    const gint heard = gst_vloop_duration_to_frames (
                           &clip->info, GST_VLOOP_AUDIO_LEAD + GST_SECOND / 5) +
        2;

    scene->track = make_track (self, clip);
    self->lookahead = MIN (MAX (self->lookahead, heard), 2000);
  }
  prepare_frame (self, 0);
  return gst_vloop_scene_take_sources (scene, clip, job, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

void
gst_vloop_texture_scene_steer (
    GstVloopScene *scene, const GstVloopSteering *steering)
{
  TextureScene *self = (TextureScene *) scene;

  if (scene->klass != &texture_scene_class || scene->plan->length > 0)
    return;
  for (guint i = 0; i < self->parts->n_parts; i++) {
    if (self->paths->paths[i] != NULL)
      gst_vloop_path_steer (self->paths->paths[i], steering);
  }
}
