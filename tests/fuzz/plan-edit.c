/* Reads a fuzzer's bytes as changes to a plan's data.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plan-edit.h"

#include <gst/gst.h>
#include <math.h>

#define MAX_LIST 40

typedef enum
{
  ACTION_SET,
  ACTION_SET_SMALL,
  ACTION_SET_EXTREME,
  ACTION_ADD,
  ACTION_SCALE,
  ACTION_COPY,
  ACTION_RESIZE,
  ACTION_RETYPE,
  ACTION_REMOVE,
  N_ACTIONS,
} Action;

typedef union
{
  guint8 byte;
  guint16 word;
  gint32 integer;
  gfloat single;
  gdouble real;
} Number;

static gdouble
read_number (Number number, gchar type)
{
  switch (type) {
    case 'd':
      return number.real;
    case 'u':
      return number.single;
    case 'i':
      return number.integer;
    default:
      return type == 'q' ? number.word : number.byte;
  }
}

static Number
write_number (gdouble x, gchar type)
{
  const gint32 integer = isnan (x) ? 0 : CLAMP (x, G_MININT32, G_MAXINT32);

  switch (type) {
    case 'd':
      return (Number){ .real = x };
    case 'u':
      return (Number){ .single = x };
    case 'i':
      return (Number){ .integer = integer };
    case 'q':
      return (Number){ .word = integer };
    default:
      return (Number){ .byte = type == 'b' ? integer & 1 : integer };
  }
}

static gdouble
change_number (const PlanEdit *edit, gdouble old)
{
  static const gdouble extremes[] = { 0, -1, 1e-30, 1e-6, 255, 32767, 32768,
    65535, 1e6, 1e7, -1e7, 1e19, 1e38, -1e38, INFINITY, NAN };
  const gint8 step = (gint8) edit->value[0];

  switch (edit->action % N_ACTIONS) {
    case ACTION_SET:
      return (gint16) GST_READ_UINT16_LE (edit->value);
    case ACTION_SET_SMALL:
      return edit->value[0];
    case ACTION_SET_EXTREME:
      return extremes[edit->value[0] % G_N_ELEMENTS (extremes)];
    case ACTION_ADD:
      return old + step;
    default:
      return old * step / 8;
  }
}

/* A memcpy() of an unknown size is a slow call into the sanitizer. */
static void
copy_number (gpointer to, gconstpointer from, gsize size)
{
  if (size == 1)
    memcpy (to, from, 1);
  else if (size == 2)
    memcpy (to, from, 2);
  else if (size == 4)
    memcpy (to, from, 4);
  else
    memcpy (to, from, 8);
}

static GVariant *
change_numbers (const PlanEdit *edit, GVariant *value)
{
  const gchar *type = g_variant_get_type_string (value);
  const gchar element = type[strlen (type) - 1];
  const gsize n = *type == 'a' ? g_variant_n_children (value) : 1;

  if (n == 0 || strchr ("bdiquy", element) == NULL)
    return g_variant_new_string ("");

  const Action action = edit->action % N_ACTIONS;
  const gsize step = g_variant_get_size (value) / n;
  const gsize at = GST_READ_UINT16_LE (edit->at) % n;
  const gsize more = GST_READ_UINT16_LE (edit->n);
  const gsize length = action == ACTION_RESIZE && *type == 'a' ? more : n;
  const guint8 *old = g_variant_get_data (value);
  guint8 *data = g_malloc (length * step);

  for (gsize i = 0; i < length; i += n)
    memcpy (data + i * step, old, MIN (n, length - i) * step);
  for (gsize i = at; i <= at + more && i < length && action <= ACTION_COPY;
       i++) {
    const gsize shift = action == ACTION_COPY ? edit->value[0] : 0;
    Number number = { 0 };

    copy_number (&number, old + (i + shift) % n * step, step);
    if (action != ACTION_COPY)
      number = write_number (
          change_number (edit, read_number (number, element)), element);
    copy_number (data + i * step, &number, step);
  }
  return g_variant_new_from_data (
      G_VARIANT_TYPE (type), data, length * step, FALSE, g_free, data);
}

