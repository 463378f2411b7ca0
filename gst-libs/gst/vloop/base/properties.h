/* Properties that are plain fields of a GstObject.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#define GST_VLOOP_PARAM_READABLE (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)
#define GST_VLOOP_PARAM_FLAGS \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define GST_VLOOP_PARAM_FLAGS_PLAYING \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define GST_VLOOP_PARAM_FLAGS_CONTROL \
  (GST_VLOOP_PARAM_FLAGS_PLAYING | GST_PARAM_CONTROLLABLE)

/* Defines type_name_get_type(), for the GEnumValues that follow. */
#define GST_VLOOP_DEFINE_ENUM(TypeName, type_name, ...) \
  GType type_name##_get_type (void); \
  GType type_name##_get_type (void) \
  { \
    static const GEnumValue values[] = { __VA_ARGS__, { 0, NULL, NULL } }; \
    static gsize type; \
\
    if (g_once_init_enter (&type)) \
      g_once_init_leave (&type, g_enum_register_static (#TypeName, values)); \
    return type; \
  }

/* Installs @spec, whose value is the field at @offset from the instance: a
 * gboolean, an enum, a gint, guint, guint64 or gdouble, a string that the
 * object owns, or two gints for a fraction. With an @offset of 0 there is no
 * field, and the class's own accessors must see to it. Properties are listed in
 * the order of these calls. */
void gst_vloop_property_install (
    GObjectClass *klass, gssize offset, GParamSpec *spec);

/* To be the class's accessors, or to be called by them. They take the object
 * lock. The first returns whether the value is another than before; a string
 * always is, since it may name a file that has changed. */
gboolean gst_vloop_property_store (
    GObject *object, const GValue *value, GParamSpec *spec);
void gst_vloop_property_set (
    GObject *object, guint id, const GValue *value, GParamSpec *spec);
void gst_vloop_property_get (
    GObject *object, guint id, GValue *value, GParamSpec *spec);

/* Gives all fields their defaults, which frees the strings. For init() or
 * constructed(), and for finalize(). */
void gst_vloop_properties_reset (gpointer object);

/* What a message calls the setting @property. That is its own name, unless the
 * program has given a function for it, before it started any thread. The result
 * lasts as long as @property. */
typedef const gchar *(*GstVloopNameFunc) (const gchar *property);
const gchar *gst_vloop_name_setting (const gchar *property);
void gst_vloop_set_setting_names (GstVloopNameFunc func);
