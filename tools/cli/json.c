/* Reads and writes JSON.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "json.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <math.h>
#include <stdio.h>

#define MAX_DEPTH 16
#define LEAST_NUMBER 1e-4
#define GREATEST_NUMBER 1e15

/* json-glib's parser recurses without a limit. It also takes comments and
 * single quotes, behind which brackets could hide, and warns of some escapes.
 */
static gboolean
is_plain (const gchar *data, gsize size)
{
  gboolean is_quoted = FALSE;
  gint depth = 0, n_values = 0;

  for (gsize i = 0; i < size && depth >= 0 && depth <= MAX_DEPTH; i++) {
    /* It would also take more after the end, and leak it. */
    if (depth == 0 && !g_ascii_isspace (data[i]) &&
        (data[i] != '{' || n_values++ > 0))
      return FALSE;
    if (data[i] == '"') {
      is_quoted = !is_quoted;
    } else if (is_quoted && data[i] == '\\') {
      if (++i == size || strchr ("\"\\/bfnrtu", data[i]) == NULL ||
          (size - i >= 5 && memcmp (data + i, "u0000", 5) == 0))
        return FALSE;
    } else if (!is_quoted) {
      if (strchr ("{}[]:,+-.0123456789Eaeflnrstu \t\r\n", data[i]) == NULL)
        return FALSE;
      depth += (data[i] == '[' || data[i] == '{') -
          (data[i] == ']' || data[i] == '}');
    }
  }
  return depth == 0 && !is_quoted;
}

/* json-glib 1.6 writes numbers that need an exponent wrongly, as in 1e-07.0. So
 * the tiny ones become zero, and the huge ones are refused. */
static gboolean
limit_numbers (JsonNode *node)
{
  g_autoptr (GList) children = NULL;

  if (JSON_NODE_HOLDS_OBJECT (node)) {
    children = json_object_get_values (json_node_get_object (node));
  } else if (JSON_NODE_HOLDS_ARRAY (node)) {
    children = json_array_get_elements (json_node_get_array (node));
  } else if (json_node_get_value_type (node) == G_TYPE_DOUBLE) {
    if (fabs (json_node_get_double (node)) < LEAST_NUMBER)
      json_node_set_double (node, 0);
    return fabs (json_node_get_double (node)) < GREATEST_NUMBER;
  }

  const GList *l = children;
  while (l != NULL && limit_numbers (l->data))
    l = l->next;
  return l == NULL;
}

JsonObject *
vloop_json_parse (const gchar *data, gsize size, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  JsonNode *root = size > 0 && g_utf8_validate_len (data, size, NULL) &&
          is_plain (data, size) &&
          json_parser_load_from_data (parser, data, (gssize) size, NULL)
      ? json_parser_get_root (parser)
      : NULL;

  if (root != NULL && JSON_NODE_HOLDS_OBJECT (root) && limit_numbers (root))
    return json_node_dup_object (root);
  gst_vloop_fail_in (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
      _ ("This is not a JSON object."));
  return NULL;
}

gboolean
vloop_json_refuse (const gchar *name, GError **error)
{
  g_autofree gchar *valid = g_utf8_make_valid (name, -1);

  return gst_vloop_fail_in (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
      _ ("\"%s\" is missing, unknown or has a wrong value."), valid);
}

static JsonNode *
get_member (JsonObject *object, const gchar *name)
{
  JsonNode *node = json_object_get_member (object, name);

  return node != NULL && !JSON_NODE_HOLDS_NULL (node) ? node : NULL;
}

gboolean
vloop_json_node_get_number (
    JsonNode *node, gdouble least, gdouble most, gdouble *value)
{
  const GType type = json_node_get_value_type (node);

  if (type != G_TYPE_DOUBLE && type != G_TYPE_INT64)
    return FALSE;
  *value = json_node_get_double (node);
  return *value >= least && *value <= most;
}

gboolean
vloop_json_get_number (JsonObject *object, const gchar *name, gdouble least,
    gdouble most, gdouble *value, GError **error)
{
  JsonNode *node = get_member (object, name);

  return node == NULL ||
      vloop_json_node_get_number (node, least, most, value) ||
      vloop_json_refuse (name, error);
}

gboolean
vloop_json_get_boolean (
    JsonObject *object, const gchar *name, gboolean *value, GError **error)
{
  JsonNode *node = get_member (object, name);

  if (node != NULL && json_node_get_value_type (node) != G_TYPE_BOOLEAN)
    return vloop_json_refuse (name, error);
  if (node != NULL)
    *value = json_node_get_boolean (node);
  return TRUE;
}

