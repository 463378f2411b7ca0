/* Scores the join of a finished loop, from its frames alone.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "seam.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/error.h>
#include <gst/vloop/model/clip-private.h>
#include <math.h>

/* Frames are compared at this size, where grain and an encoder's noise have
 * mostly averaged out. */
#define LONG_SIDE 320
#define BLOCK 8
/* Steps are kept in grey levels times this. */
#define UNIT 64
/* A step that nobody sees. */
#define NOISE (1.5 * UNIT)
/* A change that is more than an encoder's doing. */
#define MOTION (4 * UNIT)
/* Steps on each side that one is compared with. It spans the cadence of
 * footage with regularly repeated frames. */
#define REACH 5
#define STALL_PACE 0.35

struct _GstVloopSeam
{
  GstVideoInfo source, small;
  GstVideoConverter *converter;
  guint8 *first, *last; /* In the format of @small. */
  guint n_frames, n_blocks;
  /* Step n leads to frame n, so step 0 is the join. Each has a guint16 for
   * every block: the root mean square of the difference. */
  GPtrArray *steps;
  GstVloopFaultFinder *finder;
  gboolean moves;
};

GstVloopSeam *
gst_vloop_seam_new (void)
{
  GstVloopSeam *self = g_new0 (GstVloopSeam, 1);

  self->steps = g_ptr_array_new_with_free_func (g_free);
  return self;
}

void
gst_vloop_seam_free (GstVloopSeam *self)
{
  g_clear_pointer (&self->converter, gst_video_converter_free);
  g_free (self->first);
  g_free (self->last);
  g_ptr_array_unref (self->steps);
  g_clear_pointer (&self->finder, gst_vloop_fault_finder_free);
  g_free (self);
}

static void
choose_size (GstVloopSeam *self, const GstVideoInfo *info)
{
  const gint longest = MAX (MAX (info->width, info->height), LONG_SIDE);
  const gint columns = MAX (info->width * LONG_SIDE / longest / BLOCK, 1);
  const gint rows = MAX (info->height * LONG_SIDE / longest / BLOCK, 1);

  gst_video_info_set_format (
      &self->small, GST_VIDEO_FORMAT_I420, columns * BLOCK, rows * BLOCK);
  if (GST_VIDEO_INFO_IS_YUV (info)) {
    self->small.colorimetry = info->colorimetry;
    self->small.chroma_site = info->chroma_site;
  }
  self->n_blocks = columns * rows;
  self->finder = gst_vloop_fault_finder_new (columns * BLOCK, rows * BLOCK);
}

static guint8 *
shrink (GstVloopSeam *self, const GstVideoFrame *frame)
{
  GstVideoFrame whole = *frame;

  whole.info.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
  whole.flags = GST_VIDEO_FRAME_FLAG_NONE;
  if (self->converter == NULL ||
      !gst_video_info_is_equal (&whole.info, &self->source)) {
    g_clear_pointer (&self->converter, gst_video_converter_free);
    self->source = whole.info;
    gst_vloop_info_copy_rate (&self->small, &whole.info);
    self->converter = gst_video_converter_new (&self->source, &self->small,
        gst_structure_new ("config", GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD,
            GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LINEAR,
            GST_VIDEO_CONVERTER_OPT_ALPHA_MODE, GST_TYPE_VIDEO_ALPHA_MODE,
            GST_VIDEO_ALPHA_MODE_SET, NULL));
  }

  GstVideoFrame small = gst_vloop_frame_wrap (
      &self->small, g_malloc (self->small.size));
  gst_video_converter_frame (self->converter, &whole, &small);
  gst_vloop_fault_finder_add (self->finder,
      &(GstVloopImage){ small.data[0], small.info.width, small.info.height,
          small.info.stride[0] });
  return small.data[0];
}

static guint16 *
measure_step (const GstVloopSeam *self, const guint8 *from, const guint8 *to)
{
  const GstVideoInfo *info = &self->small;
  const gint columns = info->width / BLOCK;
  g_autofree guint *sums = g_new0 (guint, self->n_blocks);
  guint16 *step = g_new (guint16, self->n_blocks);

  for (gint c = 0; c < 3; c++) {
    const gint side = c == 0 ? BLOCK : BLOCK / 2;

    for (gint y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT (info, c); y++) {
      const gsize row = info->offset[c] + (gsize) y * info->stride[c];

      for (gint x = 0; x < columns * side; x++) {
        const gint difference = from[row + x] - to[row + x];

        sums[y / side * columns + x / side] += difference * difference;
      }
    }
  }

  for (guint i = 0; i < self->n_blocks; i++)
    step[i] = (guint16) (UNIT * sqrt (sums[i]) / BLOCK);
  return step;
}

