/* Cropping a clip, while its frames arrive or afterwards.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "clip-private.h"

#include <gst/vloop/frame/crop.h>

/* Whole frames are freed after so many, so that the peak does not grow. */
#define BATCH 16

#define SWAP(type, a, b) \
  G_STMT_START \
  { \
    type swapped = (a); \
    (a) = (b); \
    (b) = swapped; \
  } \
  G_STMT_END

typedef struct
{
  GstVloopClip *clip;
  GstVloopJob *job;
  guint first;
} Batch;

gboolean
gst_vloop_clip_begin_crop (
    GstVloopClip *self, const GstVideoRectangle *box, GError **error)
{
  const GstVideoInfo info = gst_vloop_info_resize (
      &self->stream, box->w, box->h);

  g_return_val_if_fail (self->cropped == NULL, FALSE);

  self->crop = *box;
  self->cropped = gst_vloop_clip_new (&info, self->max_bytes, error);
  return self->cropped != NULL;
}

gboolean
gst_vloop_clip_crop_frame (
    GstVloopClip *self, guint t, const GstVloopPicture *whole, GError **error)
{
  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_alloc (self->cropped->frames, error);

  if (frame == NULL)
    return FALSE;

  const GstVloopPicture picture = gst_vloop_clip_wrap (self->cropped, frame);
  gst_vloop_picture_crop (&picture, whole, self->crop.x, self->crop.y);
  return gst_vloop_clip_set_frame (self->cropped, t, frame, error);
}

void
gst_vloop_clip_end_crop (GstVloopClip *self)
{
  g_autoptr (GstVloopClip) cropped = g_steal_pointer (&self->cropped);

  self->info = gst_vloop_info_resize (&self->info, self->crop.w, self->crop.h);
  self->stream = gst_vloop_info_resize (
      &self->stream, self->crop.w, self->crop.h);
  SWAP (GstVloopFrameStore *, self->frames, cropped->frames);
  SWAP (GstVloopProxy *, self->proxy, cropped->proxy);
}

static void
crop_stored_frame (guint i, guint worker, gpointer data)
{
  const Batch *batch = data;
  GstVloopClip *clip = batch->clip;
  const guint t = batch->first + i;
  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_acquire (clip->frames, t);
  const GstVloopPicture whole = gst_vloop_clip_wrap (clip, frame);

  gst_vloop_job_check_memory (
      batch->job, gst_vloop_clip_crop_frame (clip, t, &whole, NULL));
  gst_vloop_frame_store_set (clip->frames, t, NULL);
}

gboolean
gst_vloop_clip_crop (GstVloopClip *self, const GstVideoRectangle *box,
    GstVloopJob *job, GError **error)
{
  const guint n_frames = gst_vloop_clip_get_n_frames (self);

  if (!gst_vloop_clip_begin_crop (self, box, error))
    return FALSE;
  /* Tasks may fill slots, but not add any. */
  for (guint t = 0; t < n_frames; t++) {
    gst_vloop_frame_store_set (self->cropped->frames, t, NULL);
    gst_vloop_frame_store_set (self->cropped->proxy->frames, t, NULL);
  }
  for (guint first = 0; first < n_frames; first += BATCH) {
    if (!gst_vloop_job_run (job, MIN (BATCH, n_frames - first),
            crop_stored_frame, &(Batch){ self, job, first }, error))
      return FALSE;
    gst_vloop_frame_store_trim (self->frames);
  }
  gst_vloop_clip_end_crop (self);
  return TRUE;
}
