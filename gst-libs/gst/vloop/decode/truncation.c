/* Finds files that were cut short. Demuxers play those without complaint.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "container.h"

#include <libavutil/intreadwrite.h>

#define EBML_HEADER 0x1A45DFA3
#define EBML_SEGMENT 0x18538067
#define EBML_CLUSTER 0x1F43B675
#define Y4M_MARKER "FRAME\n"

/* Returns the size of the chunk at @data, with its header; or 0 if that is
 * unknown, or the bytes are not a chunk. */
typedef guint64 (*MeasureFunc) (const guint8 *data, guint64 n_left);

/* RFC 8794, 4. */
static guint64
measure_ebml (const guint8 *data, guint64 n_left)
{
  const guint32 id = AV_RB32 (data);
  const guint id_length = 9 - g_bit_storage (data[0]);

  if (id_length > 4 || data[id_length] == 0)
    return 0;

  const guint length = 9 - g_bit_storage (data[id_length]);
  const guint64 unknown = (G_GUINT64_CONSTANT (1) << 7 * length) - 1;
  const guint64 size = (AV_RB64 (data + id_length) >> 8 * (8 - length)) &
      unknown;
  const guint header = id_length + length;

  /* A streamed segment has no size, but its clusters may: step inside. */
  if (size == unknown)
    return id == EBML_SEGMENT ? header : 0;
  if (header + size > n_left && id != EBML_SEGMENT && id != EBML_CLUSTER)
    return 0;
  return header + size;
}

/* An AVI of over a gigabyte has several RIFF chunks. */
static guint64
measure_riff (const guint8 *data, guint64 n_left)
{
  const guint64 size = AV_RL32 (data + 4);

  /* A muxer that cannot seek back leaves the largest size. */
  if (memcmp (data, "RIFF", 4) != 0 || memcmp (data + 8, "AVI", 3) != 0 ||
      size == G_MAXUINT32)
    return 0;
  return 8 + size;
}

/* Returns where the last chunk ends, and gives its header in @last. */
static guint64
follow_chunks (
    const GstVloopByteSource *source, guint8 last[GST_VLOOP_BOX_HEADER_SIZE])
{
  const MeasureFunc measure = AV_RB32 (source->head) == EBML_HEADER
      ? measure_ebml
      : memcmp (source->head, "RIFF", 4) == 0 ? measure_riff
                                              : gst_vloop_measure_box;
  guint64 end = 0, length = 1;

  while (length > 0 && end < (guint64) source->size) {
    gst_vloop_byte_source_peek (source, end, last, GST_VLOOP_BOX_HEADER_SIZE);
    length = measure (last, source->size - end);
    end += MIN (length, G_MAXUINT64 - end);
  }
  return end;
}

guint64
gst_vloop_count_missing_bytes (const GstVloopByteSource *source)
{
  guint8 last[GST_VLOOP_BOX_HEADER_SIZE];
  const guint64 end = source->is_file ? follow_chunks (source, last) : 0;

  return end - MIN (end, (guint64) source->size);
}

guint64
gst_vloop_count_missing_indexed_bytes (
    const GstVloopByteSource *source, AVFormatContext *format)
{
  gint64 end = source->size;

  /* Other containers' indexes do not give sizes that can be relied on. */
  if (source->size < 0 || !av_match_name ("mov", format->iformat->name))
    return 0;
  for (guint i = 0; i < format->nb_streams; i++) {
    const AVIndexEntry *entry;

    for (gint k = 0; (entry = avformat_index_get_entry (format->streams[i], k));
         k++)
      end = MAX (end, av_sat_add64 (entry->pos, entry->size));
  }
  return end - source->size;
}

/* In AV_TIME_BASE. Of an AVI, libavformat scales it to what there is. */
static gint64
get_stated_duration (const AVFormatContext *format, const AVStream *video)
{
  return g_str_equal (format->iformat->name, "avi")
      ? av_rescale_q (video->nb_frames, video->time_base, AV_TIME_BASE_Q)
      : format->duration;
}

gboolean
gst_vloop_lasts_as_stated (
    const GstVloopByteSource *source, AVFormatContext *format)
{
  guint8 last[GST_VLOOP_BOX_HEADER_SIZE] = { 0 };
  g_autoptr (AVPacket) packet = av_packet_alloc ();
  const gint video = av_find_default_stream_index (format);
  gint64 end = 0;

  follow_chunks (source, last);
  if (packet == NULL || video < 0 || memcmp (last + 4, "moof", 4) == 0)
    return FALSE;
  /* An index that is whole lists every frame. */
  if (av_match_name ("mov", format->iformat->name) &&
      memcmp (last + 4, "moov", 4) != 0)
    return TRUE;

  const gint64 stated = get_stated_duration (format, format->streams[video]);
  for (; av_read_frame (format, packet) >= 0 &&
       !(packet->flags & AV_PKT_FLAG_CORRUPT);
       av_packet_unref (packet)) {
    const gint64 time = MAX (packet->pts, packet->dts);

    /* Half a frame more, for rounding. */
    if (time != AV_NOPTS_VALUE)
      end = MAX (end,
          av_rescale_q (
              av_sat_add64 (time, packet->duration / 2 + packet->duration),
              format->streams[packet->stream_index]->time_base,
              AV_TIME_BASE_Q));
  }
  return stated > 0 && end >= stated;
}

gboolean
gst_vloop_is_only_frames (const AVFormatContext *format)
{
  return av_match_name (format->iformat->name, "yuv4mpegpipe,gif,apng");
}

gboolean
gst_vloop_ends_inside_frame (
    const GstVloopByteSource *source, AVFormatContext *format)
{
  g_autoptr (AVPacket) packet = av_packet_alloc ();
  gint64 end = avio_tell (format->pb);
  gchar next[8];

  if (packet == NULL)
    return FALSE;
  if (g_str_equal (format->iformat->name, "yuv4mpegpipe")) {
    if (av_read_frame (format, packet) < 0)
      return TRUE;

    const gint64 size = avio_tell (format->pb) - end;
    const gsize n = gst_vloop_byte_source_peek (source,
        end + (source->size - end) / size * size, next, strlen (Y4M_MARKER));
    return n > 0 && memcmp (next, Y4M_MARKER, n) == 0;
  }

  for (; av_read_frame (format, packet) >= 0; av_packet_unref (packet)) {
    if (packet->flags & AV_PKT_FLAG_CORRUPT)
      return TRUE;
    end = avio_tell (format->pb);
  }
  /* An image or an extension begins (GIF89a, 20 and 23), or any chunk but the
   * last. */
  gst_vloop_byte_source_peek (source, end, next, sizeof next);
  return g_str_equal (format->iformat->name, "gif")
      ? *next == ',' || *next == '!'
      : memcmp (next + 4, "fcTL", 4) == 0;
}
