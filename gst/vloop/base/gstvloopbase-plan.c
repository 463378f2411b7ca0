/* The base class's saved plans.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

static GstVloopPlan *
load (GstVloopRecipe *recipe, const GstVloopPlanner *planner,
    const gchar *location, GError **error)
{
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_recipe_load (recipe, location, error);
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
recover (GstVloopBase *base, const GError *problem, gboolean is_read_only)
{
  const gboolean is_missing = g_error_matches (
      problem, G_FILE_ERROR, G_FILE_ERROR_NOENT);

  if (!is_missing &&
      !g_error_matches (problem, GST_VLOOP_ERROR, GST_VLOOP_ERROR_STALE_PLAN))
    return FALSE;
  if (is_missing && is_read_only)
    GST_ELEMENT_WARNING (
        base, RESOURCE, NOT_FOUND, ("%s", problem->message), (NULL));
  else if (!is_missing)
    GST_ELEMENT_WARNING (base, RESOURCE, SETTINGS,
        ("%s %s", problem->message, _ ("Solving again.")), (NULL));
  return TRUE;
}

GstVloopPlan *
gst_vloop_base_get_plan (GstVloopBase *base, GstVloopRecipe *recipe,
    const GstVloopPlanner *planner, GstVloopJob *job, GError **error)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  g_autoptr (GError) problem = NULL;
  GstVloopPlan *plan;

  GST_OBJECT_LOCK (base);
  g_autofree gchar *location = g_strdup (self->plan_location);
  const gboolean is_read_only = self->owner.settings.plan_is_read_only;
  GST_OBJECT_UNLOCK (base);

  self->task.plan_was_loaded = FALSE;
  /* No two captures of a live source have the same plan. */
  if (location == NULL || *location == '\0' ||
      gst_vloop_live_controller_get_live (&self->controller) != NULL)
    return planner->solve (planner->data, FALSE, job, error);

  gst_vloop_job_begin_stage (job, "load", 0);
  plan = load (recipe, planner, location, &problem);
  if (plan != NULL) {
    GST_INFO_OBJECT (base, "loaded the plan %s", location);
    self->task.plan_was_loaded = TRUE;
    return plan;
  }
  if (!recover (base, problem, is_read_only)) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return NULL;
  }

  plan = planner->solve (planner->data, !is_read_only, job, error);
  if (plan == NULL || is_read_only)
    return plan;

  /* A player whose disk is full or read-only should still play. */
  g_clear_error (&problem);
  gst_vloop_job_begin_stage (job, "save", 1);
  if (!gst_vloop_recipe_save (recipe, plan, location, &problem))
    GST_ELEMENT_WARNING (
        base, RESOURCE, OPEN_WRITE, ("%s", problem->message), (NULL));
  return plan;
}
