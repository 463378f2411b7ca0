/* Makes a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-plan.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/prepare/survey.h>
#include <gst/vloop/subject/fill.h>

#include "levels.h"
#include "loop-scene.h"
#include "solvers.h"

static void
loop_plan_clear (GstVloopPlan *plan)
{
  GstVloopLoopPlan *self = (GstVloopLoopPlan *) plan;

  g_free (self->cells);
  g_free (self->morphs);
  g_clear_pointer (&self->subjects, gst_vloop_subjects_free);
  g_clear_pointer (&self->mask, gst_vloop_mask_unref);
  g_clear_pointer (&self->still_map, gst_vloop_still_map_unref);
  g_clear_pointer (&self->levels, gst_vloop_levels_unref);
  g_clear_pointer (&self->analysis, gst_vloop_analysis_unref);
}

/* The share of the picture that has each period. */
static gdouble *
count_shares (const GstVloopLoopPlan *self)
{
  const GstVideoInfo *info = &self->parent.clip_info;
  gdouble *shares = g_new0 (gdouble, self->parent.clip_frames + 1);

  for (gint i = 0; i < gst_vloop_grid_get_size (&self->grid); i++)
    shares[self->cells[i].period] += gst_vloop_grid_count_pixels (
        &self->grid, i, info);
  for (guint period = 0; period <= self->parent.clip_frames; period++)
    shares[period] /= info->width * info->height;
  return shares;
}

static void
loop_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const GstVloopLoopPlan *self = (const GstVloopLoopPlan *) plan;
  g_autofree gdouble *shares = count_shares (self);

  gst_structure_set (stats, "moving-share", G_TYPE_DOUBLE, 1 - shares[1], NULL);
  gst_vloop_structure_ensure_array (stats, "periods");
  shares[1] = 0;
  /* The main one first, and then by their shares. */
  for (guint period = self->period; period > 0;) {
    if (shares[period] > 0)
      gst_vloop_structure_append_period (
          stats, &plan->clip_info, period, shares[period]);
    shares[period] = 0;
    period = 0;
    for (guint other = 2; other <= plan->clip_frames; other++)
      period = shares[other] > shares[period] ? other : period;
  }
  gst_vloop_loop_plan_advise (self, stats);
}

const GstVloopPlanClass gst_vloop_loop_plan_class = {
  .clear = loop_plan_clear,
  .new_scene = gst_vloop_loop_scene_new,
  .describe = loop_plan_describe,
  .kind = "loop",
  .size = sizeof (GstVloopLoopPlan),
  .archive = gst_vloop_loop_plan_archive,
};

/* By default the frame that most of the labels share, or the one that all were
 * warped to (E_aligned in Liao et al. 2013, section 6). */
static gboolean
choose_still (GstVloopLoopPlan *self, const GstVloopClip *clip,
    const GstVloopLoopExtras *extras, GError **error)
{
  const guint n_frames = self->parent.clip_frames;

  self->still = clip->findings.reference < 0 ? n_frames / 2
                                             : (guint) clip->findings.reference;
  self->still_is_chosen = extras->has_still_time;
  if (!extras->has_still_time)
    return TRUE;

  const GstClockTimeDiff start = gst_vloop_clip_get_stream_start (clip);
  const GstClockTimeDiff since = (GstClockTimeDiff) extras->still_time - start;
  const GstClockTimeDiff duration = gst_vloop_frame_to_time (
      &clip->info, n_frames);
  if (since < -GST_SECOND / 2 || since > duration + GST_SECOND / 2) {
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("%s (%g s) is outside the clip, which runs from %.3g s to %.3g s."),
        gst_vloop_name_setting ("still-time"),
        (gdouble) extras->still_time / GST_SECOND, (gdouble) start / GST_SECOND,
        (gdouble) (start + duration) / GST_SECOND);
    return FALSE;
  }
  self->still = MIN (
      gst_vloop_duration_to_frames (&clip->info, MAX (since, 0)), n_frames - 1);
  return TRUE;
}

static gboolean
fit_mask (
    GstVloopLoopPlan *self, const GstVloopLoopExtras *extras, GError **error)
{
  const GstVideoInfo *info = &self->parent.clip_info;

  if (extras->mask == NULL)
    return TRUE;
  self->mask = gst_vloop_mask_fit (
      extras->mask, info->width, info->height, extras->mask_feather);
  return gst_vloop_memory_check (self->mask != NULL, error);
}

static gboolean
is_unstable (const GstVloopClip *clip)
{
  return clip->findings.pans && !clip->findings.stabilized;
}

/* In such an animation, whatever rests, jumps or vanishes is meant to. */
static gboolean
is_short_loop (const GstVloopClip *clip)
{
  const guint n_frames = gst_vloop_clip_get_n_frames (clip);

  return clip->findings.is_loop &&
      (n_frames <= GST_VLOOP_SHORT_LOOP_FRAMES ||
          gst_vloop_frames_to_seconds (&clip->info, n_frames) <=
              GST_VLOOP_SHORT_LOOP_SECONDS);
}

