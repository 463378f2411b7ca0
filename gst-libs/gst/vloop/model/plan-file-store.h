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
} GstVloopPlanKey;

void gst_vloop_plan_key_init (GstVloopPlanKey *plan_key, const gchar *solver,
    const GstVloopClip *const *clips, guint n_clips);
void gst_vloop_plan_key_clear (GstVloopPlanKey *plan_key);

/* Neither does anything if there is nothing to say. */
void gst_vloop_plan_key_add_number (
    GstVloopPlanKey *plan_key, const gchar *name, gint64 value, gint64 usual);
void gst_vloop_plan_key_add_mask (
    GstVloopPlanKey *plan_key, const GstVloopMask *mask);
void gst_vloop_plan_key_add_named_mask (
    GstVloopPlanKey *plan_key, const gchar *name, const GstVloopMask *mask);

gboolean gst_vloop_plan_key_save (GstVloopPlanKey *plan_key,
    const GstVloopPlan *plan, const gchar *path, GError **error);

/* Fails as gst_vloop_plan_file_read() does, or with GST_VLOOP_ERROR_STALE_PLAN
 * if the file was made with another key. */
GstVloopPlan *gst_vloop_plan_key_load (
    GstVloopPlanKey *plan_key, const gchar *path, GError **error);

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

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstVloopPlanKey, gst_vloop_plan_key_clear)
