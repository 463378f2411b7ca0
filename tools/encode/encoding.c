/* One try at writing the file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "encoding.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/temporary.h>

#include "../cli/failure.h"

#define MAX_SHOWN_RATE 50

GstBuffer *
vloop_encoding_get_frame (const VloopEncoding *self, guint64 n, GError **error)
{
  g_autoptr (GstSample)
      sample = gst_vloop_session_get_frame (self->session, n, error);

  if (sample == NULL)
    return NULL;
  self->progress ((gdouble) n / self->n_frames, self->progress_data);

  GstBuffer *buffer = vloop_converter_run (
      self->converter, gst_sample_get_buffer (sample));
  if (buffer == NULL)
    vloop_encoding_fail (ENOMEM, error);
  return buffer;
}

gboolean
vloop_encoding_fail (gint reason, GError **error)
{
  return gst_vloop_fail_in (
      error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."), g_strerror (reason));
}

gboolean
vloop_encoding_write (
    const VloopEncoding *self, const guint8 *data, gsize size, GError **error)
{
  return gst_vloop_write_all (self->fd, data, size) ||
      vloop_encoding_fail (errno, error);
}

guint64
vloop_encoding_count_shown (const VloopEncoding *self)
{
  const guint64 step = gst_util_uint64_scale_ceil (
      1, self->info.fps_n, (guint64) self->info.fps_d * MAX_SHOWN_RATE);

  return MAX (self->n_frames / step, 1);
}

gboolean
vloop_encoding_show_all (const VloopEncoding *self, guint ticks_per_second,
    VloopShowFunc show, gpointer data, GError **error)
{
  const guint64 n_shown = vloop_encoding_count_shown (self);
  const guint64 n_ticks = MAX (ticks_per_second / MAX_SHOWN_RATE,
      gst_util_uint64_scale_round (self->n_frames,
          (guint64) self->info.fps_d * ticks_per_second, self->info.fps_n));
  gboolean is_ok = TRUE;

  for (guint64 i = 0; is_ok && i < n_shown; i++) {
    const guint64 n = gst_util_uint64_scale (i, self->n_frames, n_shown);
    g_autoptr (GstBuffer) buffer = vloop_encoding_get_frame (self, n, error);
    GstMapInfo map;

    if (buffer == NULL)
      return FALSE;
    if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
      return vloop_encoding_fail (ENOMEM, error);
    is_ok = show (map.data, gst_util_uint64_scale_round (i, n_ticks, n_shown),
        gst_util_uint64_scale_round (i + 1, n_ticks, n_shown), data, error);
    gst_buffer_unmap (buffer, &map);
  }
  return is_ok;
}
