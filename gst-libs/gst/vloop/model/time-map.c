/* Which instant of a scene each frame shows, at another speed, rate or length.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "time-map.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/ease.h>

#define RAMP_SECONDS 0.5
/* Passes of one length need no frames in between, and are worth this much more
 * of a change in the source's length. */
#define UNEVEN_PENALTY 0.2

/* How much larger the larger is, as a share of the smaller. */
static gdouble
get_misfit (gdouble a, gdouble b)
{
  return MAX (a, b) / MIN (a, b) - 1;
}

/* The frames that one of the source's takes at the speed asked for. */
static gdouble
get_stretch (const GstVloopTimeMap *self)
{
  return self->rate / self->source_rate / self->speed;
}

/* The frames of each of @n_passes that are not its pause. */
static gdouble
count_moving (const GstVloopTimeMap *self, guint n_passes)
{
  return (gdouble) self->length / n_passes - self->pause;
}

static guint
choose_n_passes (const GstVloopTimeMap *self, gdouble n_moving)
{
  const guint fewer = MAX (self->length / (MAX (n_moving, 1) + self->pause), 1);

  return count_moving (self, fewer + 1) >= 1 &&
          get_misfit (count_moving (self, fewer + 1), n_moving) <
              get_misfit (count_moving (self, fewer), n_moving)
      ? fewer + 1
      : fewer;
}

gboolean
gst_vloop_time_map_init (GstVloopTimeMap *self, const GstVloopTiming *timing,
    const GstVideoInfo *source, guint source_length, GstClockTime pass,
    const GstVideoInfo *info)
{
  *self = (GstVloopTimeMap){
    .source_rate = (gdouble) source->fps_n / source->fps_d,
    .rate = (gdouble) info->fps_n / info->fps_d,
    .speed = timing->speed,
    .source_length = source_length,
  };
  if (source_length == 0)
    return TRUE;

  const gdouble n_moving = pass > 0 ? self->rate * pass / GST_SECOND
                                    : source_length * get_stretch (self);
  const guint pause = gst_vloop_duration_to_frames (info, timing->pause);
  const gdouble length = timing->duration > 0
      ? MAX (gst_vloop_duration_to_frames (info, timing->duration), 1)
      : MAX (round (n_moving), 1) + pause;

  if (length > G_MAXINT ||
      length - 1 > self->rate * GST_VLOOP_MAX_DURATION / GST_SECOND)
    return FALSE;
  self->length = length;
  self->pause = MIN (pause, self->length - 1);
  self->n_passes = timing->duration > 0 ? choose_n_passes (self, n_moving) : 1;

  /* An even number, so that at full speed the source's own frames show. */
  const guint most = MIN (
      self->pause, self->length / self->n_passes - self->pause);
  self->ramp = MIN (RAMP_SECONDS * self->rate + 1, most / 2.0);
  self->ramp -= self->ramp % 2;
  return TRUE;
}

gdouble
gst_vloop_time_map_get_speed (const GstVloopTimeMap *self)
{
  if (self->length == 0)
    return self->speed;
  return self->source_length * self->rate / self->source_rate /
      count_moving (self, self->n_passes);
}

guint
gst_vloop_time_map_suggest_length (
    const GstVloopTimeMap *self, guint least, guint most)
{
  gdouble best_cost = G_MAXDOUBLE;
  guint best = 0;

  for (guint n = 1; count_moving (self, n) >= 1; n++) {
    const gdouble length = round (count_moving (self, n) / get_stretch (self));

    if (length < MAX (least, 1))
      break;

    const gdouble misfit = get_misfit (length, self->source_length);
    const gdouble cost = misfit + (self->length % n != 0) * UNEVEN_PENALTY;
    if (length <= most && cost < best_cost) {
      best_cost = cost;
      best = length;
    }
    if (length < self->source_length && misfit > best_cost)
      break;
  }
  return best;
}

/* Returns how far frame @n is into its pass, which has @n_frames. */
static guint
find_pass (const GstVloopTimeMap *self, guint64 n, guint *n_frames)
{
  const guint64 at = n % self->length;
  const guint64 pass = ((at + 1) * self->n_passes - 1) / self->length;
  const guint64 start = pass * self->length / self->n_passes;

  *n_frames = (pass + 1) * self->length / self->n_passes - start;
  return at - start;
}

guint64
gst_vloop_time_map_locate (const GstVloopTimeMap *self, guint64 n)
{
  guint n_frames;

  if (self->length == 0)
    return MIN (
        (gdouble) n / get_stretch (self) * GST_VLOOP_TIME_STEPS + 0.5, 0x1p62);

  const guint since = find_pass (self, n, &n_frames);
  const gdouble span = n_frames - self->pause + self->ramp;
  const gdouble done = gst_vloop_ease (
      MIN (since / span, 1), self->ramp / span);
  return llround (
      (self->first + done * self->source_length) * GST_VLOOP_TIME_STEPS);
}

guint
gst_vloop_time_map_get_slot (const GstVloopTimeMap *self, guint64 n)
{
  const guint shorter = self->length / self->n_passes;
  guint n_frames;
  const guint since = find_pass (self, n, &n_frames);

  return n_frames > shorter ? shorter + since : since;
}

guint
gst_vloop_time_map_count_slots (const GstVloopTimeMap *self)
{
  const guint shorter = self->length / self->n_passes;

  return self->length % self->n_passes != 0 ? 2 * shorter + 1 : shorter;
}
