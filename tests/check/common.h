/* What the tests share: generated clips, and ways to look at frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/check/check.h>
#include <gst/vloop/scene.h>

#define SMALL_CAPS "video/x-raw,format=I420,width=160,height=96,framerate=30/1"

/* A part of the picture, in sixteenths of its sides. */
typedef struct
{
  gint left, top, right, bottom;
} Area;

#define WHOLE_PICTURE ((Area){ 0, 0, 16, 16 })

/* Frames, and their format. */
typedef struct
{
  GstVideoInfo info;
  GstCaps *caps; /* Of a pipeline's run. */
  GPtrArray *frames; /* GstBuffer */
  GPtrArray *messages; /* GstMessage; of a pipeline's run. */
} Video;

void video_free (Video *video);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Video, video_free)

/* Runs a pipeline, to which a sink is added, until it ends or fails. */
Video *video_run (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The same for one that ends in "fakesink name=end signal-handoffs=true". */
Video *video_play (GstElement *pipeline);

/* The luma at a place in frame @t. */
typedef gdouble (*Painter) (gdouble x, gdouble y, gint t);

/* Grey I420 frames at 30 a second. */
Video *video_paint (Painter painter, gint width, gint height, gint n_frames);

gint video_get_luma (const Video *video, guint frame, gint x, gint y);

/* A smooth pattern from -1 to 1 with features @size pixels across. */
gdouble get_texture (gdouble x, gdouble y, gdouble size, guint seed);

/* One pass of the loop that @params gives. */
Video *video_loop (const Video *source, const GstVloopParams *params);

GstVloopClip *video_to_clip (const Video *video, guint64 max_bytes);

/* The first message of @type, and with a structure @name unless that is %NULL.
 */
GstMessage *video_find_message (
    const Video *video, GstMessageType type, const gchar *name);

/* Whether an error, warning or info of @type has @text in it. */
gboolean video_says (
    const Video *video, GstMessageType type, const gchar *text);

/* The mean absolute difference over all components. */
gdouble video_compare (
    const Video *a, guint frame_a, const Video *b, guint frame_b, Area area);

gboolean video_is_equal (const Video *a, const Video *b);

/* The largest difference between neighbouring frames; with @wrap, the last and
 * the first are neighbours too. */
gdouble video_get_largest_step (const Video *video, Area area, gboolean wrap);

/* The "n-frames" of entry @index of an array of structures, or 0 if none. */
guint get_listed_frames (
    const GstStructure *structure, const gchar *field, guint index);
