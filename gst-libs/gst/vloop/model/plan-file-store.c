/* Saving a solver's plan, and loading it if it still fits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plan-file-store.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/message.h>
#include <math.h>

#include "clip-private.h"

#define SOLVER_KEY "solver"
#define SAME_RATE 0.04

void
gst_vloop_plan_key_init (GstVloopPlanKey *self, const gchar *solver,
    const GstVloopClip *const *clips, guint n_clips)
{
  *self = (GstVloopPlanKey){ .clips = clips, .n_clips = n_clips };
  g_variant_dict_init (&self->settings, NULL);
  g_variant_dict_insert (&self->settings, SOLVER_KEY, "s", solver);
}

void
gst_vloop_plan_key_clear (GstVloopPlanKey *self)
{
  g_variant_dict_clear (&self->settings);
}

void
gst_vloop_plan_key_add_number (
    GstVloopPlanKey *self, const gchar *name, gint64 value, gint64 usual)
{
  if (value != usual)
    g_variant_dict_insert (&self->settings, name, "x", value);
}

void
gst_vloop_plan_key_add_mask (GstVloopPlanKey *self, const GstVloopMask *mask)
{
  gst_vloop_plan_key_add_named_mask (self, "mask", mask);
}

void
gst_vloop_plan_key_add_named_mask (
    GstVloopPlanKey *self, const gchar *name, const GstVloopMask *mask)
{
  if (mask == NULL)
    return;

  g_autofree gchar *sum = g_compute_checksum_for_data (
      G_CHECKSUM_SHA256, mask->data, (gsize) mask->width * mask->height);
  g_autofree gchar *text = g_strdup_printf (
      "%dx%d:%s", mask->width, mask->height, sum);
  g_variant_dict_insert (&self->settings, name, "s", text);
}

/* A GVariantDict can only be read by ending it, so it is begun again. */
static GVariant *
get_settings (GstVloopPlanKey *self)
{
  GVariant *settings = g_variant_ref_sink (
      g_variant_dict_end (&self->settings));

  g_variant_dict_init (&self->settings, settings);
  return settings;
}

/* Of the prepared clips, so that it stands for every setting that picks or
 * changes frames too. */
static GVariant *
get_fingerprints (const GstVloopPlanKey *self)
{
  GVariantBuilder list;

  g_variant_builder_init (&list, G_VARIANT_TYPE_ARRAY);
  for (guint i = 0; i < self->n_clips; i++) {
    const GstVloopClip *clip = self->clips[i];
    const guint64 findings = (guint64) (clip->findings.reference + 1) << 2 |
        (clip->findings.stabilized ? 2 : 0) | (clip->findings.is_loop ? 1 : 0);

    g_variant_builder_add (&list, "(uuuuut)", clip->info.width,
        clip->info.height, clip->info.fps_n, clip->info.fps_d,
        gst_vloop_clip_get_n_frames (clip),
        gst_vloop_proxy_get_fingerprint (clip->proxy) ^ findings);
  }
  return g_variant_builder_end (&list);
}

void
gst_vloop_archive_plan (GstVloopArchive *archive,
    const GstVloopPlanClass *klass, GstVloopPlan **plan)
{
  if (archive->is_loading)
    *plan = gst_vloop_plan_alloc (klass, klass->size, archive->clips[0]);

  /* A bounce is twice as long as its clip. */
  GST_VLOOP_ARCHIVE_INT (archive, "length", (*plan)->length, 0,
      MAX (GST_VLOOP_MAX_FRAMES, 2 * (*plan)->clip_frames));
  if (gst_vloop_archive_require (archive, (*plan)->clip_frames > 0))
    klass->archive (*plan, archive);
}

GVariant *
gst_vloop_plan_to_data (const GstVloopPlan *plan)
{
  g_auto (GVariantDict) data = G_VARIANT_DICT_INIT (NULL);

  gst_vloop_archive_plan (
      &GST_VLOOP_ARCHIVE_SAVING (&data), plan->klass, (GstVloopPlan **) &plan);
  return g_variant_dict_end (&data);
}

GstVloopPlan *
gst_vloop_plan_from_data (const GstVloopPlanClass *klass, GVariant *data,
    const GstVloopClip *const *clips, guint n_clips)
{
  GstVloopArchive archive = GST_VLOOP_ARCHIVE_LOADING (data, clips, n_clips);
  g_autoptr (GstVloopPlan) plan = NULL;

  gst_vloop_archive_plan (&archive, klass, &plan);
  return archive.is_valid ? g_steal_pointer (&plan) : NULL;
}

