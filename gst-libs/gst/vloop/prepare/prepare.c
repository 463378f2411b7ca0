/* Turning footage as it was shot into footage that can loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/motion/camera.h>

#include "prepare-private.h"
#include "survey.h"

/* In picture sizes. */
#define PAN_TRAVEL 0.25f
#define PANORAMA_TRAVEL 0.08f
/* What is kept of a long clip that was to be a pan, and is none. */
#define LOOP_DURATION (10 * GST_SECOND)

/* The camera rests if this share of the picture is anchored. */
#define ANCHORED_SHARE 0.25
#define N_PROBES 32 /* On a side. */
#define N_PROBE_FRAMES 12 /* Frames. */
#define ANCHOR_REACH 7 /* One in so many of the longer side: the least pan. */
#define ANCHOR_NOISE 4 /* Grey levels. */
/* It also rests if this share ends as it began, and the background's
 * corners stray by less than this share of the width. */
#define CALM_SHARE 0.25
#define MAX_STRAY 0.005f

/* Whether a place keeps its level, though a pan either way would have brought
 * it another. What is even along one axis, such as a sky or a black bar, tells
 * nothing. */
static gboolean
is_anchored (const GstVloopProxy *proxy, gint x, gint y)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  const gint width = proxy->inner_width, height = proxy->inner_height;
  const gint reach = MAX (width, height) / ANCHOR_REACH;
  const gint own = gst_vloop_proxy_get_row (proxy, n_frames / 2, y)[x];
  const gint others[][2] = { { x - reach, y }, { x + reach, y },
    { x, y - reach }, { x, y + reach } };
  gint change = 0;

  for (gint k = 0; k < N_PROBE_FRAMES; k++) {
    const gint t = k * (n_frames - 1) / (N_PROBE_FRAMES - 1);

    change = MAX (change, ABS (gst_vloop_proxy_get_row (proxy, t, y)[x] - own));
  }
  for (guint k = 0; k < G_N_ELEMENTS (others); k++) {
    const gint other = gst_vloop_proxy_get_row (proxy, n_frames / 2,
        CLAMP (
            others[k][1], 0, height - 1))[CLAMP (others[k][0], 0, width - 1)];

    if (ABS (other - own) <= 4 * change + ANCHOR_NOISE)
      return FALSE;
  }
  return TRUE;
}

/* Whether a place ends on the level that it began with. */
static gboolean
is_calm (const GstVloopProxy *proxy, gint x, gint y)
{
  const gint last = gst_vloop_proxy_get_n_frames (proxy) - 1;

  return ABS (gst_vloop_proxy_get_row (proxy, 0, y)[x] -
             gst_vloop_proxy_get_row (proxy, last, y)[x]) <= ANCHOR_NOISE;
}

static gboolean
corners_stay (const GstVloopProxy *proxy, GstVloopJob *job)
{
  const gint n_frames = gst_vloop_proxy_get_n_frames (proxy);
  const gint step = MAX (n_frames / N_PROBE_FRAMES, 1);
  g_autoptr (GstVloopCamera)
      camera = gst_vloop_camera_new (proxy, step, job, NULL);

  return camera != NULL && 2 * camera->n_frames * step > n_frames &&
      camera->shake < MAX_STRAY * proxy->inner_width;
}

/* The survey needs detail, so where most of that flows one way past a smooth
 * background, as a river or skaters do, it reports a pan. */
static gboolean
camera_rests (const GstVloopProxy *proxy, GstVloopJob *job)
{
  const gint n = N_PROBES * N_PROBES;
  gint n_anchored = 0, n_calm = 0;

  for (gint i = 0; i < n; i++) {
    const gint x = (2 * (i % N_PROBES) + 1) * proxy->inner_width /
        (2 * N_PROBES);
    const gint y = (2 * (i / N_PROBES) + 1) * proxy->inner_height /
        (2 * N_PROBES);

    n_anchored += is_anchored (proxy, x, y);
    n_calm += is_calm (proxy, x, y);
  }
  GST_DEBUG (
      "of %d places, %d are anchored and %d calm", n, n_anchored, n_calm);
  return n_anchored > ANCHORED_SHARE * n ||
      (n_calm > CALM_SHARE * n && corners_stay (proxy, job));
}

static GstVloopSurvey *
survey_clip (const GstVloopClip *clip)
{
  GstVloopSurvey *survey = gst_vloop_survey_new ();

  for (guint t = 0; t < gst_vloop_clip_get_n_frames (clip); t++) {
    const GstVloopImage luma = gst_vloop_proxy_get_luma (clip->proxy, t);

    gst_vloop_survey_add (
        survey, &luma, gst_vloop_frame_to_time (&clip->info, t));
  }
  return survey;
}

