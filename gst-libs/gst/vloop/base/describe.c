/* Lists in the structures that elements post.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "describe.h"

void
gst_vloop_structure_ensure_array (GstStructure *structure, const gchar *field)
{
  GValue array = G_VALUE_INIT;

  if (!gst_structure_has_field (structure, field))
    gst_structure_take_value (
        structure, field, gst_value_array_init (&array, 0));
}

void
gst_vloop_structure_append (
    GstStructure *structure, const gchar *field, GstStructure *entry)
{
  GValue array = G_VALUE_INIT, value = G_VALUE_INIT;

  gst_vloop_structure_ensure_array (structure, field);
  gst_value_init_and_copy (&array, gst_structure_get_value (structure, field));
  g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE), entry);
  gst_value_array_append_and_take_value (&array, &value);
  gst_structure_take_value (structure, field, &array);
}

void
gst_vloop_structure_advise (
    GstStructure *structure, const gchar *code, const gchar *text)
{
  gst_vloop_structure_append (structure, "advice",
      gst_structure_new ("advice", "code", G_TYPE_STRING, code, "text",
          G_TYPE_STRING, text, NULL));
}
