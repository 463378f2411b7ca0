/* Which instant of a scene each frame shows, at another speed, rate or length.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#define GST_VLOOP_MAX_DURATION (10 * 3600 * GST_SECOND)

/* What is asked for. Times are those of the output. */
typedef struct
{
  gdouble speed; /* 1 is as filmed. */
  gint fps_n, fps_d; /* 0 is the scene's own rate. */
  GstClockTime duration; /* Of all the passes; 0 is one pass. */
  GstClockTime pause; /* Added to each pass. */
} GstVloopTiming;

/* The scene that is retimed is called the source. */
typedef struct
{
  gdouble source_rate, rate; /* In frames a second. */
  gdouble speed; /* As asked for. */
  guint source_length; /* 0 if it never repeats; then so are all below. */
  guint first; /* The source's frame at which each pass starts and ends. */

  /* Where these two do not divide, passes differ in length by a frame. */
  guint length, n_passes;
  guint pause; /* Frames of each pass. The ramps take up some of them. */
  guint ramp; /* Frames of gathering speed, and of losing it. */
} GstVloopTimeMap;

/* Places between two frames are resolved to this many steps. */
#define GST_VLOOP_TIME_STEPS 256

/* Fits passes of @source_length frames at the rate of @source to @timing, at
 * the rate of @info. @pass is how long one is to move for, or 0 for as long as
 * its speed makes it. Returns %FALSE if that is past %GST_VLOOP_MAX_DURATION.
 */
gboolean gst_vloop_time_map_init (GstVloopTimeMap *map,
    const GstVloopTiming *timing, const GstVideoInfo *source,
    guint source_length, GstClockTime pass, const GstVideoInfo *info);

/* The mean number of frames in a pass, its pause included. */
static inline gdouble
gst_vloop_time_map_get_pass (const GstVloopTimeMap *map)
{
  return (gdouble) map->length / map->n_passes;
}

/* The speed between the ramps, which fitting may have changed. */
gdouble gst_vloop_time_map_get_speed (const GstVloopTimeMap *map);

/* A length of the source, from @least to @most and near its own, whose passes
 * would fill the map's length at the speed asked for; or 0 if there is none. */
guint gst_vloop_time_map_suggest_length (
    const GstVloopTimeMap *map, guint least, guint most);

/* The place in the source that frame @n shows, in frames times
 * %GST_VLOOP_TIME_STEPS. It may be past the source's length. */
guint64 gst_vloop_time_map_locate (const GstVloopTimeMap *map, guint64 n);

/* Frames with the same slot are the same. Only for a map that has a length. */
guint gst_vloop_time_map_get_slot (const GstVloopTimeMap *map, guint64 n);
guint gst_vloop_time_map_count_slots (const GstVloopTimeMap *map);
