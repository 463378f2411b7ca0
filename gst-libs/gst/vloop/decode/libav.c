/* What the users of FFmpeg's libraries share, whichever their version.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "libav.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>

#define MAX_LINE 200

/* An error code seldom says more than "invalid data"; the log does. */
static _Thread_local gchar first_error[MAX_LINE];

void
gst_vloop_av_frame_free (gpointer frame)
{
  av_frame_free ((AVFrame **) &frame);
}

void
gst_vloop_av_packet_free (gpointer packet)
{
  av_packet_free ((AVPacket **) &packet);
}

void
gst_vloop_av_format_close (AVFormatContext *format)
{
  avformat_close_input (&format);
}

static void G_GNUC_PRINTF (3, 0)
    log_line (void *context, int level, const char *format, va_list args)
{
  gchar line[MAX_LINE];

  if (level > AV_LOG_WARNING)
    return;
  g_vsnprintf (line, sizeof line, format, args);
  line[strcspn (line, "\n")] = '\0';
  GST_INFO ("libav: %s", line);
  if (level <= AV_LOG_ERROR && *first_error == '\0')
    g_strlcpy (first_error, line, sizeof first_error);
}

void
gst_vloop_av_begin (void)
{
  /* Every time, because gst-libav sets its own when it is loaded. */
  av_log_set_callback (log_line);
  *first_error = '\0';
}

const gchar *
gst_vloop_av_get_cause (gint code)
{
  if (*first_error == '\0')
    av_strerror (code, first_error, sizeof first_error);

  /* It may quote the file, and goes into a sentence of ours. */
  gchar *end = first_error;
  for (; *end != '\0'; end++)
    *end = g_ascii_isprint (*end) ? *end : '?';
  while (end > first_error && strchr (" .!", end[-1]) != NULL)
    *--end = '\0';
  return first_error;
}

gconstpointer
gst_vloop_av_get_side_data (const AVFrame *frame,
    enum AVFrameSideDataType frame_type, const AVStream *stream,
    enum AVPacketSideDataType stream_type)
{
  const AVFrameSideData *own = av_frame_get_side_data (frame, frame_type);

  if (own != NULL)
    return own->data;
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
  const AVPacketSideData *shared = av_packet_side_data_get (
      stream->codecpar->coded_side_data, stream->codecpar->nb_coded_side_data,
      stream_type);

  return shared ? shared->data : NULL;
#else
  return av_stream_get_side_data (stream, stream_type, NULL);
#endif
}

gboolean
gst_vloop_fail_to_read (GError **error, gint reason)
{
  return gst_vloop_fail_resource (error,
      reason == ENOENT ? GST_RESOURCE_ERROR_NOT_FOUND
                       : GST_RESOURCE_ERROR_OPEN_READ,
      _ ("Cannot read: %s."), g_strerror (reason));
}

gboolean
gst_vloop_fail_as_damaged (GError **error, gint code)
{
  return gst_vloop_fail_stream (error, GST_STREAM_ERROR_DEMUX,
      _ ("The file is damaged, or of a kind that cannot be read: %s."),
      gst_vloop_av_get_cause (code));
}
