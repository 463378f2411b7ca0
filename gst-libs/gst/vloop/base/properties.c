/* Properties that are plain fields of a GstObject.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "properties.h"

#define OFFSET_KEY g_quark_from_static_string ("GstVloopPropertyOffset")

static GstVloopNameFunc name_func;

void
gst_vloop_property_install (
    GObjectClass *klass, gssize offset, GParamSpec *spec)
{
  static gint last_id;

  g_param_spec_set_qdata (spec, OFFSET_KEY, GSIZE_TO_POINTER (offset));
  g_object_class_install_property (
      klass, g_atomic_int_add (&last_id, 1) + 1, spec);
  if (G_IS_PARAM_SPEC_ENUM (spec))
    gst_type_mark_as_plugin_api (spec->value_type, 0);
}

static gpointer
find_field (GObject *object, GParamSpec *spec)
{
  const gssize offset = (gssize) g_param_spec_get_qdata (spec, OFFSET_KEY);

  return offset != 0 ? G_STRUCT_MEMBER_P (object, offset) : NULL;
}

static void
read_field (gconstpointer field, GValue *value)
{
  const gint *integers = field;

  if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, *integers);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, *integers);
  else if (G_VALUE_HOLDS_INT (value))
    g_value_set_int (value, *integers);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, *(const guint *) field);
  else if (G_VALUE_HOLDS_UINT64 (value))
    g_value_set_uint64 (value, *(const guint64 *) field);
  else if (G_VALUE_HOLDS_DOUBLE (value))
    g_value_set_double (value, *(const gdouble *) field);
  else if (G_VALUE_HOLDS_STRING (value))
    g_value_set_string (value, *(gchar *const *) field);
  else if (G_VALUE_HOLDS (value, G_TYPE_STRV))
    g_value_set_boxed (value, *(gchar * *const *) field);
  else
    gst_value_set_fraction (value, integers[0], MAX (integers[1], 1));
}

static void
write_field (gpointer field, const GValue *value)
{
  gint *integers = field;

  if (G_VALUE_HOLDS_BOOLEAN (value)) {
    *integers = g_value_get_boolean (value);
  } else if (G_VALUE_HOLDS_ENUM (value)) {
    *integers = g_value_get_enum (value);
  } else if (G_VALUE_HOLDS_INT (value)) {
    *integers = g_value_get_int (value);
  } else if (G_VALUE_HOLDS_UINT (value)) {
    *(guint *) field = g_value_get_uint (value);
  } else if (G_VALUE_HOLDS_UINT64 (value)) {
    *(guint64 *) field = g_value_get_uint64 (value);
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    *(gdouble *) field = g_value_get_double (value);
  } else if (G_VALUE_HOLDS_STRING (value)) {
    g_free (*(gchar **) field);
    *(gchar **) field = g_value_dup_string (value);
  } else if (G_VALUE_HOLDS (value, G_TYPE_STRV)) {
    g_strfreev (*(gchar ***) field);
    *(gchar ***) field = g_value_dup_boxed (value);
  } else {
    integers[0] = gst_value_get_fraction_numerator (value);
    integers[1] = gst_value_get_fraction_denominator (value);
  }
}

gboolean
gst_vloop_property_store (
    GObject *object, const GValue *value, GParamSpec *spec)
{
  gpointer field = find_field (object, spec);
  g_auto (GValue) before = G_VALUE_INIT;

  g_return_val_if_fail (field != NULL, FALSE);

  GST_OBJECT_LOCK (object);
  read_field (field, g_value_init (&before, spec->value_type));
  write_field (field, value);
  GST_OBJECT_UNLOCK (object);
  return (G_VALUE_HOLDS_STRING (value) && g_value_get_string (value) != NULL) ||
      g_param_values_cmp (spec, value, &before) != 0;
}

void
gst_vloop_property_set (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  gst_vloop_property_store (object, value, spec);
}

void
gst_vloop_property_get (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  gconstpointer field = find_field (object, spec);

  g_return_if_fail (field != NULL);

  GST_OBJECT_LOCK (object);
  read_field (field, value);
  GST_OBJECT_UNLOCK (object);
}

void
gst_vloop_properties_reset (gpointer object)
{
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (object), &n);

  for (guint i = 0; i < n; i++) {
    gpointer field = find_field (object, specs[i]);

    if (field != NULL)
      write_field (field, g_param_spec_get_default_value (specs[i]));
  }
}

const gchar *
gst_vloop_name_setting (const gchar *property)
{
  return name_func != NULL ? name_func (property) : property;
}

void
gst_vloop_set_setting_names (GstVloopNameFunc func)
{
  name_func = func;
}
