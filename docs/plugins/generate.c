/* Writes an element's reference page from its introspection.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/gst.h>

static void
append_cell (GString *page, const gchar *text)
{
  g_autoptr (GString) cell = g_string_new (text);

  g_string_replace (cell, "|", "\\|", 0);
  g_string_append_printf (page, " %s |", cell->str);
}

static void
append_pads (GString *page, GstElement *element)
{
  g_string_append (page, "\n## Pads\n");
  for (const GList *l = gst_element_get_pad_template_list (element); l;
       l = l->next) {
    const GstPadTemplate *template = l->data;
    g_autofree gchar *caps = gst_caps_to_string (template->caps);
    g_autoptr (GString) text = g_string_new (caps);

    g_string_replace (text, "(string)", "", 0);
    g_string_append_printf (
        page, "\n`%s`: `%s`\n", template->name_template, text->str);
  }
}

static const gchar *
get_access (const GParamSpec *spec)
{
  if (!(spec->flags & G_PARAM_WRITABLE))
    return "read only";
  if (spec->flags & GST_PARAM_CONTROLLABLE)
    return "any time; controllable";
  return spec->flags & GST_PARAM_MUTABLE_PLAYING ? "any time"
                                                 : "before starting";
}

static void
append_property (GString *page, GString *enums, GParamSpec *spec)
{
  const GValue *initial = g_param_spec_get_default_value (spec);
  g_autofree gchar *text = NULL;

  if (G_IS_PARAM_SPEC_ENUM (spec)) {
    GEnumClass *klass = G_PARAM_SPEC_ENUM (spec)->enum_class;

    text = g_strdup (
        g_enum_get_value (klass, g_value_get_enum (initial))->value_nick);
    g_string_append_printf (
        enums, "\n### %s\n\n| value | meaning |\n|---|---|\n", spec->name);
    for (guint i = 0; i < klass->n_values; i++)
      g_string_append_printf (enums, "| `%s` | %s |\n",
          klass->values[i].value_nick, klass->values[i].value_name);
  } else if (!G_IS_PARAM_SPEC_BOXED (spec) && !G_IS_PARAM_SPEC_STRING (spec)) {
    text = gst_value_serialize (initial);
  }

  g_string_append_printf (page, "| `%s` |", spec->name);
  append_cell (page,
      G_IS_PARAM_SPEC_ENUM (spec) ? "enum" : g_type_name (spec->value_type));
  append_cell (page, text);
  append_cell (page, get_access (spec));
  append_cell (page, g_param_spec_get_blurb (spec));
  g_string_append_c (page, '\n');
}

static gchar *
describe (GstElementFactory *factory)
{
  g_autoptr (GstElement) element = gst_element_factory_create (factory, NULL);
  g_autoptr (GString) enums = g_string_new (NULL);
  GString *page = g_string_new (
      "<!-- Generated: meson compile -C build plugin-docs -->\n");
  guint n_specs;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (element), &n_specs);

  g_string_append_printf (page, "# %s\n\n%s.\n", GST_OBJECT_NAME (factory),
      gst_element_factory_get_metadata (
          factory, GST_ELEMENT_METADATA_DESCRIPTION));
  append_pads (page, element);
  g_string_append (page,
      "\n## Properties\n\n| name | type | default | set | meaning "
      "|\n|---|---|---|---|---|\n");
  for (guint i = 0; i < n_specs; i++) {
    /* What is inherited from GStreamer is in its own manual. */
    if (specs[i]->owner_type == G_OBJECT_TYPE (element) ||
        g_str_has_prefix (g_type_name (specs[i]->owner_type), "GstV"))
      append_property (page, enums, specs[i]);
  }
  g_string_append (page, enums->str);
  return g_string_free (page, FALSE);
}

/* usage: generate write|check FOLDER */
int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  g_return_val_if_fail (argc == 3, 2);

  GList *features = gst_registry_get_feature_list_by_plugin (
      gst_registry_get (), "vloop");
  gboolean is_good = features != NULL;

  for (const GList *l = features; l != NULL; l = l->next) {
    g_autofree gchar *path = g_strdup_printf (
        "%s/%s.md", argv[2], GST_OBJECT_NAME (l->data));
    g_autofree gchar *page = describe (l->data), *stored = NULL;

    if (g_str_equal (argv[1], "write"))
      g_file_set_contents (path, page, -1, NULL);
    if (!g_file_get_contents (path, &stored, NULL, NULL) ||
        !g_str_equal (page, stored)) {
      g_printerr (
          "%s is stale: run meson compile -C build plugin-docs\n", path);
      is_good = FALSE;
    }
  }
  gst_plugin_feature_list_free (features);
  return !is_good;
}