/* Leaves @treater %NULL if there are none, or if they are best left alone. */
static gboolean
find_subjects (GstVloopLoopPlan *self, const GstVloopClip *clip,
    const GstVloopParams *params, const GstVloopLoopExtras *extras,
    GstVloopTreater **treater, GstVloopJob *job, GError **error)
{
  const GstVloopTreatParams treat = { params->subjects,
    extras->subject_requests, self->still_is_chosen ? (gint) self->still : -1,
    self->mask };
  const gboolean is_asked = params->subjects != GST_VLOOP_SUBJECTS_AUTO ||
      (treat.requests != NULL && treat.requests->len > 0);

  if (params->subjects == GST_VLOOP_SUBJECTS_OFF || is_unstable (clip) ||
      (!is_asked &&
          (self->method != GST_VLOOP_METHOD_PIXEL || is_short_loop (clip))))
    return TRUE;

  gst_vloop_job_begin_stage (job, "subjects", 0.04);
  g_autoptr (GstVloopSubjects)
      found = gst_vloop_subjects_find (clip, job, error);
  if (found == NULL)
    return FALSE;
  if (found->list->len == 0 ||
      (!is_asked && clip->findings.is_loop &&
          gst_vloop_subjects_wrap_round (found, clip->proxy)))
    return TRUE;
  self->subjects = g_steal_pointer (&found);
  *treater = gst_vloop_treater_new (
      self->subjects, clip->proxy, &treat, job, error);
  return *treater != NULL;
}

/* @scenery is the clip without its subjects. @treater may be %NULL. */
static gboolean
solve_scenery (GstVloopLoopPlan *self, const GstVloopClip *scenery,
    const GstVloopParams *params, GstVloopAnalysis *known,
    GstVloopTreater *treater, GstVloopJob *job, GError **error)
{
  const guint n_frames = self->parent.clip_frames;
  g_autoptr (GstVloopMaskEdge) edge = NULL;
  GstVloopPeriodRange range;

  /* The analysis refuses an empty clip. */
  if ((self->mask != NULL || treater != NULL) && n_frames > 0) {
    self->still_map = gst_vloop_still_map_new (
        scenery->proxy, self->still, self->still_is_chosen, job, error);
    if (self->still_map == NULL)
      return FALSE;
    if (self->mask != NULL)
      edge = gst_vloop_mask_edge_new (
          self->mask, self->still_map, scenery->proxy);
  }

  self->analysis = known != NULL && edge == NULL &&
          gst_vloop_analysis_fits (known, scenery)
      ? gst_vloop_analysis_ref (known)
      : gst_vloop_analysis_new (scenery, edge, job, error);
  if (self->analysis == NULL ||
      !gst_vloop_period_range_init (&range, self->analysis, params, error))
    return FALSE;

  self->is_whole_clip = scenery->findings.is_loop && treater == NULL &&
      n_frames > 0 && range.longest == n_frames &&
      params->method != GST_VLOOP_METHOD_BOUNCE && range.length % n_frames == 0;
  if (self->is_whole_clip)
    self->method = GST_VLOOP_METHOD_CUT;

  if (self->method != GST_VLOOP_METHOD_PIXEL || range.longest == 1) {
    gst_vloop_solve_whole (self, scenery->proxy, &range);
  } else {
    const gboolean has_say = treater != NULL && range.length == 0 &&
        params->effort != GST_VLOOP_EFFORT_BEST;

    if ((has_say &&
            !gst_vloop_choose_period_with_subjects (
                self, treater, &range, job, error)) ||
        !gst_vloop_solve_pixels (
            self, scenery, &range, params, edge, job, error))
      return FALSE;
  }
  self->mask_cuts_motion = edge != NULL &&
      gst_vloop_mask_edge_find_cut (
          edge, &self->grid, self->cells, &self->cut_x, &self->cut_y);
  return TRUE;
}

GstVloopPlan *
gst_vloop_loop_plan_new (const GstVloopClip *clip, const GstVloopParams *params,
    const GstVloopLoopExtras *extras, GstVloopJob *job, GError **error)
{
  GstVloopLoopPlan *self = gst_vloop_plan_alloc (
      &gst_vloop_loop_plan_class, sizeof *self, clip);
  g_autoptr (GstVloopPlan) plan = &self->parent;
  const GstVloopLoopExtras none = { 0 };
  g_autoptr (GstVloopTreater) treater = NULL;

  if (extras == NULL)
    extras = &none;
  self->is_fallback = extras->may_fall_back &&
      params->method == GST_VLOOP_METHOD_PIXEL && is_unstable (clip);
  self->method = self->is_fallback ? GST_VLOOP_METHOD_CROSSFADE
                                   : params->method;
  if (!gst_vloop_params_check (params, error) ||
      !choose_still (self, clip, extras, error) ||
      !fit_mask (self, extras, error) ||
      !find_subjects (self, clip, params, extras, &treater, job, error))
    return NULL;

  /* Solvers read only the proxy, and keep nothing of a clip. */
  GstVloopClip scenery = *clip;
  g_autoptr (GstVloopProxy) proxy = scenery.proxy = gst_vloop_fill_proxy (
      self->subjects, clip->proxy, job, error);
  if (proxy == NULL ||
      !solve_scenery (
          self, &scenery, params, extras->analysis, treater, job, error))
    return NULL;
  if (treater != NULL) {
    gst_vloop_job_begin_stage (job, "subjects", 0.85);
    if (!gst_vloop_loop_plan_add_subjects (self, treater, job, error))
      return NULL;
  }
  return g_steal_pointer (&plan);
}

GstVloopPlan *
gst_vloop_plan_new (const GstVloopClip *clip, const GstVloopParams *params,
    GCancellable *cancellable, GError **error)
{
  static const GstVloopParams defaults = GST_VLOOP_PARAMS_INIT;

  g_return_val_if_fail (clip != NULL, NULL);

  if (params == NULL)
    params = &defaults;
  g_autoptr (GstVloopJob)
      job = gst_vloop_job_new (params->n_threads, cancellable);
  return gst_vloop_loop_plan_new (clip, params, NULL, job, error);
}
