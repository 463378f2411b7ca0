/* What the users of FFmpeg's libraries share, whichever their version.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/message.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libavutil/pixdesc.h>

#define GST_VLOOP_NANOSECONDS ((AVRational){ 1, GST_SECOND })

/* Players take an unmarked picture up to this height for BT.601. */
#define GST_VLOOP_MAX_SD_HEIGHT 576
/* Marks a taller Y4M as BT.601, for which the format has no word of its own. */
#define GST_VLOOP_Y4M_BT601 " XCOLORMATRIX=BT601"

#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(58, 7, 100)
#define GST_VLOOP_AV_DURATION(frame) ((frame)->duration)
#define GST_VLOOP_AV_IS_INTERLACED(frame) \
  (((frame)->flags & AV_FRAME_FLAG_INTERLACED) != 0)
#define GST_VLOOP_AV_IS_TOP_FIRST(frame) \
  (((frame)->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST) != 0)
#else
#define GST_VLOOP_AV_DURATION(frame) ((frame)->pkt_duration)
#define GST_VLOOP_AV_IS_INTERLACED(frame) ((frame)->interlaced_frame != 0)
#define GST_VLOOP_AV_IS_TOP_FIRST(frame) ((frame)->top_field_first != 0)
#endif

void gst_vloop_av_frame_free (gpointer frame);
void gst_vloop_av_packet_free (gpointer packet);
void gst_vloop_av_format_close (AVFormatContext *format);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (AVFrame, gst_vloop_av_frame_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (AVPacket, gst_vloop_av_packet_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (AVFormatContext, gst_vloop_av_format_close)

/* Sends the libraries' log to GStreamer's, and forgets what this thread's has
 * said so far. */
void gst_vloop_av_begin (void);

/* Why a call returned @code: the first error that this thread has logged since
 * gst_vloop_av_begin(), or else the code's text. Valid until the next call. */
const gchar *gst_vloop_av_get_cause (gint code);

/* What @frame or else @stream has of one kind of side data, or %NULL. */
gconstpointer gst_vloop_av_get_side_data (const AVFrame *frame,
    enum AVFrameSideDataType frame_type, const AVStream *stream,
    enum AVPacketSideDataType stream_type);

/* Each sets @error, and returns %FALSE. */
#define gst_vloop_fail_resource(error, ...) \
  gst_vloop_fail_in (error, GST_RESOURCE_ERROR, __VA_ARGS__)
#define gst_vloop_fail_stream(error, ...) \
  gst_vloop_fail_in (error, GST_STREAM_ERROR, __VA_ARGS__)
gboolean gst_vloop_fail_to_read (GError **error, gint reason);
gboolean gst_vloop_fail_as_damaged (GError **error, gint code);
