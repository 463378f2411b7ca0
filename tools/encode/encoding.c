/* What a writer is given, and what all writers share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "encoding.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/temporary.h>
#include <gst/vloop/base/timing.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../cli/failure.h"

/* Key frames are at most so many seconds apart, if that is so many frames. */
#define KEY_SECONDS 10
#define MIN_KEY_FRAMES (4 * VLOOP_RAMP_LENGTH)

/* A file's size is estimated once it is this many times too large, if it has
 * enough frames for the first not to count much. */
#define MAX_EXCESS 2
#define MIN_ESTIMATE_FRAMES 8

#define COPY_SIZE (1 << 20)

void
vloop_encoding_set_step (VloopEncoding *self, guint step)
{
  const GstVideoInfo *from = &self->conversion.from;
  guint64 most = self->n_source_frames;

  if (self->format->max_rate > 0) {
    const guint64 limit = (guint64) from->fps_d * self->format->max_rate;

    step = MAX (step, (from->fps_n + limit - 1) / limit);
    most = gst_util_uint64_scale (self->n_source_frames, limit, from->fps_n);
  }
  self->n_frames = MAX (
      MIN ((self->n_source_frames + step / 2) / step, most), 1);
  av_reduce (&self->rate.num, &self->rate.den,
      (gint64) self->n_frames * from->fps_n,
      (gint64) self->n_source_frames * from->fps_d, G_MAXINT);
}

GstClockTime
vloop_encoding_get_duration (const VloopEncoding *self)
{
  return gst_vloop_frame_to_time (
      &self->conversion.from, self->n_source_frames);
}

guint64
vloop_encoding_get_ticks (
    const VloopEncoding *self, guint64 n, guint ticks_per_second)
{
  const guint64 ticks = gst_util_uint64_scale_round (
      n, (guint64) self->rate.den * ticks_per_second, self->rate.num);

  /* One frame alone may be shorter than the format allows. */
  return self->format->max_rate > 0
      ? MAX (ticks, n * ticks_per_second / self->format->max_rate)
      : ticks;
}

gdouble
vloop_encoding_pick (
    const VloopEncoding *self, gdouble worst, gdouble usual, gdouble best)
{
  const gdouble above = self->quality - VLOOP_USUAL_QUALITY;

  return above > 0
      ? usual + (best - usual) * above / (100 - VLOOP_USUAL_QUALITY)
      : usual + (usual - worst) * above / VLOOP_USUAL_QUALITY;
}

guint
vloop_encoding_get_key_interval (const VloopEncoding *self)
{
  const guint64 longest = MAX (MIN_KEY_FRAMES,
      gst_util_uint64_scale_int_round (
          KEY_SECONDS, self->rate.num, self->rate.den));
  const guint64 n_keys = (self->n_frames + longest - 1) / longest;

  return (
      guint) (n_keys > 1 ? (self->n_frames + n_keys - 1) / n_keys : longest);
}

guint
vloop_encoding_get_ramp_step (const VloopEncoding *self, guint64 n)
{
  const guint64 start = self->loop_start;
  const guint64 stop = self->loop_stop ? self->loop_stop : self->n_frames;
  const guint interval = vloop_encoding_get_key_interval (self);
  const guint after_key = n % interval;
  guint64 step = MIN (after_key, VLOOP_RAMP_LENGTH);

  if (n - after_key + interval < self->n_frames)
    step = MIN (step, interval - 1 - after_key);
  if (n < stop)
    step = n < start ? 0 : MIN (step, MIN (n - start, stop - 1 - n));
  return (guint) step;
}

static gboolean
is_far_too_large (VloopEncoding *self, guint64 n)
{
  struct stat status;

  if (self->max_bytes == 0 || n < MIN_ESTIMATE_FRAMES ||
      fstat (vloop_outfile_get_fd (self->file), &status) != 0 ||
      (guint64) status.st_size / MAX_EXCESS <= self->max_bytes)
    return FALSE;
  self->n_estimated_bytes = gst_util_uint64_scale (
      status.st_size, self->n_frames, n);
  return TRUE;
}

AVFrame *
vloop_encoding_get_frame (VloopEncoding *self, guint64 n, GError **error)
{
  if (is_far_too_large (self, n)) {
    vloop_encoding_fail (EFBIG, error);
    return NULL;
  }

  g_autoptr (GstSample) sample = gst_vloop_session_get_frame (self->session,
      gst_util_uint64_scale_round (n, self->n_source_frames, self->n_frames),
      error);
  if (sample == NULL)
    return NULL;
  self->progress ((gdouble) n / self->n_frames, self->progress_data);

  AVFrame *frame = vloop_converter_run (
      self->converter, gst_sample_get_buffer (sample));
  if (frame == NULL)
    vloop_encoding_fail (ENOMEM, error);
  else
    frame->pts = (gint64) n;
  return frame;
}

gboolean
vloop_encoding_fail (gint reason, GError **error)
{
  return gst_vloop_fail_in (
      error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."), g_strerror (reason));
}

gboolean
vloop_encoding_check (int status, GError **error)
{
  /* Of these two, only the log tells the cause. */
  const gboolean is_vague = status == AVERROR (EINVAL) ||
      status == AVERROR_EXTERNAL;

  return status >= 0 ||
      gst_vloop_fail_in (error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."),
          is_vague ? gst_vloop_av_get_cause (status) : av_err2str (status));
}

gboolean
vloop_encoding_write (
    const VloopEncoding *self, const guint8 *data, gsize size, GError **error)
{
  return gst_vloop_write_all (vloop_outfile_get_fd (self->file), data, size) ||
      vloop_encoding_fail (errno, error);
}

static gboolean
write_at (const VloopEncoding *self, gint64 offset, const guint8 *data,
    gsize size, GError **error)
{
  return lseek (vloop_outfile_get_fd (self->file), offset, SEEK_SET) < 0
      ? vloop_encoding_fail (errno, error)
      : vloop_encoding_write (self, data, size, error);
}

gboolean
vloop_encoding_insert (
    const VloopEncoding *self, gint64 offset, GBytes *bytes, GError **error)
{
  const gint fd = vloop_outfile_get_fd (self->file);
  g_autofree guint8 *part = g_malloc (COPY_SIZE);
  gsize size;
  const guint8 *data = g_bytes_get_data (bytes, &size);

  for (gint64 end = lseek (fd, 0, SEEK_END); end > offset; end -= COPY_SIZE) {
    const gint64 start = MAX (end - COPY_SIZE, offset);

    if (pread (fd, part, end - start, start) != end - start)
      return vloop_encoding_fail (EIO, error);
    if (!write_at (self, start + (gint64) size, part, end - start, error))
      return FALSE;
  }
  return write_at (self, offset, data, size, error);
}
