/* What the parts of vloopclipsrc share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

GST_DEBUG_CATEGORY_EXTERN (gst_vloop_clip_src_debug);

G_DECLARE_FINAL_TYPE (
    GstVloopClipSrc, gst_vloop_clip_src, GST, VLOOP_CLIP_SRC, GstBin)

typedef struct
{
  gchar *location, *uri; /* At most one is set. */
  gint video_track;
  GstClockTime start, stop;
  gint fps_n, fps_d;
  gboolean auto_rotate;
} GstVloopClipSrcSettings;

/* What uridecodebin is to read. */
typedef struct
{
  gchar *uri;
  gint fd; /* Of a local file or pipe, or -1. */
  gchar *pattern; /* Of numbered images, with one %d at most; or %NULL. */
  gint first_index, last_index;
  gint n_images; /* More than those, if there is a gap in the numbers. */
} GstVloopOrigin;

/* The video or the sound. */
typedef struct
{
  GstVloopClipSrc *owner;

  /* Guarded by the object lock until the streams are linked. */
  GstPad *demuxed; /* Only compared. */
  GstCaps *caps; /* The last that were offered to a decoder. */
  GstPad *decoded;
  gulong block_id;

  /* The streaming thread's. */
  GstSegment segment;
  GstClockTimeDiff next_time;
  gboolean has_begun, has_ended;
} GstVloopStream;

struct _GstVloopClipSrc
{
  GstBin parent;

  GstVloopClipSrcSettings settings; /* Guarded by the object lock. */
  GstPad *video_src, *audio_src;

  /* From READY to PAUSED and back. */
  struct
  {
    GstVloopClipSrcSettings settings; /* Without the names. */
    GstVloopOrigin origin;
    GstElement *decoder, *convert, *flip, *queue;
    GstVloopStream video, audio;
    gint has_failed, is_sound_broken, has_sought;

    /* Guarded by the object lock. */
    GSList *inner_bins; /* The decoder's decodebins. */
    GstElementFactory *demuxer;
    guint n_tracks;
    gchar *video_id, *cover_id; /* Of the streams. */
    GstPad *cover;
    gboolean is_cover_in_doubt;
    GstClockTime first_time; /* What the demuxer calls the beginning. */
    GstVideoOrientationMethod orientation;
    gboolean has_streams; /* The file is media of some kind. */
    gboolean is_linked;
  } state;
};

/* Checks what can be known without decoding. Opening a named pipe waits for
 * its writer. @origin needs clearing even after a failure. */
gboolean gst_vloop_origin_open (GstVloopOrigin *origin, const gchar *location,
    const gchar *uri, GError **error);
void gst_vloop_origin_clear (GstVloopOrigin *origin);

/* Makes the decoder pick its streams, and link them once they are decoded. */
void gst_vloop_clip_src_connect (GstVloopClipSrc *self);

/* Posts the reason why no video came out of the decoder. */
void gst_vloop_clip_src_explain_no_video (GstVloopClipSrc *self);

/* Posts @error, unless one has been posted. Takes it. */
void gst_vloop_clip_src_fail (GstVloopClipSrc *self, GError *error);

/* Makes times count from the first frame of the @demuxed video, in containers
 * whose own times start anywhere. */
void gst_vloop_clip_src_find_first_time (
    GstVloopClipSrc *self, GstPad *demuxed);

/* Lets only what lies between start and stop out of the decoded pads. */
void gst_vloop_clip_src_apply_window (GstVloopClipSrc *self);

/* Fails before the video @decoder allocates a frame that is too large: a file
 * of a hundred bytes can ask for gigabytes, and GLib aborts without them. */
void gst_vloop_clip_src_limit_size (GstVloopClipSrc *self, GstElement *decoder);

/* A sentence that names the decoder for @caps, and its package. */
gchar *gst_vloop_describe_missing_decoder (const GstCaps *caps);

/* Works round the known faults of @element, if it has any. */
void gst_vloop_mend_element (GstElement *element);

/* Demuxers play what there is of a half-copied file without complaint. This
 * follows the sizes declared in an MP4, QuickTime, Matroska, AVI or Y4M file of
 * @size bytes. Returns the least size that they call for; if that is more than
 * @size, the file is truncated. Whatever is not understood counts as whole. */
guint64 gst_vloop_get_declared_size (gint fd, guint64 size);

/* These leave @method alone if they find nothing. */
void gst_vloop_read_mp4_orientation (
    gint fd, guint32 track_id, GstVideoOrientationMethod *method);
void gst_vloop_read_jpeg_orientation (
    GstBuffer *buffer, GstVideoOrientationMethod *method);

G_END_DECLS
