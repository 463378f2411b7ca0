/* The tracks of a solution.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "preview.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/session/session-private.h>

#include "../encode/jpeg.h"
#include "review.h"

typedef struct
{
  VloopSolution *solution; /* %NULL for a clip. */
  GstVloopScene *scene;
  GstCaps *caps;
  guint first, n_frames;
  gboolean is_single;
} Preview;

static void
preview_free (gpointer data)
{
  Preview *self = data;

  g_clear_pointer (&self->solution, vloop_solution_unref);
  gst_vloop_scene_unref (self->scene);
  gst_caps_unref (self->caps);
  g_free (self);
}

static GstBuffer *
render (const Preview *self, VloopTrack *track, guint n, GError **error)
{
  const VloopSolution *solution = self->solution;

  if (solution == NULL)
    return gst_vloop_scene_get_frame (self->scene, n, error);

  /* A scene fades to new controls, unless play seeks. So each track has a pass
   * of its own, with a gap before it. */
  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&solution->session->render_lock);
  return gst_vloop_session_render (solution->session, self->scene,
      n + 2 * solution->length * (vloop_track_get_id (track) % 1000), error);
}

static gboolean
draw (
    VloopTrack *track, gpointer data, GCancellable *cancellable, GError **error)
{
  const Preview *self = data;
  g_autoptr (VloopJpeg) encoder = vloop_jpeg_new (
      self->caps, self->is_single ? G_MAXUINT : VLOOP_PREVIEW_PIXELS);
  g_autoptr (VloopReview) review = self->solution != NULL && !self->is_single
      ? vloop_review_new (self->solution, self->first)
      : NULL;

  for (guint i = 0; i < (self->is_single ? 1 : self->n_frames); i++) {
    const guint n = (self->first + i) % self->n_frames;
    const AVFrame *picture;

    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;

    g_autoptr (GstBuffer) frame = render (self, track, n, error);
    GBytes *jpeg = frame ? vloop_jpeg_encode (encoder, frame, &picture, error)
                         : NULL;
    if (jpeg == NULL)
      return FALSE;
    vloop_track_add (
        track, n, gst_vloop_frame_to_time (&self->scene->info, n), jpeg);
    if (review != NULL && !vloop_review_add (review, picture, error))
      return FALSE;
  }
  if (review != NULL && !g_cancellable_is_cancelled (cancellable))
    vloop_track_set_result (track, vloop_review_finish (review));
  return TRUE;
}

static VloopTrack *
new_track (VloopTrackPool *pool, const Preview *preview)
{
  return vloop_track_new (
      pool, draw, g_memdup2 (preview, sizeof *preview), preview_free);
}

static VloopTrack *
preview_solution (VloopTrackPool *pool, VloopSolution *solution, guint first,
    gboolean is_single)
{
  const guint n_frames = vloop_solution_count_frames (solution);

  return new_track (pool,
      &(Preview){ vloop_solution_ref (solution),
          gst_vloop_scene_ref (solution->scene), gst_caps_ref (solution->caps),
          first % n_frames, n_frames, is_single });
}

VloopTrack *
vloop_preview_loop (VloopTrackPool *pool, VloopSolution *solution, guint first)
{
  return preview_solution (pool, solution, first, FALSE);
}

VloopTrack *
vloop_preview_frame (VloopTrackPool *pool, VloopSolution *solution, guint n)
{
  return preview_solution (pool, solution, n, TRUE);
}

VloopTrack *
vloop_preview_clip (VloopTrackPool *pool, GstVloopScene *scene, GstCaps *caps)
{
  return new_track (pool,
      &(Preview){ .scene = scene,
          .caps = caps,
          .n_frames = MIN (scene->plan->length, VLOOP_MAX_PREVIEW_FRAMES) });
}
