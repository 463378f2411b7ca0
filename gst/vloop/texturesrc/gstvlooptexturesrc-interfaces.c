/* videotexturesrc as a URI handler, and as the parent of clip and solver.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptexturesrc-private.h"

static GstURIType
get_uri_type (GType type)
{
  return GST_URI_SRC;
}

static const gchar *const *
get_protocols (GType type)
{
  return gst_vloop_uri_schemes;
}

static gchar *
get_uri (GstURIHandler *handler)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (handler);

  GST_OBJECT_LOCK (self);
  g_autofree gchar *path = self->source.uri
      ? g_filename_from_uri (self->source.uri, NULL, NULL)
      : g_strdup (self->source.location);
  gchar *uri = NULL;
  if (gst_vloop_uri_get_mode (self->source.uri, NULL) &&
      gst_uri_is_valid (self->source.uri))
    uri = g_strdup (self->source.uri);
  else if (path != NULL)
    uri = gst_vloop_uri_new (self->source.mode, path);
  GST_OBJECT_UNLOCK (self);
  return uri;
}

/* A fault in @uri is posted on starting: players show that more faithfully. */
static gboolean
set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  g_object_set (handler, "uri", uri, NULL);
  return TRUE;
}

void
gst_vloop_texture_src_uri_handler_init (GstURIHandlerInterface *iface)
{
  iface->get_type = get_uri_type;
  iface->get_protocols = get_protocols;
  iface->get_uri = get_uri;
  iface->set_uri = set_uri;
}

/* The feed is no business of applications, so its children stand in for it. */
static GObject *
get_child_by_index (GstChildProxy *proxy, guint index)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (proxy);
  GObject *child = NULL;

  GST_OBJECT_LOCK (self);
  if (index < 2)
    child = gst_object_ref (index == 0
            ? (gpointer) gst_vloop_feed_get_clip (self->feed)
            : gst_vloop_feed_get_solver (self->feed));
  GST_OBJECT_UNLOCK (self);
  return child;
}

static GObject *
get_child_by_name (GstChildProxy *proxy, const gchar *name)
{
  if (g_str_equal (name, "clip"))
    return get_child_by_index (proxy, 0);
  return g_str_equal (name, "solver") ? get_child_by_index (proxy, 1) : NULL;
}

static guint
get_children_count (GstChildProxy *proxy)
{
  return 2;
}

void
gst_vloop_texture_src_child_proxy_init (GstChildProxyInterface *iface)
{
  iface->get_child_by_index = get_child_by_index;
  iface->get_child_by_name = get_child_by_name;
  iface->get_children_count = get_children_count;
}