gboolean
gst_vloop_plan_key_save (GstVloopPlanKey *self, const GstVloopPlan *plan,
    const gchar *path, GError **error)
{
  g_autoptr (GVariant) settings = get_settings (self);
  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_new (plan->klass->kind,
          get_fingerprints (self), settings, gst_vloop_plan_to_data (plan));

  return gst_vloop_plan_file_write (file, path, error);
}

void
gst_vloop_plan_set_stale (
    GError **error, const gchar *path, const gchar *setting)
{
  g_autofree gchar *shown = g_filename_display_name (path);
  /* It may come from the file. */
  g_autofree gchar *start = g_strndup (setting, 40);
  g_autofree gchar *name = g_strescape (start, NULL);

  gst_vloop_fail (error, GST_VLOOP_ERROR_STALE_PLAN,
      g_str_has_prefix (setting, "subject")
          ? _ ("The plan \"%s\" is stale: it was made with other %s.")
          : _ ("The plan \"%s\" is stale: it was made with another %s."),
      shown, gst_vloop_name_setting (name));
}

/* Whether each of @some is also in @others. */
static gboolean
check_settings (
    GVariant *some, GVariant *others, const gchar *path, GError **error)
{
  for (gsize i = 0; i < g_variant_n_children (some); i++) {
    g_autofree gchar *name = NULL;
    g_autoptr (GVariant) value = NULL;

    g_variant_get_child (some, i, "{sv}", &name, &value);

    g_autoptr (GVariant) other = g_variant_lookup_value (others, name, NULL);
    if (other == NULL || !g_variant_equal (value, other)) {
      gst_vloop_plan_set_stale (error, path, name);
      return FALSE;
    }
  }
  return TRUE;
}

/* A plan counts in frames, and readers differ a little on the rate of a clip
 * whose timestamps are uneven. */
static gboolean
is_same_clip (GVariant *prints, GVariant *others, gsize index)
{
  struct
  {
    guint32 width, height, fps_n, fps_d, n_frames;
    guint64 hash;
  } a, b;

  g_variant_get_child (prints, index, "(uuuuut)", &a.width, &a.height, &a.fps_n,
      &a.fps_d, &a.n_frames, &a.hash);
  g_variant_get_child (others, index, "(uuuuut)", &b.width, &b.height, &b.fps_n,
      &b.fps_d, &b.n_frames, &b.hash);
  return a.width == b.width && a.height == b.height &&
      a.n_frames == b.n_frames && a.hash == b.hash &&
      fabs ((gdouble) a.fps_n * b.fps_d - (gdouble) b.fps_n * a.fps_d) <=
      SAME_RATE * b.fps_n * a.fps_d;
}

static gboolean
check_fit (GstVloopPlanKey *self, const GstVloopPlanFile *file,
    const gchar *path, GError **error)
{
  g_autoptr (GVariant) settings = get_settings (self);
  g_autoptr (GVariant) clips = g_variant_ref_sink (get_fingerprints (self));
  g_autofree gchar *shown = g_filename_display_name (path);
  const gchar *solver, *own_solver;

  /* Only what a solver made can be made again, and so be called stale. */
  if (!g_variant_lookup (file->settings, SOLVER_KEY, "&s", &solver))
    return gst_vloop_fail (error, GST_VLOOP_ERROR_BAD_PLAN,
        _ ("The plan \"%s\" is of a kind that cannot be used here."), shown);
  if (g_variant_lookup (settings, SOLVER_KEY, "&s", &own_solver) &&
      !g_str_equal (solver, own_solver)) {
    gst_vloop_plan_set_stale (error, path, SOLVER_KEY);
    return FALSE;
  }
  if (!check_settings (settings, file->settings, path, error) ||
      !check_settings (file->settings, settings, path, error))
    return FALSE;

  gboolean fits = g_variant_n_children (file->clips) == self->n_clips;
  for (guint i = 0; fits && i < self->n_clips; i++)
    fits = is_same_clip (file->clips, clips, i);
  if (!fits)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_STALE_PLAN,
        _ ("The plan \"%s\" is stale: it was made for another clip."), shown);
  return TRUE;
}

GstVloopPlan *
gst_vloop_plan_key_load (
    GstVloopPlanKey *self, const gchar *path, GError **error)
{
  g_autoptr (GstVloopPlanFile) file = gst_vloop_plan_file_read (path, error);
  GstVloopPlan *plan = NULL;

  if (file == NULL || !check_fit (self, file, path, error))
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (self->classes) && plan == NULL; i++) {
    if (self->classes[i] != NULL &&
        g_str_equal (self->classes[i]->kind, file->kind))
      plan = gst_vloop_plan_from_data (
          self->classes[i], file->data, self->clips, self->n_clips);
  }
  if (plan == NULL)
    gst_vloop_plan_file_set_damaged (error, path);
  return plan;
}