/* Compared with the first frame, so that the slowest motion adds up. */
static gboolean
has_moved (const GstVloopSeam *self, const guint8 *frame)
{
  g_autofree guint16 *step = measure_step (self, self->first, frame);

  for (guint i = 0; i < self->n_blocks; i++) {
    if (step[i] > MOTION)
      return TRUE;
  }
  return FALSE;
}

gboolean
gst_vloop_seam_add (
    GstVloopSeam *self, const GstVideoFrame *frame, GError **error)
{
  if (self->n_frames == GST_VLOOP_MAX_FRAMES) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("The loop has more than the limit of %d frames."),
        GST_VLOOP_MAX_FRAMES);
    return FALSE;
  }
  if (self->n_frames == 0)
    choose_size (self, &frame->info);

  guint8 *small = shrink (self, frame);
  if (self->n_frames++ == 0)
    self->first = g_memdup2 (small, self->small.size);
  g_ptr_array_add (
      self->steps, self->last ? measure_step (self, self->last, small) : NULL);
  self->moves = self->moves || has_moved (self, small);
  g_free (self->last);
  self->last = small;
  return TRUE;
}

/* Fills @near with the steps round step @n, and returns how many there are. */
static guint
find_near (const GstVloopSeam *self, guint n, const guint16 *near[2 * REACH])
{
  const guint count = MIN (2 * REACH, self->n_frames - 1);

  for (guint i = 0; i < count; i++) {
    const guint ahead = i % 2 ? self->n_frames - 1 - i / 2 : 1 + i / 2;

    near[i] = self->steps->pdata[(n + ahead) % self->n_frames];
  }
  return count;
}

/* Each block is judged by its own motion, since a small jump in the sky is as
 * plain as a large one in the surf. Blocks at rest are left out, so that a
 * small subject counts as much as one that fills the picture. */
static gdouble
get_jump (const GstVloopSeam *self, guint n, guint *n_moving)
{
  const guint16 *step = self->steps->pdata[n], *near[2 * REACH];
  const guint n_near = find_near (self, n, near);
  gdouble sum = 0;

  *n_moving = 0;
  for (guint i = 0; i < self->n_blocks; i++) {
    guint16 largest = 0;

    for (guint k = 0; k < n_near; k++)
      largest = MAX (largest, near[k][i]);
    if (MAX (largest, step[i]) > NOISE) {
      const gdouble ratio = step[i] / MAX (largest, NOISE);

      sum += ratio * ratio;
      ++*n_moving;
    }
  }
  return *n_moving > 0 ? sqrt (sum / *n_moving) : 0;
}

static gdouble
get_mean (const GstVloopSeam *self, const guint16 *step)
{
  gdouble sum = 0;

  for (guint i = 0; i < self->n_blocks; i++)
    sum += step[i];
  return sum / self->n_blocks;
}

static void
judge_pace (const GstVloopSeam *self, GstVloopSeamScore *score)
{
  const guint16 *join = self->steps->pdata[0], *near[2 * REACH];
  const guint n_near = find_near (self, 0, near);
  gdouble sum = 0, slowest = G_MAXDOUBLE;

  for (guint k = 0; k < n_near; k++) {
    sum += get_mean (self, near[k]);
    slowest = MIN (slowest, get_mean (self, near[k]));
  }
  score->pace = sum > 0 ? get_mean (self, join) * n_near / sum : 1;
  score->stalls = score->moving_share > 0 && score->pace < STALL_PACE &&
      get_mean (self, join) < 2 * STALL_PACE * slowest;
}

GstVloopSeamScore
gst_vloop_seam_score (GstVloopSeam *self)
{
  GstVloopSeamScore score = { .moves = self->moves };

  g_return_val_if_fail (self->n_frames > 0, score);

  g_free (self->steps->pdata[0]);
  self->steps->pdata[0] = measure_step (self, self->last, self->first);
  for (guint n = 0; n < self->n_frames; n++) {
    guint n_moving;
    const gdouble jump = get_jump (self, n, &n_moving);

    if (n == 0) {
      score.jump = jump;
      score.moving_share = (gdouble) n_moving / self->n_blocks;
    }
    if (jump > score.worst_jump) {
      score.worst_jump = jump;
      score.worst_frame = n;
    }
  }
  judge_pace (self, &score);
  return score;
}

GArray *
gst_vloop_seam_find_faults (GstVloopSeam *self)
{
  g_return_val_if_fail (self->n_frames > 0, NULL);

  return gst_vloop_fault_finder_finish (self->finder);
}
