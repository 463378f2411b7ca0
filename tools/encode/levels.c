/* The bit rates that the levels of H.264 and H.265 allow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "levels.h"

typedef struct
{
  guint tenths; /* 41 is level 4.1. */
  guint64 max_rate;
} Level;

struct _VloopLevels
{
  const gchar *filter;
  guint tenth; /* What that is in a stream's level_idc. */
  guint unit; /* Of max_rate, in bit/s. */
  const Level *levels; /* From the lowest, up to zeros. */
};

/* ITU-T H.264, annex A: MaxBR, in the High profile. */
const VloopLevels vloop_h264_levels = { "h264_metadata", 1, 1250,
  (const Level[]){ { 10, 64 }, { 11, 192 }, { 12, 384 }, { 13, 768 },
      { 20, 2000 }, { 21, 4000 }, { 22, 4000 }, { 30, 10000 }, { 31, 14000 },
      { 32, 20000 }, { 40, 20000 }, { 41, 50000 }, { 42, 50000 },
      { 50, 135000 }, { 51, 240000 }, { 52, 240000 }, { 60, 240000 },
      { 61, 480000 }, { 62, 800000 }, { 0, 0 } } };

/* ITU-T H.265, annex A: MaxBR, in the Main tier of Main 10. */
const VloopLevels vloop_h265_levels = { "hevc_metadata", 3, 1000,
  (const Level[]){ { 10, 128 }, { 20, 1500 }, { 21, 3000 }, { 30, 6000 },
      { 31, 10000 }, { 40, 12000 }, { 41, 20000 }, { 50, 25000 }, { 51, 40000 },
      { 52, 60000 }, { 60, 60000 }, { 61, 120000 }, { 62, 240000 },
      { 0, 0 } } };

/* Returns a negative number if it cannot be told. */
static gint
parse_level (const AVCodecContext *encoder, const AVPacket *first)
{
  AVCodecParserContext *parser = av_parser_init (encoder->codec_id);
  AVCodecContext *found = avcodec_alloc_context3 (NULL);
  gint level = -1, size;
  guint8 *data;

  if (parser != NULL && found != NULL) {
    parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    found->codec_id = encoder->codec_id;
    found->extradata = encoder->extradata;
    found->extradata_size = encoder->extradata_size;
    av_parser_parse2 (
        parser, found, &data, &size, first->data, first->size, 0, 0, 0);
    found->extradata = NULL;
    level = found->level;
  }
  av_parser_close (parser);
  avcodec_free_context (&found);
  return level;
}

gchar *
vloop_levels_get_filter (const VloopLevels *self, const AVCodecContext *encoder,
    const AVPacket *first, guint64 bitrate)
{
  const gint level = parse_level (encoder, first);
  const Level *stated = self->levels;

  while (stated->tenths > 0 && (gint) (stated->tenths * self->tenth) < level)
    stated++;
  if (level < 0 || stated->tenths == 0)
    return NULL;

  const Level *needed = stated;
  while (needed->max_rate * self->unit < bitrate && needed[1].tenths > 0)
    needed++;
  return needed == stated ? NULL
                          : g_strdup_printf ("%s=level=%u", self->filter,
                                needed->tenths * self->tenth);
}
