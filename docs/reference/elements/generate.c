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

/* As a user would write it. */
static gchar *
format_default (const GValue *value)
{
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  if (G_VALUE_HOLDS_DOUBLE (value))
    return g_strdup (g_ascii_formatd (
        number, sizeof number, "%g", g_value_get_double (value)));
  if (G_VALUE_HOLDS_UINT64 (value) && g_value_get_uint64 (value) == G_MAXUINT64)
    return g_strdup ("-1");
  return gst_value_serialize (value);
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
    text = format_default (initial);
  }

  g_string_append_printf (page, "| `%s` |", spec->name);
  append_cell (page,
      G_IS_PARAM_SPEC_ENUM (spec) ? "enum" : g_type_name (spec->value_type));
  append_cell (page, text);
  append_cell (page, get_access (spec));
  append_cell (page, g_param_spec_get_blurb (spec));
  g_string_append_c (page, '\n');
}

/* What is inherited from GStreamer is in its own manual. */
static gboolean
is_ours (GType type, GstElement *element)
{
  return type == G_OBJECT_TYPE (element) ||
      g_str_has_prefix (g_type_name (type), "GstV");
}

static void
append_signal (GString *page, guint id)
{
  GSignalQuery query;

  g_signal_query (id, &query);
  g_string_append_printf (page, "| `%s` | %s |", query.signal_name,
      query.signal_flags & G_SIGNAL_ACTION ? "application" : "element");
  for (guint i = 0; i < query.n_params; i++)
    g_string_append_printf (
        page, "%s %s", i > 0 ? "," : "", g_type_name (query.param_types[i]));
  g_string_append_printf (page, " | %s |\n", g_type_name (query.return_type));
}

static void
append_signals (GString *page, GstElement *element)
{
  g_autoptr (GString) rows = g_string_new (NULL);

  for (GType type = G_OBJECT_TYPE (element); is_ours (type, element);
       type = g_type_parent (type)) {
    guint n_ids;
    g_autofree guint *ids = g_signal_list_ids (type, &n_ids);

    for (guint i = 0; i < n_ids; i++)
      append_signal (rows, ids[i]);
  }
  if (rows->len > 0)
    g_string_append_printf (page,
        "\n## Signals\n\n| name | emitted by | arguments | returns |\n"
        "|---|---|---|---|\n%s",
        rows->str);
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
    if (is_ours (specs[i]->owner_type, element))
      append_property (page, enums, specs[i]);
  }
  g_string_append (page, enums->str);
  append_signals (page, element);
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
