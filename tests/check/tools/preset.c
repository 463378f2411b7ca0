/* Prints properties of an element after it has loaded a preset.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/gst.h>

/* usage: preset ELEMENT PRESET PROPERTY... */
int
main (int argc, char **argv)
{
  gst_init (NULL, NULL);

  g_autoptr (GstElement)
      element = gst_object_ref_sink (gst_element_factory_make (argv[1], NULL));
  if (!gst_preset_load_preset (GST_PRESET (element), argv[2]))
    return 1;
  for (gint i = 3; i < argc; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (element), argv[i], &value);
    g_autofree gchar *text = G_VALUE_HOLDS_DOUBLE (&value)
        ? g_strdup_printf ("%g", g_value_get_double (&value))
        : gst_value_serialize (&value);
    g_print ("%s\n", text);
  }
  return 0;
}