static void
trim (GstVloopClip *clip, const GstVloopSurvey *survey)
{
  const GstVloopStretch stretch = gst_vloop_survey_find_stretch (
      survey, clip->may_pan ? LOOP_DURATION : GST_CLOCK_TIME_NONE);

  clip->findings.flaws = stretch.flaws;
  clip->findings.is_loop = stretch.is_loop;
  /* The stabiliser needs points that stay in view, which a long pan lacks. */
  clip->findings.pans = stretch.travel > PAN_TRAVEL && !stretch.is_loop;
  GST_DEBUG ("the camera travels %g of the picture", stretch.travel);
  gst_vloop_clip_trim (clip, stretch.first, stretch.n_frames);
}

gboolean
gst_vloop_clip_prepare_in_job (GstVloopClip *clip,
    const GstVloopPrepareParams *params, GstVloopJob *job, GError **error)
{
  if (gst_vloop_clip_get_n_frames (clip) < 2)
    return TRUE;

  gst_vloop_job_begin_stage (job, "prepare", 0.02);
  if (!clip->is_verbatim && !gst_vloop_clip_deinterlace (clip, job, error))
    return FALSE;
  gst_vloop_clip_even_out (clip);
  if (clip->is_verbatim)
    return TRUE;
  gst_vloop_clip_drop_repeats (clip);
  if (params->drop_repeats)
    gst_vloop_info_copy_rate (&clip->stream, &clip->info);

  g_autoptr (GstVloopSurvey) survey = params->trim || clip->may_pan ||
          params->stabilize != GST_VLOOP_STABILIZE_OFF
      ? survey_clip (clip)
      : NULL;
  clip->findings.is_pan = clip->does_pan ||
      (clip->may_pan &&
          gst_vloop_survey_get_travel (survey) > PANORAMA_TRAVEL &&
          !camera_rests (clip->proxy, job));
  if (clip->findings.is_pan)
    return TRUE;
  if (params->trim)
    trim (clip, survey);
  /* Whoever made a loop chose how it looks. */
  if (clip->findings.is_loop && params->stabilize == GST_VLOOP_STABILIZE_AUTO)
    return TRUE;
  if (!gst_vloop_clip_stabilize (
          clip, params->stabilize, params->trim, job, error))
    return FALSE;
  if (!params->trim && survey != NULL && !clip->findings.stabilized)
    clip->findings.pans |= gst_vloop_survey_get_travel (survey) > PAN_TRAVEL;
  if (clip->findings.pans && !clip->findings.stabilized)
    clip->findings.pans = !camera_rests (clip->proxy, job);
  return !params->equalize || clip->findings.is_loop ||
      gst_vloop_clip_equalize (clip, job, error);
}

gboolean
gst_vloop_clip_prepare (GstVloopClip *clip, const GstVloopPrepareParams *params,
    GCancellable *cancellable, GError **error)
{
  static const GstVloopPrepareParams defaults = GST_VLOOP_PREPARE_PARAMS_INIT;

  g_return_val_if_fail (clip != NULL, FALSE);

  if (params == NULL)
    params = &defaults;
  g_autoptr (GstVloopJob)
      job = gst_vloop_job_new (params->n_threads, cancellable);
  return gst_vloop_clip_prepare_in_job (clip, params, job, error);
}

gboolean
gst_vloop_clip_needs_whole_frames (const GstVloopClip *clip)
{
  return clip->cropped != NULL &&
      (clip->findings.deinterlaced || clip->findings.stabilized);
}

void
gst_vloop_clip_describe (const GstVloopClip *clip, GstStructure *report)
{
  const GstVloopFindings *found = &clip->findings;
  const GstClockTimeDiff start = gst_vloop_clip_get_stream_start (clip);

  gst_structure_set (report, "clip-start", G_TYPE_UINT64,
      (guint64) MAX (start, 0), "clip-duration", G_TYPE_UINT64,
      gst_vloop_frame_to_time (&clip->info, gst_vloop_clip_get_n_frames (clip)),
      "is-deinterlaced", G_TYPE_BOOLEAN, found->deinterlaced,
      "n-repeated-frames", G_TYPE_UINT, found->n_repeats, "is-already-loop",
      G_TYPE_BOOLEAN, found->is_loop, "shake", G_TYPE_DOUBLE, found->shake,
      "is-stabilized", G_TYPE_BOOLEAN, found->stabilized, "enlargement",
      G_TYPE_DOUBLE, found->zoom, "is-equalized", G_TYPE_BOOLEAN,
      found->equalized, NULL);

  gst_vloop_structure_ensure_array (report, "advice");
  if (found->flaws & GST_VLOOP_FLAW_CUT)
    gst_vloop_structure_advise (report, "scene-cut",
        _ ("The clip has a cut, so only its longest shot is used."));
  if (found->pans)
    gst_vloop_structure_advise (report, "camera-moves",
        found->stabilized
            ? _ ("The camera pans or drifts, so only the steadiest part of the "
                 "clip is used. Use a tripod, or film for longer.")
            : _ ("The camera moves too much to stabilize. Try a part of the "
                 "clip where it stays still, or \"vloop panorama\" if it "
                 "pans."));
}
