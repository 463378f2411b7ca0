/* Hands on the properties that options have set on a model.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "models.h"

typedef void (*Visitor) (const gchar *name, const GValue *value, gpointer data);

static void
visit_changes (GstVloopSession *model, const gchar *const *only, Visitor visit,
    gpointer data)
{
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (model), &n);

  for (guint i = 0; i < n; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if ((specs[i]->flags & G_PARAM_READWRITE) != G_PARAM_READWRITE ||
        g_type_is_a (GST_TYPE_BIN, specs[i]->owner_type) ||
        (only != NULL && !g_strv_contains (only, specs[i]->name)))
      continue;
    g_object_get_property (G_OBJECT (model), specs[i]->name, &value);
    if (!g_param_value_defaults (specs[i], &value))
      visit (specs[i]->name, &value, data);
  }
}

static void
set_value (const gchar *name, const GValue *value, gpointer element)
{
  if (g_object_class_find_property (G_OBJECT_GET_CLASS (element), name))
    g_object_set_property (element, name, value);
}

void
vloop_model_copy (GstVloopSession *model, GstElement *element)
{
  visit_changes (model, NULL, set_value, element);
}

void
vloop_uri_append (GString *uri, const gchar *name, const gchar *value)
{
  g_string_append_printf (uri, "%s=", name);
  g_string_append_uri_escaped (uri, value, "/", FALSE);
  g_string_append_c (uri, '&');
}

static void
append_value (const gchar *name, const GValue *value, gpointer uri)
{
  g_autofree gchar *text = G_VALUE_HOLDS_STRING (value)
      ? g_value_dup_string (value)
      : gst_value_serialize (value);

  vloop_uri_append (uri, name, text);
}

void
vloop_model_append (
    GstVloopSession *model, const gchar *const *only, GString *uri)
{
  visit_changes (model, only, append_value, uri);
}