gboolean
vloop_json_get_string (
    JsonObject *object, const gchar *name, const gchar **value, GError **error)
{
  JsonNode *node = get_member (object, name);

  /* An escape may be half a surrogate pair. */
  if (node != NULL &&
      (json_node_get_value_type (node) != G_TYPE_STRING ||
          !g_utf8_validate (json_node_get_string (node), -1, NULL)))
    return vloop_json_refuse (name, error);
  if (node != NULL)
    *value = json_node_get_string (node);
  return TRUE;
}

gboolean
vloop_json_get_object (
    JsonObject *object, const gchar *name, JsonObject **value, GError **error)
{
  JsonNode *node = get_member (object, name);

  if (node != NULL && !JSON_NODE_HOLDS_OBJECT (node))
    return vloop_json_refuse (name, error);
  if (node != NULL)
    *value = json_node_get_object (node);
  return TRUE;
}

gboolean
vloop_json_get_array (JsonObject *object, const gchar *name, guint max_length,
    JsonArray **value, GError **error)
{
  JsonNode *node = get_member (object, name);

  if (node == NULL)
    return TRUE;
  if (!JSON_NODE_HOLDS_ARRAY (node))
    return vloop_json_refuse (name, error);
  *value = json_node_get_array (node);
  return json_array_get_length (*value) <= max_length ||
      gst_vloop_fail_in (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
          _ ("\"%s\" may have at most %u entries."), name, max_length);
}

static JsonNode *
to_json (const GValue *value, const gchar *const *fields)
{
  JsonNode *node = json_node_alloc ();

  if (GST_VALUE_HOLDS_ARRAY (value)) {
    g_autoptr (JsonArray) array = json_array_new ();

    for (guint i = 0; i < gst_value_array_get_size (value); i++)
      json_array_add_element (
          array, to_json (gst_value_array_get_value (value, i), fields));
    return json_node_init_array (node, array);
  }
  if (GST_VALUE_HOLDS_STRUCTURE (value)) {
    g_autoptr (JsonObject) object = json_object_new ();

    vloop_json_copy_fields (object, gst_value_get_structure (value), fields);
    return json_node_init_object (node, object);
  }
  if (GST_VALUE_HOLDS_FRACTION (value)) {
    g_autoptr (JsonObject) object = json_object_new ();

    json_object_set_int_member (
        object, "numerator", gst_value_get_fraction_numerator (value));
    json_object_set_int_member (
        object, "denominator", gst_value_get_fraction_denominator (value));
    return json_node_init_object (node, object);
  }

  switch (G_VALUE_TYPE (value)) {
    case G_TYPE_UINT64:
      return json_node_init_double (
          node, (gdouble) g_value_get_uint64 (value) / GST_SECOND);
    case G_TYPE_UINT:
      return json_node_init_int (node, g_value_get_uint (value));
    default:
      json_node_set_value (json_node_init (node, JSON_NODE_VALUE), value);
      return node;
  }
}

void
vloop_json_copy_fields (JsonObject *object, const GstStructure *structure,
    const gchar *const *fields)
{
  for (guint i = 0; fields[i] != NULL; i++) {
    const GValue *value = gst_structure_get_value (structure, fields[i]);
    g_autofree gchar *name = g_strdelimit (g_strdup (fields[i]), "-", '_');

    if (value != NULL)
      json_object_set_member (object, name, to_json (value, fields));
  }
}

void
vloop_json_set_text (JsonObject *object, const gchar *name, const gchar *text)
{
  g_autofree gchar *valid = text ? g_utf8_make_valid (text, -1) : NULL;

  if (valid != NULL)
    json_object_set_string_member (object, name, valid);
  else
    json_object_set_null_member (object, name);
}

gchar *
vloop_json_to_string (JsonObject *object)
{
  g_autoptr (JsonNode)
      root = json_node_init_object (json_node_alloc (), object);
  GString *text = g_string_new (NULL);
  g_autoptr (JsonGenerator) generator = json_generator_new ();

  json_generator_set_root (generator, root);
  json_generator_to_gstring (generator, text);
  /* json-glib 1.6 leaves this one unescaped, which is not valid. */
  g_string_replace (text, "\x1f", "\\u001f", 0);
  return g_string_free (text, FALSE);
}

void
vloop_json_print (JsonObject *object)
{
  g_autofree gchar *text = vloop_json_to_string (object);

  /* Not g_print(): JSON is UTF-8 whatever the locale. */
  puts (text);
  fflush (stdout);
}
