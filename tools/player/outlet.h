/* Where the player's output goes: a screen, or a stream.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* It outlives the pipelines that feed it, so that it keeps the last picture
 * when a source fails or is replaced. */
typedef struct _VloopOutlet VloopOutlet;
struct _VloopOutlet
{
  /* Its errors stop the player. */
  GstElement *pipeline;
  /* A size for pictures that have none of their own. */
  gint width, height;
  gboolean fills_display; /* That is the size at which everything is shown. */
  /* It takes as much memory as so many of the frames that it is given. */
  guint n_held_frames;
  /* How a source that scales items itself is to fit them. */
  gboolean crops;
  guint32 background;

  gint rotation; /* Of the picture: clockwise, in degrees. */
  struct _VloopPicture *picture; /* The outlet's own. */

  /* Called from any thread, at the @time on the player's clock at which @frame
   * is due. */
  void (*show) (VloopOutlet *outlet, GstSample *frame, GstClockTime time,
      gboolean has_audio);

  /* Called again and again while no frames come. @poster may be %NULL. */
  void (*stand_by) (VloopOutlet *outlet, GstSample *poster, GstClockTime time);

  /* A floating bin for one source's audio, which begins with a queue. Called
   * from any thread. */
  GstElement *(*make_audio_sink) (VloopOutlet *outlet);

  /* How many frames have really gone out. */
  guint64 (*count_frames) (VloopOutlet *outlet);

  /* From the main loop. While it is blank, only black goes out, with no logo or
   * text, and goes on doing so even if it is given no frames. A stand_by()
   * meanwhile has it forget its last frame. */
  void (*set_blank) (VloopOutlet *outlet, gboolean is_blank);
  /* Replaces the line of text; "" removes it. From the main loop. */
  void (*set_text) (VloopOutlet *outlet, const gchar *text);
  /* The latest picture as it went out: fitted, turned, with all that is drawn
   * over it. %NULL before the first. It never holds up a frame. */
  GstSample *(*get_picture) (VloopOutlet *outlet);
};

/* The name of an application message from the pipeline: a frame with these
 * "caps" cannot be shown. */
#define VLOOP_OUTLET_REFUSED "vloop-outlet-refused"

/* The time on @sink's clock at which it lets @sample go. */
GstClockTime vloop_get_due_time (GstElement *sink, GstSample *sample);
