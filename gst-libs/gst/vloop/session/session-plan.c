/* What a session makes a plan with: saved plans, and masks.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/decode/mask-file.h>

#include "session-private.h"

static GstVloopPlan *
load (GstVloopPlanKey *plan_key, const GstVloopPlanner *planner,
    const gchar *location, GError **error)
{
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_key_load (plan_key, location, error);
  const gchar *setting = plan != NULL && planner->find_conflict != NULL
      ? planner->find_conflict (plan, planner->data)
      : NULL;

  if (setting == NULL)
    return g_steal_pointer (&plan);
  gst_vloop_plan_set_stale (error, location, setting);
  return NULL;
}

/* Whether solving is the answer to a failure to load. */
static gboolean
recover (GstVloopSession *self, const GError *problem, gboolean is_read_only)
{
  const gboolean is_missing = g_error_matches (
      problem, G_FILE_ERROR, G_FILE_ERROR_NOENT);

  if (!is_missing &&
      !g_error_matches (problem, GST_VLOOP_ERROR, GST_VLOOP_ERROR_STALE_PLAN))
    return FALSE;
  if (is_missing && is_read_only)
    GST_VLOOP_WARN (self, RESOURCE, NOT_FOUND, "%s", problem->message);
  else if (!is_missing)
    GST_VLOOP_WARN (self, RESOURCE, SETTINGS, "%s %s", problem->message,
        _ ("Solving again."));
  return TRUE;
}

GstVloopPlan *
gst_vloop_session_get_plan (GstVloopSession *self, GstVloopPlanKey *plan_key,
    const GstVloopPlanner *planner, GstVloopJob *job, GError **error)
{
  g_autoptr (GError) problem = NULL;
  GstVloopPlan *plan;

  GST_OBJECT_LOCK (self);
  g_autofree gchar *location = g_strdup (self->plan_location);
  const gboolean is_read_only = self->plan_is_read_only;
  GST_OBJECT_UNLOCK (self);

  if (location == NULL || *location == '\0' || self->collected.is_live)
    return planner->solve (planner->data, FALSE, job, error);

  gst_vloop_session_add_crop_to_key (self, plan_key);
  gst_vloop_job_begin_stage (job, "load", 0);
  plan = load (plan_key, planner, location, &problem);
  if (plan != NULL) {
    self->plan_was_loaded = TRUE;
    return plan;
  }
  if (!recover (self, problem, is_read_only)) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return NULL;
  }

  plan = planner->solve (planner->data, !is_read_only, job, error);
  if (plan == NULL || is_read_only)
    return plan;

  /* A player whose disk is full or read-only should still play. */
  g_clear_error (&problem);
  gst_vloop_job_begin_stage (job, "save", 1);
  if (!gst_vloop_plan_key_save (plan_key, plan, location, &problem))
    GST_VLOOP_WARN (self, RESOURCE, OPEN_WRITE, "%s", problem->message);
  return plan;
}

static GstVloopMask *
copy_mask (GBytes *pixels, gint width, gint height, GError **error)
{
  const gsize size = g_bytes_get_size (pixels);

  if (width < 1 || height < 1 || (guint64) width * height != size) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("A mask of %dx%d pixels cannot have %.0f bytes."), width, height,
        (gdouble) size);
    return NULL;
  }

  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (width, height);
  if (!gst_vloop_memory_check (mask != NULL, error))
    return NULL;
  memcpy (mask->data, g_bytes_get_data (pixels, NULL), size);
  return g_steal_pointer (&mask);
}

gboolean
gst_vloop_session_load_mask (GstVloopSession *self, const GstVideoInfo *shape,
    GstVloopJob *job, GstVloopMask **mask, gchar **name, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autoptr (GBytes) pixels = self->mask ? g_bytes_ref (self->mask) : NULL;
  g_autofree gchar *location = g_strdup (
      pixels ? _ ("(in memory)") : self->mask_location);
  const gint width = self->mask_width, height = self->mask_height;
  const gboolean is_inverted = self->mask_is_inverted;
  GST_OBJECT_UNLOCK (self);

  if (location == NULL)
    return TRUE;
  *mask = pixels != NULL ? copy_mask (pixels, width, height, error)
                         : gst_vloop_mask_load (location, NULL,
                               gst_vloop_job_get_cancellable (job), error);
  if (*mask != NULL && shape != NULL)
    *mask = gst_vloop_session_crop_mask (self, *mask, location, shape, error);
  if (*mask != NULL && is_inverted)
    gst_vloop_mask_invert (*mask);
  if (name != NULL)
    *name = g_steal_pointer (&location);
  return *mask != NULL;
}
