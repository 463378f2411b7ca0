/* The URIs videotexture:///path?name=value and vloop:///path?name=value.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

typedef enum
{
  GST_VLOOP_MODE_TEXTURE,
  GST_VLOOP_MODE_LOOP,
  GST_VLOOP_MODE_PLAIN,
} GstVloopMode;

/* By #GstVloopMode, and ended by %NULL. */
extern const gchar *const gst_vloop_uri_schemes[];

/* Returns %FALSE, and leaves @mode alone, if @uri is %NULL or of another
 * scheme. @mode may be %NULL. */
gboolean gst_vloop_uri_get_mode (const gchar *uri, GstVloopMode *mode);

gchar *gst_vloop_uri_new (GstVloopMode mode, const gchar *location);

gchar *gst_vloop_uri_get_location (const gchar *uri, GError **error);

/* The last value that @uri gives to @name, or %NULL. */
gchar *gst_vloop_uri_get_parameter (const gchar *uri, const gchar *name);

/* What a URI's parameters have replaced. */
typedef GSList GstVloopUriChanges;

/* Sets each parameter on the first of the %NULL-ended @objects that has such a
 * property, and adds to @changes even if a later one fails. */
gboolean gst_vloop_uri_apply (const gchar *uri, GObject *const *objects,
    GstVloopUriChanges **changes, GError **error);

/* What @object's property @name was before, or %NULL if it was not changed. */
const GValue *gst_vloop_uri_find_replaced (
    const GstVloopUriChanges *changes, gconstpointer object, const gchar *name);

/* Puts the old values back, and empties @changes. The objects must be alive. */
void gst_vloop_uri_revert (GstVloopUriChanges **changes);

G_END_DECLS
