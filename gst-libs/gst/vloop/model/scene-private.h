/* What every kind of scene has in common.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/scene.h>

#include "clip-private.h"
#include "plan-private.h"
#include "surface.h"

/* In all of these @n is below the plan's length, if it has one. A scene that
 * has none keeps all the clip's frames, and renders each frame when it is asked
 * to. */
typedef struct
{
  void (*clear) (GstVloopScene *scene); /* May be %NULL. */
  /* Appends to @sources, once each, the numbers (guint) of the clip's frames
   * that frame @n is made of. Returns %TRUE if it is one of them unchanged. It
   * may be %NULL if the plan has no length. */
  gboolean (*list_sources) (GstVloopScene *scene, guint64 n, GArray *sources);
  /* Draws frame @n, in the scene's layout. */
  void (*render) (GstVloopScene *scene, guint64 n, guint8 *pixels);
  /* For a scene that only changes another one's frames; it then needs no
   * list_sources(). Returns frame @n, which may be past the plan's length. */
  GstBuffer *(*get_frame) (GstVloopScene *scene, guint64 n, GError **error);
} GstVloopSceneClass;

/* The first member of each solver's scene. */
struct _GstVloopScene
{
  const GstVloopSceneClass *klass; /* %NULL once the whole pass is kept. */
  GstVloopPlan *plan;
  GstVideoInfo info; /* Of the frames that go out. */
  GstVideoInfo layout; /* Of the sources, and as a rule of what is drawn; at
                          their rate. */
  GstVloopAudioTrack *track; /* %NULL if the clip has no audio. */
  GstVloopWorkers *workers;
  /* The clip's frames. Those that list_sources() names are always there. */
  GstVloopFrameStore *sources;
  GstVloopFrameStore *output; /* Has no slots; it allocates what goes out. */
  /* What the solver's scene holds, for the memory budget. */
  guint64 own_bytes;
  guint64 max_bytes; /* The pager keeps to it while the scene lives. */
  guint n_turns; /* Of the plan, in one pass; as a rule 1. */
  /* One who only passes a frame on may set this while asking for it. The frame
   * may then be in a buffer of that pool, with the pool's strides. */
  GstVloopPeerPool *peer_pool;

  /*< private >*/
  /* Where the layout is not what goes out, frames are drawn on the canvas. */
  guint8 *canvas;
  GstVideoInfo canvas_layout;
  GstVloopPacker packer;
  GstVloopFrameStore *pass; /* %NULL if the pass does not fit the budget. */
  gboolean has_sources;
  guint n_rendered;
  guint n_spare; /* Frames that can be kept in memory that sources gave up. */
  guint64 n_redrawn;
  guint *n_users; /* For each source, the frames still to be made from it. */
};

/* For list_sources(): appends frame @t, unless it is there. */
static inline void
gst_vloop_sources_add (GArray *sources, guint t)
{
  for (guint i = 0; i < sources->len; i++) {
    if (g_array_index (sources, guint, i) == t)
      return;
  }
  g_array_append_val (sources, t);
}

/* @size is that of the solver's own struct, which comes back zeroed. */
gpointer gst_vloop_scene_alloc (const GstVloopSceneClass *klass, gsize size,
    GstVloopPlan *plan, const GstVloopClip *clip, GstVloopJob *job);

/* For a scene that draws another size or format than the clip's, before its
 * first frame. @info's rate is ignored. render() then draws in the layout that
 * is returned, and list_sources() must not return %TRUE. */
const GstVideoInfo *gst_vloop_scene_set_output (
    GstVloopScene *scene, const GstVideoInfo *info);

/* For a scene that needs none of the clip's frames, after
 * gst_vloop_scene_set_output(). */
void gst_vloop_scene_forgo_sources (GstVloopScene *scene);

/* @inner, cropped to the shape of @width by @height and scaled to that. */
GstVloopScene *gst_vloop_scene_new_scaled (GstVloopScene *inner,
    const GstVloopClip *clip, gint width, gint height, GstVloopJob *job,
    GError **error);

/* Has the class's render() draw a frame, and returns it as it is to go out.
 * It has the default strides, so the class may keep it. */
GstBuffer *gst_vloop_scene_draw (
    GstVloopScene *scene, guint64 n, GError **error);

/* The same in a frame of the output's store, which the class may put in a
 * sibling of that. */
GstVloopFrame *gst_vloop_scene_draw_frame (
    GstVloopScene *scene, guint64 n, GError **error);

/* The last step in making a scene. gst_vloop_scene_new() sees to it, but a
 * constructor that is called directly must. */
gboolean gst_vloop_scene_take_sources (GstVloopScene *scene,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* gst_vloop_scene_new(), as part of a job. */
GstVloopScene *gst_vloop_scene_new_in_job (const GstVloopClip *clip,
    GstVloopPlan *plan, GstVloopJob *job, GError **error);

/* The frame of the plan that goes out as frame @n. */
guint64 gst_vloop_scene_get_plan_frame (const GstVloopScene *scene, guint64 n);

/* The frames that go out in @n_passes; 0 if there are no passes. */
guint64 gst_vloop_scene_count_frames (
    const GstVloopScene *scene, guint64 n_passes);