static gboolean
is_list (GVariant *value)
{
  return g_variant_is_of_type (value, G_VARIANT_TYPE ("aa{sv}"));
}

static GVariant *change_entry (
    const PlanEdit *edit, GVariant *data, guint depth);

/* The highest bit of the path chooses the list itself. */
static GVariant *
change_list (const PlanEdit *edit, GVariant *list, guint depth)
{
  const gsize n = g_variant_n_children (list);
  const guint choice = edit->path[depth];
  const gboolean is_whole = choice > G_MAXINT8;
  const gsize length = is_whole ? choice % MAX_LIST : n;
  GVariantBuilder changed;

  g_variant_builder_init (&changed, G_VARIANT_TYPE ("aa{sv}"));
  for (gsize i = 0; i < length && n > 0; i++) {
    g_autoptr (GVariant) child = g_variant_get_child_value (
        list, (i + (is_whole ? edit->value[0] : 0)) % n);

    g_variant_builder_add_value (&changed,
        !is_whole && i == choice % n ? change_entry (edit, child, depth + 1)
                                     : child);
  }
  return g_variant_builder_end (&changed);
}

static GVariant *
change_value (const PlanEdit *edit, GVariant *value, guint depth)
{
  if (is_list (value) && depth < sizeof edit->path)
    return change_list (edit, value, depth);
  return edit->action % N_ACTIONS == ACTION_RETYPE
      ? g_variant_new_string ("")
      : change_numbers (edit, value);
}

static GVariant *
change_entry (const PlanEdit *edit, GVariant *data, guint depth)
{
  const gsize n = g_variant_n_children (data);
  g_autoptr (GPtrArray)
      entries = g_ptr_array_new_full (n, (GDestroyNotify) g_variant_unref);

  if (n == 0)
    return g_variant_new ("a{sv}", NULL);
  for (gsize i = 0; i < n; i++)
    g_ptr_array_add (entries, g_variant_get_child_value (data, i));

  const guint index = edit->path[depth] % n;
  g_autoptr (GVariant) old = g_ptr_array_steal_index (entries, index);
  g_autoptr (GVariant) key = g_variant_get_child_value (old, 0),
                       box = g_variant_get_child_value (old, 1),
                       value = g_variant_get_variant (box);

  if (edit->action % N_ACTIONS != ACTION_REMOVE ||
      (is_list (value) && depth + 1 < sizeof edit->path))
    g_ptr_array_insert (entries, (gint) index,
        g_variant_ref_sink (g_variant_new_dict_entry (key,
            g_variant_new_variant (change_value (edit, value, depth + 1)))));
  return g_variant_new_array (
      G_VARIANT_TYPE ("{sv}"), (GVariant **) entries->pdata, entries->len);
}

GVariant *
plan_edit_apply (const PlanEdit *edit, GVariant *data)
{
  return change_entry (edit, data, 0);
}

GVariant *
plan_edit_prepare (GVariant *data)
{
  GVariantBuilder copy;

  if (!g_variant_is_container (data) ||
      (g_variant_is_of_type (data, G_VARIANT_TYPE_ARRAY) &&
          g_variant_type_is_basic (
              g_variant_type_element (g_variant_get_type (data)))))
    return g_variant_ref (data);

  g_variant_builder_init (&copy, g_variant_get_type (data));
  for (gsize i = 0; i < g_variant_n_children (data); i++) {
    g_autoptr (GVariant) child = g_variant_get_child_value (data, i),
                         prepared = plan_edit_prepare (child);

    g_variant_builder_add_value (&copy, prepared);
  }
  return g_variant_ref_sink (g_variant_builder_end (&copy));
}
