/* Makes a file fit --max-file-size.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <math.h>

#include "../cli/failure.h"
#include "codecs.h"
#include "output.h"

/* Sizes are counted in halvings, in which what is given up adds up. */

/* The search ends with this much of the limit used, or after so many tries; and
 * gives up at a picture this small. */
#define GOOD_FILL 0.88
#define AIMED_FILL 0.96
#define MAX_TRIES 6
#define MIN_LONG_SIDE 32

/* An animated image keeps at least about this rate and this length. */
#define MIN_RATE 9.5
#define MIN_DURATION (2 * GST_SECOND)
/* Frames that lie further apart differ more, so half the rate saves less than a
 * halving. */
#define RATE_SAVING 0.8
/* A shorter loop is worth solving if it is at most this share of the length,
 * and is kept if at least this share of the motion is. */
#define MAX_SHORTER 0.85
#define MIN_MOTION_KEPT 0.7

typedef struct
{
  VloopOutput *output;
  gdouble by_quality; /* What lowering that is expected to save. */
  guint step;
} Fit;

static gdouble
get_excess (const Fit *self)
{
  const VloopOutput *output = self->output;

  return log2 (output->n_bytes / (AIMED_FILL * output->options.max_bytes));
}

static gboolean
fits (const Fit *self)
{
  return self->output->n_bytes <= self->output->options.max_bytes;
}

/* Aims to save @n_halvings: by lowering the quality as far as that goes, and
 * then by scaling. */
static gboolean
encode (Fit *self, gdouble n_halvings, GError **error)
{
  const gdouble best = self->output->options.quality;
  const gdouble lowered = MIN (n_halvings, self->by_quality);

  return vloop_output_encode (self->output,
      lowered > 0
          ? best - (best - VLOOP_LOW_QUALITY) * lowered / self->by_quality
          : best,
      exp2 ((lowered - n_halvings) / 2), error);
}

/* Returns what that should save. Quality goes first, but only halfway. */
static gdouble
lower_rate (Fit *self, gdouble excess)
{
  const GstVideoInfo *from = &self->output->encoding.conversion.from;
  const gdouble rate = (gdouble) from->fps_n / from->fps_d;
  const gdouble before = av_q2d (self->output->encoding.rate);
  const gdouble wanted = before /
      exp2 (MAX (excess - self->by_quality / 2, 0) / RATE_SAVING);

  self->step = (guint) MAX (
      MIN (ceil (rate / wanted - 0.01), floor (rate / MIN_RATE + 0.1)), 1);
  vloop_encoding_set_step (&self->output->encoding, self->step);
  return RATE_SAVING * log2 (before / av_q2d (self->output->encoding.rate));
}

static gdouble
get_stat (GstVloopSession *session, const gchar *field)
{
  g_autoptr (GstStructure) stats = NULL;

  g_object_get (session, "stats", &stats, NULL);
  return gst_vloop_structure_get_number (stats, field);
}

gboolean
vloop_restore_length (GstVloopSession *session, GError **error)
{
  g_object_set (session, "loop-duration", (GstClockTime) 0, NULL);
  return gst_vloop_session_solve (session, NULL, error);
}

/* Solves for a shorter loop, if the clip has a good one. Takes what that saves
 * off @excess. */
static gboolean
shorten (Fit *self, gdouble *excess, GError **error)
{
  VloopEncoding *encoding = &self->output->encoding;
  GstVloopSession *session = encoding->session;
  const gdouble before = (gdouble) vloop_encoding_get_duration (encoding);
  const gdouble pass = before / self->output->options.n_passes;
  const gdouble share = MAX (exp2 (-*excess), MIN_DURATION / pass);
  const gdouble motion = get_stat (session, "moving-share");

  if (share > MAX_SHORTER)
    return TRUE;

  /* A whole number of the file's frames, so that the wrap is an even step. */
  const gdouble frame = GST_SECOND * av_q2d (av_inv_q (encoding->rate));
  g_object_set (session, "loop-duration",
      (GstClockTime) (round (pass * share / frame) * frame), NULL);
  if ((!gst_vloop_session_solve (session, NULL, NULL) ||
          get_stat (session, "moving-share") < MIN_MOTION_KEPT * motion) &&
      !vloop_restore_length (session, error))
    return FALSE;
  vloop_output_count_frames (self->output);
  vloop_encoding_set_step (encoding, self->step);
  *excess -= log2 (before / (gdouble) vloop_encoding_get_duration (encoding));
  return TRUE;
}

/* Call this while the picture has its full size. */
static gdouble
get_max_halvings (const Fit *self)
{
  const VloopEncoding *encoding = &self->output->encoding;
  const VloopPicture *to = &encoding->conversion.to;
  const gdouble scale = MAX (
      (gdouble) MIN_LONG_SIDE / MAX (to->width, to->height),
      (gdouble) encoding->codec->min_side / MIN (to->width, to->height));

  return self->by_quality - 2 * log2 (MIN (scale, 1));
}

