/* What a clip offers for looping, whatever the settings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "analysis.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/refcount.h>
#include <gst/vloop/base/timing.h>

GstVloopAnalysis *
gst_vloop_analysis_alloc (const GstVloopClip *clip)
{
  GstVloopAnalysis *self = g_atomic_rc_box_new0 (GstVloopAnalysis);

  self->info = clip->info;
  self->n_frames = gst_vloop_clip_get_n_frames (clip);
  self->width = clip->proxy->width / 2;
  self->height = clip->proxy->height / 2;
  self->shift = clip->proxy->shift + 1;
  return self;
}

GstVloopAnalysis *
gst_vloop_analysis_new (const GstVloopClip *clip, const GstVloopMaskEdge *edge,
    GstVloopJob *job, GError **error)
{
  const GstVloopProxy *proxy = clip->proxy;

  if (gst_vloop_clip_get_n_frames (clip) == 0) {
    gst_vloop_fail (
        error, GST_VLOOP_ERROR_TOO_SHORT, _ ("The clip has no frames."));
    return NULL;
  }

  g_autoptr (GstVloopAnalysis) self = gst_vloop_analysis_alloc (clip);
  gst_vloop_job_begin_stage (job, "classify", 0.05);
  self->fingerprint = gst_vloop_proxy_get_fingerprint (proxy);
  self->is_stabilized = clip->findings.stabilized;
  self->step = CLAMP (
      gst_vloop_duration_to_frames (&clip->info, GST_SECOND / 30), 1,
      MAX (self->n_frames / 4, 1));
  if (!gst_vloop_analysis_classify (
          self, proxy, edge != NULL ? edge->mask : NULL, job, error))
    return NULL;

  gst_vloop_job_begin_stage (job, "periods", 0.15);
  if (!gst_vloop_analysis_measure_cuts (self, proxy, edge, job, error))
    return NULL;
  return g_steal_pointer (&self);
}

static void
analysis_clear (GstVloopAnalysis *self)
{
  g_free (self->classes);
  g_free (self->largest_step);
  g_free (self->best.costs);
  g_free (self->best_starts);
  g_free (self->mean.costs);
}

GST_VLOOP_DEFINE_REF (GstVloopAnalysis, gst_vloop_analysis, analysis_clear)

gboolean
gst_vloop_analysis_fits (const GstVloopAnalysis *self, const GstVloopClip *clip)
{
  return self->info.width == clip->info.width &&
      self->info.height == clip->info.height &&
      self->n_frames == gst_vloop_clip_get_n_frames (clip) &&
      self->fingerprint == gst_vloop_proxy_get_fingerprint (clip->proxy);
}
