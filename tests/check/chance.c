/* Seeded random choices for tests.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "chance.h"

gint
chance_get_seed (guint index, gint usual)
{
  const gchar *text = g_getenv ("VLOOP_SEEDS");
  g_auto (GStrv) ends = g_strsplit (text ? text : "", "-", 2);

  return g_strv_length (ends) == 2
      ? (gint) g_ascii_strtoll (ends[index], NULL, 10)
      : usual;
}

GPtrArray *
chance_list_settings (GstElement *element, const gchar *const *omitted)
{
  GPtrArray *settings = g_ptr_array_new ();
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (element), &n);

  for (guint i = 0; i < n; i++) {
    const gchar *owner = g_type_name (specs[i]->owner_type);

    if ((specs[i]->flags & G_PARAM_WRITABLE) &&
        (g_str_has_prefix (owner, "GstV") ||
            g_str_has_prefix (owner, "GstPano")) &&
        !g_strv_contains (omitted, specs[i]->name))
      g_ptr_array_add (settings, specs[i]);
  }
  return settings;
}

static const gchar *
pick_text (GRand *rand, const gchar *name)
{
  static const gchar *const levels[] = { "", "1=0", "1=0.5,2=1", "900=0" };
  static const gchar *const paths[] = { "", "0,0", "0.2,0.3 0.9,0.8 1,1" };

  if (g_str_equal (name, "region-levels"))
    return CHANCE_PICK (rand, levels);
  return g_str_equal (name, "path") ? CHANCE_PICK (rand, paths) : NULL;
}

static gdouble
pick_real (GRand *rand, const GParamSpecDouble *spec)
{
  const gdouble least = MAX (spec->minimum, -1000),
                most = MIN (spec->maximum, 1000);
  const gdouble choices[] = {
    least, most, g_rand_double_range (rand, least, most),
    g_rand_double_range (rand, MAX (least, 0), MIN (most, MAX (least, 0) + 1))
  };

  return CHANCE_PICK (rand, choices);
}

static void
pick (GRand *rand, const GParamSpec *spec, GValue *value)
{
  static const guint milliseconds[] = { 0, 1, 40, 200, 350, 500, 800, 1500 };
  static const guint mebibytes[] = { 0, 1, 4, 64 };
  const GEnumClass *choices;

  switch (G_TYPE_FUNDAMENTAL (spec->value_type)) {
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value, g_rand_boolean (rand));
      break;
    case G_TYPE_ENUM:
      choices = G_PARAM_SPEC_ENUM (spec)->enum_class;
      g_value_set_enum (
          value, choices->values[g_rand_int (rand) % choices->n_values].value);
      break;
    case G_TYPE_DOUBLE:
      g_value_set_double (value, pick_real (rand, G_PARAM_SPEC_DOUBLE (spec)));
      break;
    case G_TYPE_INT:
      g_value_set_int (value, g_rand_int_range (rand, -1, 30));
      break;
    case G_TYPE_UINT:
      g_value_set_uint (value, g_rand_int_range (rand, 0, 5));
      break;
    case G_TYPE_UINT64:
      g_value_set_uint64 (value,
          g_str_equal (spec->name, "max-memory")
              ? (guint64) CHANCE_PICK (rand, mebibytes) << 20
              : CHANCE_PICK (rand, milliseconds) * GST_MSECOND);
      break;
    default:
      gst_value_set_fraction (value, g_rand_int_range (rand, 5, 70), 1);
  }
}

gchar *
chance_pick_value (GRand *rand, const GParamSpec *spec)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (spec->value_type == G_TYPE_STRING)
    return g_strdup (pick_text (rand, spec->name));
  pick (rand, spec, g_value_init (&value, spec->value_type));
  g_param_value_validate ((GParamSpec *) spec, &value);
  return gst_value_serialize (&value);
}
