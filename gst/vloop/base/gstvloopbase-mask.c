/* The mask properties, for the solvers that take a mask.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-private.h"
#include "gstvloopmask.h"

/* Past those of any subclass. */
enum
{
  PROP_MASK_LOCATION = 1000,
  PROP_MASK_INVERT,
};

void
gst_vloop_base_install_mask_properties (GObjectClass *klass, const gchar *blurb)
{
  g_object_class_install_property (klass, PROP_MASK_LOCATION,
      g_param_spec_string ("mask-location", "Mask location", blurb, NULL,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_MASK_INVERT,
      g_param_spec_boolean ("mask-invert", "Invert mask",
          "Swap black and white in the mask", FALSE, GST_VLOOP_PARAM_FLAGS));
}

gboolean
gst_vloop_base_set_mask_property (
    GObject *object, guint id, const GValue *value)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);

  switch (id) {
    case PROP_MASK_LOCATION:
      g_free (self->mask_location);
      self->mask_location = g_value_dup_string (value);
      return TRUE;
    case PROP_MASK_INVERT:
      self->mask_is_inverted = g_value_get_boolean (value);
      return TRUE;
    default:
      return FALSE;
  }
}

gboolean
gst_vloop_base_get_mask_property (GObject *object, guint id, GValue *value)
{
  const GstVloopBasePrivate *self = gst_vloop_base_get_private (object);

  switch (id) {
    case PROP_MASK_LOCATION:
      g_value_set_string (value, self->mask_location);
      return TRUE;
    case PROP_MASK_INVERT:
      g_value_set_boolean (value, self->mask_is_inverted);
      return TRUE;
    default:
      return FALSE;
  }
}

gboolean
gst_vloop_base_load_mask (GstVloopBase *base, const GstVideoInfo *shape,
    GstVloopJob *job, GstVloopMask **mask, gchar **location, GError **error)
{
  const GstVloopBasePrivate *self = gst_vloop_base_get_private (base);

  GST_OBJECT_LOCK (base);
  g_autofree gchar *path = g_strdup (self->mask_location);
  const gboolean is_inverted = self->mask_is_inverted;
  GST_OBJECT_UNLOCK (base);

  if (path == NULL)
    return TRUE;
  *mask = gst_vloop_mask_load (
      path, shape, gst_vloop_job_get_cancellable (job), error);
  if (*mask != NULL && is_inverted)
    gst_vloop_mask_invert (*mask);
  if (location != NULL)
    *location = g_steal_pointer (&path);
  return *mask != NULL;
}
