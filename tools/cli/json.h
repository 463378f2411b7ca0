/* Reads and writes JSON.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <json-glib/json-glib.h>

/* Takes any bytes. Errors are in %G_IO_ERROR, as %G_IO_ERROR_INVALID_DATA. */
JsonObject *vloop_json_parse (const gchar *data, gsize size, GError **error);

/* These leave @value alone if the member is absent or null, and fail likewise
 * if it is of another kind, or out of range. What they give is borrowed. */
gboolean vloop_json_get_number (JsonObject *object, const gchar *name,
    gdouble least, gdouble most, gdouble *value, GError **error);
gboolean vloop_json_get_boolean (
    JsonObject *object, const gchar *name, gboolean *value, GError **error);
gboolean vloop_json_get_string (
    JsonObject *object, const gchar *name, const gchar **value, GError **error);
gboolean vloop_json_get_object (
    JsonObject *object, const gchar *name, JsonObject **value, GError **error);
gboolean vloop_json_get_array (JsonObject *object, const gchar *name,
    guint max_length, JsonArray **value, GError **error);

gboolean vloop_json_node_get_number (
    JsonNode *node, gdouble least, gdouble most, gdouble *value);

/* Says that the member @name is wrong. Returns %FALSE. */
gboolean vloop_json_refuse (const gchar *name, GError **error);

/* Copies the %NULL-terminated @fields of @structure, at any depth. Hyphens
 * become underscores, and nanoseconds (every #guint64) seconds. */
void vloop_json_copy_fields (JsonObject *object, const GstStructure *structure,
    const gchar *const *fields);

/* @text may have any bytes, or be %NULL. */
void vloop_json_set_text (
    JsonObject *object, const gchar *name, const gchar *text);

/* On one line. */
gchar *vloop_json_to_string (JsonObject *object);
/* The same on standard output, at once. */
void vloop_json_print (JsonObject *object);
