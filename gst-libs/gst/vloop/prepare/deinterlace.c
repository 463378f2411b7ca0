/* Finding and removing interlacing.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "prepare-private.h"

#define N_PROBED 6 /* Frames. */
#define BLOCK 16
/* Mean grey levels: of a block that moves, and of combs that can be seen. */
#define MOVING 4
#define VISIBLE 3
/* One in so many moving blocks is combed in interlaced footage. */
#define COMBED_SHARE 12
#define MIN_COMBED 8

typedef struct
{
  GstVloopClip *clip;
  GstVloopJob *job;
  GstVloopFrameStore *originals;
  gint *n_reads; /* Of each original, which is dropped after its third. */
} Task;

/* Where fields differ, a row is less like its neighbour than the row beyond. */
static void
probe_block (const GstVloopComponent *luma, const GstVloopComponent *next,
    gint left, gint top, guint *n_moving, guint *n_combed)
{
  gint change = 0, near = 0, far = 0;

  for (gint y = top; y < top + BLOCK / 2; y++) {
    for (gint x = left; x < left + BLOCK; x += 2) {
      const gint value = gst_vloop_component_get (luma, x, y);

      change += ABS (value - gst_vloop_component_get (next, x, y));
      near += ABS (value - gst_vloop_component_get (luma, x, y + 1));
      far += ABS (value - gst_vloop_component_get (luma, x, y + 2));
    }
  }

  const gint unit = BLOCK * BLOCK / 4 << (luma->depth - 8);
  if (change > MOVING * unit) {
    ++*n_moving;
    *n_combed += near > far * 3 / 2 && near > VISIBLE * unit;
  }
}

static gboolean
looks_interlaced (const GstVloopClip *clip)
{
  const guint n_pairs = gst_vloop_clip_get_n_frames (clip) - 1;
  const guint n_probed = MIN (n_pairs, N_PROBED);
  const gint step = BLOCK << clip->proxy->shift / 2;
  guint n_moving = 0, n_combed = 0;

  for (guint i = 0; i < n_probed; i++) {
    const guint t = (2 * i + 1) * n_pairs / (2 * n_probed);
    g_autoptr (GstVloopFrame)
        a = gst_vloop_frame_store_acquire (clip->frames, t);
    g_autoptr (GstVloopFrame)
        b = gst_vloop_frame_store_acquire (clip->frames, t + 1);
    const GstVloopPicture now = gst_vloop_clip_wrap (clip, a);
    const GstVloopPicture next = gst_vloop_clip_wrap (clip, b);

    for (gint y = 0; y + BLOCK <= clip->info.height; y += step) {
      for (gint x = 0; x + BLOCK <= clip->info.width; x += step)
        probe_block (
            now.components, next.components, x, y, &n_moving, &n_combed);
    }
  }
  return n_combed >= MIN_COMBED && n_combed * COMBED_SHARE > n_moving;
}

/* A row of the dropped field is interpolated, but strays from what it was no
 * further than the picture moves there. So what stands still stays sharp.
 * @rows holds the row and its two neighbours, before, now and after. */
static inline void
mend_row (guint8 *restrict dest, const guint8 *rows[3][3],
    const guint8 *beyond[2], gint n, gboolean is_deep, gint white)
{
#define AT(row) gst_vloop_sample_get (row, x, is_deep)
  for (gint x = 0; x < n; x++) {
    const gint above = AT (rows[1][0]), own = AT (rows[1][1]),
               below = AT (rows[1][2]);
    gint motion = 0;

    for (gint t = 0; t < 3; t += 2) {
      const gint here = ABS (AT (rows[t][1]) - own);
      const gint beside =
          (ABS (AT (rows[t][0]) - above) + ABS (AT (rows[t][2]) - below)) / 2;

      motion = MAX (motion, MAX (here, beside));
    }

    gint value = (9 * (above + below) - AT (beyond[0]) - AT (beyond[1]) + 8) >>
        4;
    value = CLAMP (value, own - motion, own + motion);
    gst_vloop_sample_set (dest, x, is_deep, CLAMP (value, 0, white));
  }
#undef AT
}

/* @frames are the originals before, now and after. */
static void
mend_plane (const GstVloopComponent *dest, const GstVloopComponent frames[3])
{
  const gint last_kept = (dest->height - 1) & ~1, n = dest->width * dest->step;

  for (gint y = 1; y < dest->height; y += 2) {
    const gint ys[] = { y - 1, y, MIN (y + 1, last_kept) };
    guint8 *row = gst_vloop_component_get_row (dest, y);
    const guint8 *rows[3][3], *beyond[2];

    for (gint i = 0; i < 3; i++) {
      for (gint k = 0; k < 3; k++)
        rows[i][k] = gst_vloop_component_get_row (&frames[i], ys[k]);
    }
    beyond[0] = gst_vloop_component_get_row (&frames[1], MAX (y - 3, 0));
    beyond[1] = gst_vloop_component_get_row (
        &frames[1], MIN (y + 3, last_kept));
    if (dest->depth > 8)
      mend_row (row, rows, beyond, n, TRUE, (1 << dest->depth) - 1);
    else
      mend_row (row, rows, beyond, n, FALSE, G_MAXUINT8);
  }
}

static GstVloopFrame *
read_original (const Task *self, gint t)
{
  t = CLAMP (t, 0, (gint) self->originals->length - 1);

  GstVloopFrame *frame = gst_vloop_frame_store_acquire (self->originals, t);
  if (g_atomic_int_add (&self->n_reads[t], 1) == 2)
    gst_vloop_frame_store_set (self->originals, t, NULL);
  return frame;
}

static void
mend_frame (guint t, guint worker, gpointer data)
{
  const Task *self = data;
  GstVloopClip *clip = self->clip;
  g_autoptr (GstVloopFrame) before = read_original (self, (gint) t - 1);
  g_autoptr (GstVloopFrame) now = read_original (self, t);
  g_autoptr (GstVloopFrame) after = read_original (self, t + 1);
  g_autoptr (GstVloopFrame)
      mended = gst_vloop_frame_store_take (clip->frames, t, NULL);

  for (guint c = 0; mended != NULL && c < clip->info.finfo->n_components; c++) {
    const GstVloopComponent planes[] = {
      gst_vloop_clip_wrap (clip, mended).components[c],
      gst_vloop_clip_wrap (clip, before).components[c],
      gst_vloop_clip_wrap (clip, now).components[c],
      gst_vloop_clip_wrap (clip, after).components[c],
    };

    /* The first component of a plane takes the others along. */
    if (clip->info.finfo->poffset[c] == 0)
      mend_plane (planes, planes + 1);
  }
  if (mended == NULL || !gst_vloop_clip_set_frame (clip, t, mended, NULL))
    gst_vloop_job_fail_for_memory (self->job);
}

gboolean
gst_vloop_clip_deinterlace (
    GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  /* The caller finds out that it takes whole frames. */
  if (clip->cropped != NULL)
    clip->findings.deinterlaced = clip->is_interlaced ||
        looks_interlaced (clip->cropped);
  if (clip->frames == NULL || !(clip->is_interlaced || looks_interlaced (clip)))
    return TRUE;

  g_autoptr (GstVloopFrameStore)
      originals = gst_vloop_frame_store_copy (clip->frames);
  g_autofree gint *n_reads = g_new0 (gint, originals->length);
  clip->findings.deinterlaced = TRUE;
  return gst_vloop_job_run (job, originals->length, mend_frame,
      &(Task){ clip, job, originals, n_reads }, error);
}
