/* Carrying settings over from one picture to the next.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopfeed.h"

/* These mean something for one clip only. */
static const gchar *const own[] = { "compact-location", "location",
  "plan-location", "region-levels", "subject-modes", "uri", NULL };

/* Whether @to has a property that means the same as @spec. */
static gboolean
is_shared (GObject *to, const GParamSpec *spec)
{
  const GParamSpec *other = g_object_class_find_property (
      G_OBJECT_GET_CLASS (to), spec->name);

  return other != NULL && other->value_type == spec->value_type &&
      (spec->flags & other->flags & G_PARAM_READWRITE) == G_PARAM_READWRITE &&
      !g_type_is_a (GST_TYPE_BIN, spec->owner_type) &&
      !g_strv_contains (own, spec->name);
}

void
gst_vloop_inherit_settings (
    GObject *to, GObject *from, const GstVloopUriChanges *changes)
{
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (from), &n);

  for (guint i = 0; i < n; i++) {
    const gchar *name = specs[i]->name;
    const GValue *old = gst_vloop_uri_find_replaced (changes, from, name);
    g_auto (GValue) value = G_VALUE_INIT;

    if (!is_shared (to, specs[i]))
      continue;
    g_object_get_property (from, name, &value);
    g_object_set_property (to, name, old ? old : &value);
  }
}

void
gst_vloop_follow_controls (GObject *to, GObject *from)
{
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (from), &n);

  for (guint i = 0; i < n; i++) {
    if ((specs[i]->flags & GST_PARAM_MUTABLE_PLAYING) &&
        is_shared (to, specs[i]))
      g_object_bind_property (
          from, specs[i]->name, to, specs[i]->name, G_BINDING_DEFAULT);
  }
}
