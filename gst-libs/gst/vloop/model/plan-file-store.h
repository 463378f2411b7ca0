/* Saving a solver's plan, and loading it if it still fits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>

#include "plan-file.h"
#include "plan-private.h"

/* All that a plan is made from. It borrows the clips. */
typedef struct
{
  const GstVloopClip *const *clips;
  guint n_clips;
  /* Named after the properties. One at its default is left out, so that plans
   * outlive the adding of a setting. */
  GVariantDict settings;
  /* The kinds that the solver makes; the unused are %NULL. */
  const GstVloopPlanClass *classes[2];
} GstVloopRecipe;

void gst_vloop_recipe_init (GstVloopRecipe *recipe, const gchar *solver,
    const GstVloopClip *const *clips, guint n_clips);
void gst_vloop_recipe_clear (GstVloopRecipe *recipe);

/* Neither does anything if there is nothing to say. */
void gst_vloop_recipe_add_number (
    GstVloopRecipe *recipe, const gchar *name, gint64 value, gint64 usual);
void gst_vloop_recipe_add_mask (
    GstVloopRecipe *recipe, const GstVloopMask *mask);

gboolean gst_vloop_recipe_save (GstVloopRecipe *recipe,
    const GstVloopPlan *plan, const gchar *path, GError **error);

/* Fails as gst_vloop_plan_file_read() does, or with GST_VLOOP_ERROR_STALE_PLAN
 * if the file was made by another recipe. */
GstVloopPlan *gst_vloop_recipe_load (
    GstVloopRecipe *recipe, const gchar *path, GError **error);

/* @setting is the one that differs. */
void gst_vloop_plan_set_stale (
    GError **error, const gchar *path, const gchar *setting);

/* Saves @plan, or loads a new one of @klass. It is set even if that fails. */
void gst_vloop_archive_plan (GstVloopArchive *archive,
    const GstVloopPlanClass *klass, GstVloopPlan **plan);

/* A plan as a floating a{sv}, and back; %NULL if @data is not valid. */
GVariant *gst_vloop_plan_to_data (const GstVloopPlan *plan);
GstVloopPlan *gst_vloop_plan_from_data (const GstVloopPlanClass *klass,
    GVariant *data, const GstVloopClip *const *clips, guint n_clips);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstVloopRecipe, gst_vloop_recipe_clear)
