/* Audio as it was recorded.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "audio.h"

#include <gst/vloop/base/refcount.h>
#include <gst/vloop/base/table.h>
#include <math.h>
#include <string.h>

#define MAX_JITTER (30 * GST_MSECOND)
#define MAX_GAP_SECONDS 2

GstVloopAudio *
gst_vloop_audio_new (gint rate, gint n_channels)
{
  GstVloopAudio *self = g_atomic_rc_box_new0 (GstVloopAudio);

  self->rate = rate;
  self->n_channels = n_channels;
  return self;
}

static void
audio_clear (gpointer data)
{
  gst_vloop_table_free (((GstVloopAudio *) data)->samples);
}

GST_VLOOP_DEFINE_REF (GstVloopAudio, gst_vloop_audio, audio_clear)

gboolean
gst_vloop_audio_append (GstVloopAudio *self, gconstpointer samples, gsize n)
{
  const gsize size = self->n_channels * sizeof (gfloat);

  if (n == 0)
    return TRUE;
  if (self->n_samples + n > self->capacity) {
    const gsize capacity = (self->n_samples + n) * 3 / 2;
    gfloat *grown = gst_vloop_table_alloc (capacity, size);

    if (grown == NULL)
      return FALSE;
    if (self->samples != NULL)
      memcpy (grown, self->samples, self->n_samples * size);
    gst_vloop_table_free (self->samples);
    self->samples = grown;
    self->capacity = capacity;
  }

  gfloat *added = self->samples + self->n_samples * self->n_channels;
  if (samples != NULL)
    memcpy (added, samples, n * size);
  else
    memset (added, 0, n * size);
  for (gsize i = 0; i < n * self->n_channels; i++)
    added[i] = isfinite (added[i]) ? added[i] : 0;
  self->n_samples += n;
  return TRUE;
}

gint64
gst_vloop_audio_find (const GstVloopAudio *self, GstClockTime time)
{
  const GstClockTimeDiff since = (GstClockTimeDiff) time - self->start;
  const gint64 n = gst_util_uint64_scale_int_round (
      ABS (since), self->rate, GST_SECOND);

  return since < 0 ? -n : n;
}

/* How many samples are missing before @time, or too many; 0 for jitter. */
static gint64
find_gap (const GstVloopAudio *self, GstClockTime time)
{
  const gint64 gap = gst_vloop_audio_find (self, time) -
      (gint64) self->n_samples;
  const gint64 jitter = gst_util_uint64_scale_int (
      MAX_JITTER, self->rate, GST_SECOND);

  return ABS (gap) > jitter ? gap : 0;
}

gboolean
gst_vloop_audio_skip_to (GstVloopAudio *self, GstClockTime time)
{
  const gint64 gap = find_gap (self, time);

  return gap <= 0 || gap > (gint64) MAX_GAP_SECONDS * self->rate ||
      gst_vloop_audio_append (self, NULL, gap);
}

void
gst_vloop_audio_read (
    const GstVloopAudio *self, gint64 first, gsize n, gfloat *samples)
{
  const gsize size = self->n_channels * sizeof (gfloat);
  const gint64 begin = MAX (first, 0);
  const gint64 end = MIN (first + (gint64) n, (gint64) self->n_samples);

  memset (samples, 0, n * size);
  if (begin < end)
    memcpy (samples + (begin - first) * self->n_channels,
        self->samples + begin * self->n_channels, (end - begin) * size);
}

/* By whole seconds, so that no sample changes its time. */
static void
forget_seconds (GstVloopAudio *self, guint64 n_seconds)
{
  const gsize n = MIN (n_seconds * self->rate, self->n_samples);

  self->n_samples -= n;
  if (self->n_samples > 0)
    memmove (self->samples, self->samples + n * self->n_channels,
        self->n_samples * self->n_channels * sizeof (gfloat));
  self->start += n_seconds * GST_SECOND;
}

void
gst_vloop_audio_record (GstVloopAudio *self, GstClockTime time,
    gconstpointer samples, gsize n, GstClockTime keep)
{
  const GstClockTimeDiff excess = (GstClockTimeDiff) (time - keep) -
      self->start;

  if (excess >= 2 * GST_SECOND)
    forget_seconds (self, excess / GST_SECOND);

  const gsize size = self->n_channels * sizeof (gfloat);
  const gint64 gap = find_gap (self, time);
  const gsize n_skipped = gap < 0 ? MIN ((gsize) -gap, n) : 0;

  if (gap > 0 && !gst_vloop_audio_append (self, NULL, gap))
    return;
  gst_vloop_audio_append (
      self, (const guint8 *) samples + n_skipped * size, n - n_skipped);
}
