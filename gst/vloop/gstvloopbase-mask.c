/* The mask-location property, for the solvers that take a mask.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-private.h"
#include "gstvloopmask.h"

void
gst_vloop_base_install_mask_location (
    GObjectClass *klass, guint id, const gchar *blurb)
{
  g_object_class_install_property (klass, id,
      g_param_spec_string ("mask-location", "Mask location", blurb, NULL,
          GST_VLOOP_PARAM_FLAGS));
}

void
gst_vloop_base_set_mask_location (GObject *object, const GValue *value)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);

  g_free (self->mask_location);
  self->mask_location = g_value_dup_string (value);
}

void
gst_vloop_base_get_mask_location (GObject *object, GValue *value)
{
  g_value_set_string (
      value, gst_vloop_base_get_private (object)->mask_location);
}

gboolean
gst_vloop_base_load_mask (GstVloopBase *base, const GstVideoInfo *shape,
    GstVloopJob *job, GstVloopMask **mask, gchar **location, GError **error)
{
  GST_OBJECT_LOCK (base);
  g_autofree gchar *path = g_strdup (
      gst_vloop_base_get_private (base)->mask_location);
  GST_OBJECT_UNLOCK (base);

  if (path == NULL)
    return TRUE;
  *mask = gst_vloop_mask_load (
      path, shape, gst_vloop_job_get_cancellable (job), error);
  if (location != NULL)
    *location = g_steal_pointer (&path);
  return *mask != NULL;
}
