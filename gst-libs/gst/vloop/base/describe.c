/* Lists in the structures that elements post.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "describe.h"

#include "timing.h"

void
gst_vloop_structure_set_length (
    GstStructure *structure, const GstVideoInfo *info, guint n_frames)
{
  gst_structure_set (structure, "n-frames", G_TYPE_UINT, n_frames, "duration",
      G_TYPE_UINT64, gst_vloop_frame_to_time (info, n_frames), NULL);
}

GstStructure *
gst_vloop_describe_length (
    const gchar *name, const GstVideoInfo *info, guint n_frames)
{
  GstStructure *structure = gst_structure_new_empty (name);

  gst_vloop_structure_set_length (structure, info, n_frames);
  return structure;
}

void
gst_vloop_structure_append_period (GstStructure *structure,
    const GstVideoInfo *info, guint period, gdouble share)
{
  GstStructure *entry = gst_vloop_describe_length ("period", info, period);

  gst_structure_set (entry, "share", G_TYPE_DOUBLE, share, NULL);
  gst_vloop_structure_append (structure, "periods", entry);
}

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

void
gst_vloop_structure_merge (GstStructure *to, const GstStructure *from)
{
  for (gint i = 0; i < gst_structure_n_fields (from); i++) {
    const gchar *field = gst_structure_nth_field_name (from, i);

    gst_structure_set_value (to, field, gst_structure_get_value (from, field));
  }
}

guint
gst_vloop_structure_count (const GstStructure *structure, const gchar *field)
{
  const GValue *list = gst_structure_get_value (structure, field);

  return list ? gst_value_array_get_size (list) : 0;
}

const GstStructure *
gst_vloop_structure_get_entry (
    const GstStructure *structure, const gchar *field, guint i)
{
  return gst_value_get_structure (gst_value_array_get_value (
      gst_structure_get_value (structure, field), i));
}

gdouble
gst_vloop_structure_get_number (
    const GstStructure *structure, const gchar *field)
{
  const GValue *value = gst_structure_get_value (structure, field);

  if (value == NULL)
    return 0;
  if (G_VALUE_HOLDS_UINT64 (value))
    return (gdouble) g_value_get_uint64 (value) / GST_SECOND;
  if (G_VALUE_HOLDS_UINT (value))
    return g_value_get_uint (value);
  return G_VALUE_HOLDS_INT (value) ? g_value_get_int (value)
                                   : g_value_get_double (value);
}
