/* What solvers and elements know about a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/clip.h>
#include <gst/vloop/frame/frame-rate.h>
#include <gst/vloop/frame/layout.h>
#include <gst/vloop/frame/proxy.h>

#include "audio.h"
#include "copier.h"

#define GST_VLOOP_MAX_FRAMES 65535

/* What was found, and done about it, while the clip was prepared. */
typedef struct
{
  gboolean deinterlaced;
  gboolean was_uneven; /* Its frames strayed from any one rate. */
  guint n_repeats; /* Dropped. */
  guint flaws; /* GstVloopFlaws, of the frames trimmed off. */
  gboolean is_loop; /* The last frame runs on into the first. */
  gdouble shake; /* How far the background strays, in pixels (RMS). */
  gboolean stabilized;
  gdouble zoom; /* That hides a stabilized picture's edges; else 1. */
  gboolean pans; /* The camera moves too much to stabilize the whole clip. */
  gboolean is_pan; /* It may pan, and seems to, and so was left as it is. */
  gint reference; /* The frame that the others were warped to, or -1. */
  gboolean equalized;
} GstVloopFindings;

struct _GstVloopClip
{
  /* The layout in which frames are stored, at the clip's own rate. */
  GstVideoInfo info;
  /* What scenes give. Its rate is higher if repeated frames are put back. */
  GstVideoInfo stream;
  GstVloopProxy *proxy;
  guint64 max_bytes; /* The pager keeps to it while the clip lives. */

  GstVloopFrameStore *frames; /* %NULL in a clip that keeps only its proxy. */
  GArray *times; /* GstClockTime; each frame's timestamp, if it had one. */

  GstVloopFrameRate rate; /* Of the frames as they were appended. */
  gboolean is_interlaced; /* As the stream says. */
  gboolean is_verbatim; /* Each frame has a meaning, so none may be changed. */
  gboolean may_pan; /* If it does, it is neither trimmed nor stabilized. */
  gboolean does_pan; /* That is known, and need not be found out. */
  GstClockTimeDiff stream_offset; /* From timestamps to times in the file. */
  GstVloopAudio *audio; /* %NULL if there is none. */
  GstVloopFindings findings;

  /* While it is being cropped, a clip with what lies in that box of each frame.
   * Only its frames and its proxy count. Else %NULL. */
  GstVloopClip *cropped;
  GstVideoRectangle crop;

  /*< private >*/
  GstVloopPacker packer;
  GstVloopCopier *copier; /* May be %NULL. */
};

/* A clip for analysis alone, from which no scene can be made. */
GstVloopClip *gst_vloop_clip_new_proxy_only (
    const GstVideoInfo *info, guint64 max_bytes, GError **error);

/* Between these two, the frames that are appended must have buffers, and are
 * copied on another thread. So none may be read. */
void gst_vloop_clip_begin_copying (GstVloopClip *clip);
void gst_vloop_clip_end_copying (GstVloopClip *clip);

/* Whether a clip could take frames like these. */
gboolean gst_vloop_clip_check_size (gint width, gint height, GError **error);
gboolean gst_vloop_clip_check_info (const GstVideoInfo *info, GError **error);

/* Makes an empty clip keep only every second, third or so of the frames it is
 * given, as needed to stay at or below @max_rate frames a second. */
void gst_vloop_clip_limit_rate (GstVloopClip *clip, gdouble max_rate);

/* Whether the clip is complete without a next frame stamped @pts, given that
 * it is to last @duration; 0 is no limit. */
gboolean gst_vloop_clip_has_lasted (
    const GstVloopClip *clip, GstClockTime duration, GstClockTime pts);

/* The most frames that @n_bytes have room for, with the work on them. */
guint gst_vloop_clip_get_capacity (const GstVloopClip *clip, guint64 n_bytes);

/* Whether it has as many frames as a clip can have. */
gboolean gst_vloop_clip_is_full (const GstVloopClip *clip);

/* The frames, or the proxy's in a clip that keeps nothing else. */
static inline GstVloopFrameStore *
gst_vloop_clip_get_store (const GstVloopClip *clip)
{
  return clip->frames != NULL ? clip->frames : clip->proxy->frames;
}

/* The samples of a frame of that store, for as long as it is on loan. */
GstVloopPicture gst_vloop_clip_wrap (
    const GstVloopClip *clip, const GstVloopFrame *frame);

/* Makes @frame, which is new from that store, frame @t, and brings the proxy up
 * to date. Frames that are there may be replaced on different threads. */
gboolean gst_vloop_clip_set_frame (
    GstVloopClip *clip, guint t, GstVloopFrame *frame, GError **error);

/* Makes the clip consist of the @n frames that @order lists. */
void gst_vloop_clip_select (GstVloopClip *clip, const guint *order, guint n);

/* Keeps @n frames from @first on. */
void gst_vloop_clip_trim (GstVloopClip *clip, guint first, guint n);

/* Gives the system back what frames that were dropped have left. */
void gst_vloop_clip_trim_memory (const GstVloopClip *clip);

/* Another clip, which shares @n frames from @first on. It has no audio. */
GstVloopClip *gst_vloop_clip_new_part (
    const GstVloopClip *clip, guint first, guint n);

/* Keeps only @box of each frame. If that fails, the clip is of no more use. */
gboolean gst_vloop_clip_crop (GstVloopClip *clip, const GstVideoRectangle *box,
    GstVloopJob *job, GError **error);

/* The same in steps, for an empty clip that keeps only its proxy: it then keeps
 * @box of each frame as well. So it can be judged whole, in less memory. The
 * last step makes it a clip of those parts. */
gboolean gst_vloop_clip_begin_crop (
    GstVloopClip *clip, const GstVideoRectangle *box, GError **error);
gboolean gst_vloop_clip_crop_frame (
    GstVloopClip *clip, guint t, const GstVloopPicture *whole, GError **error);
void gst_vloop_clip_end_crop (GstVloopClip *clip);

/* Judged by the middle frame. GIFs and PNGs have alpha that they seldom use. */
gboolean gst_vloop_clip_is_opaque (const GstVloopClip *clip);

/* The timestamp of the first frame, or 0 if it had none. */
GstClockTime gst_vloop_clip_get_start (const GstVloopClip *clip);

/* The same as a time in the file. */
static inline GstClockTimeDiff
gst_vloop_clip_get_stream_start (const GstVloopClip *clip)
{
  return (GstClockTimeDiff) gst_vloop_clip_get_start (clip) +
      clip->stream_offset;
}
