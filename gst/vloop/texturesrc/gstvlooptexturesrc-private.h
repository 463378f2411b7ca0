/* What the parts of videotexturesrc share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopswitcher.h"

G_BEGIN_DECLS

G_DECLARE_FINAL_TYPE (
    GstVloopTextureSrc, gst_vloop_texture_src, GST, VLOOP_TEXTURE_SRC, GstBin)

struct _GstVloopTextureSrc
{
  GstBin parent;

  GstVloopSwitcher *switcher;
  /* One feed is made at a time. Taken before the object lock, and never held
   * while waiting for another thread. */
  GRecMutex feed_lock;

  /* Guarded by the object lock. */
  GstVloopSource source;
  gchar *action_uri;
  GstVloopSwitcherSettings settings;
  gboolean is_stale; /* No feed has been made for the source yet. */
  gboolean is_action_stale;
  gboolean is_started, has_all_pads;
  gboolean has_changed; /* The source did, since the start. */
  GstVloopFeed *feed; /* The one on show, or the one to start with. */
};

/* gstvlooptexturesrc-feeds.c */

void gst_vloop_texture_src_install_signals (GstVloopTextureSrcClass *klass);
void gst_vloop_texture_src_add_switcher (GstVloopTextureSrc *self);

/* Makes feeds for what has been set. It is done as early as can be, so that
 * what an application then sets on the children wins over the URI. */
void gst_vloop_texture_src_configure (GstVloopTextureSrc *self);

/* Before and after the children go to PAUSED. */
void gst_vloop_texture_src_prepare (GstVloopTextureSrc *self);
gboolean gst_vloop_texture_src_start (GstVloopTextureSrc *self);
void gst_vloop_texture_src_stop (GstVloopTextureSrc *self);

void gst_vloop_texture_src_finish_pads (GstBin *bin, gboolean has_audio);

/* gstvlooptexturesrc-interfaces.c */

void gst_vloop_texture_src_uri_handler_init (GstURIHandlerInterface *iface);
void gst_vloop_texture_src_child_proxy_init (GstChildProxyInterface *iface);

G_END_DECLS