static gboolean
refuse (const VloopOutput *output, GError **error)
{
  const VloopPicture *to = &output->encoding.conversion.to;
  g_autofree gchar *size = g_format_size_full (
      output->n_bytes, G_FORMAT_SIZE_IEC_UNITS);

  return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
      output->encoding.audio != NULL
          ? _ ("Even at %dx%d pixels the file takes %s. Raise --max-file-size, "
               "or try --no-audio or a shorter --length.")
          : _ ("Even at %dx%d pixels the file takes %s. Raise --max-file-size, "
               "or try a shorter --length."),
      to->width, to->height, size);
}

/* A secant search from @tried on, between a try that fits and one that does
 * not. With @is_encoded, that first one has been made. */
static gboolean
search (
    Fit *self, gdouble tried, gboolean is_encoded, gdouble most, GError **error)
{
  const gdouble limit = (gdouble) self->output->options.max_bytes;
  gdouble over = -1, over_by = 0, under = -1, under_by = 0;

  for (guint n = 0;; n++) {
    if ((n > 0 || !is_encoded) && !encode (self, tried, error))
      return FALSE;
    if (!fits (self)) {
      over = tried;
      over_by = get_excess (self);
    } else if (self->output->n_bytes < GOOD_FILL * limit && tried > 0) {
      under = tried;
      under_by = get_excess (self);
    } else {
      return TRUE;
    }

    if (under < 0 && over >= most)
      return refuse (self->output, error);
    if (under >= 0 && n >= MAX_TRIES)
      break;
    if (under < 0)
      tried = MIN (over + over_by * (1 + n * n / 2.0), most);
    else if (over < 0)
      tried = MAX (under + under_by * (1 + n * n / 2.0), 0);
    else
      tried = over + (under - over) * over_by / (over_by - under_by);
  }
  return (tried == under || encode (self, under, error)) &&
      (fits (self) || refuse (self->output, error));
}

static void
report (const VloopOutput *output, const VloopEncoding *before)
{
  const VloopEncoding *now = &output->encoding;
  const VloopPicture *was = &before->conversion.to, *is = &now->conversion.to;
  g_autofree gchar *old_rate = vloop_format_rate (before->rate);
  g_autofree gchar *rate = vloop_format_rate (now->rate);

  if (av_q2d (now->rate) < 0.9 * av_q2d (before->rate))
    vloop_output_note_change (output, "fit-rate",
        _ ("To fit, it has %s frames a second, not %s."), rate, old_rate);
  if (now->n_source_frames != before->n_source_frames)
    vloop_output_note_change (output, "fit-length",
        _ ("To fit, it lasts %.2f s, not %.2f s."),
        (gdouble) vloop_encoding_get_duration (now) / GST_SECOND,
        (gdouble) vloop_encoding_get_duration (before) / GST_SECOND);
  if (now->quality < before->quality)
    vloop_output_note_change (output, "fit-quality",
        now->codec == &vloop_gif
            ? _ ("To fit, its quality is %.0f, not %.0f: it has fewer colours, "
                 "and less of the subtle motion.")
            : _ ("To fit, its quality is %.0f, not %.0f."),
        floor (now->quality), before->quality);
  if (is->width != was->width || is->height != was->height)
    vloop_output_note_change (output, "fit-size",
        now->audio != NULL && now->audio->bitrate == 0
            ? _ ("To fit, it is %dx%d, not %dx%d. Its sound is lossless, so "
                 "try "
                 "--no-audio or another format.")
            : _ ("To fit, it is %dx%d, not %dx%d."),
        is->width, is->height, was->width, was->height);
}

gboolean
vloop_output_fit (VloopOutput *output, GError **error)
{
  const VloopOutputOptions *options = &output->options;
  const VloopEncoding before = output->encoding;
  Fit self = { .output = output,
    .by_quality = before.codec->n_halvings *
        MAX (before.quality - VLOOP_LOW_QUALITY, 0) /
        (VLOOP_USUAL_QUALITY - VLOOP_LOW_QUALITY),
    .step = 1 };
  const gdouble most = get_max_halvings (&self);
  gdouble needed = get_excess (&self);
  gboolean is_encoded = FALSE;

  if (options->format->kind == VLOOP_KIND_ANIMATION) {
    if (options->rate_is_free)
      needed -= lower_rate (&self, needed);
    /* Whether the length must go too is measured, not guessed. */
    if (options->length_is_free && needed > self.by_quality / 2) {
      if (!encode (&self, self.by_quality, error))
        return FALSE;

      gdouble excess = get_excess (&self);
      if (!fits (&self) && !shorten (&self, &excess, error))
        return FALSE;
      is_encoded = output->encoding.n_source_frames == before.n_source_frames;
      needed = self.by_quality + (is_encoded ? 0 : excess);
    }
  }
  if (!search (&self, CLAMP (needed, 0, most), is_encoded, most, error))
    return FALSE;
  report (output, &before);
  return TRUE;
}
