/* Makes a session of one of the public modes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-session.h"
#include "panorama-session.h"
#include "sprite-session.h"
#include "texture-session.h"
#include "views-session.h"

GstVloopSession *
gst_vloop_session_new (void)
{
  return gst_vloop_session_new_with_mode (GST_VLOOP_SESSION_LOOP);
}

GstVloopSession *
gst_vloop_session_new_with_mode (GstVloopSessionMode mode)
{
  static GType (*const get_type[]) (void) = {
    [GST_VLOOP_SESSION_LOOP] = gst_vloop_loop_session_get_type,
    [GST_VLOOP_SESSION_TEXTURE] = gst_vloop_texture_session_get_type,
    [GST_VLOOP_SESSION_SPRITE] = gst_vloop_sprite_session_get_type,
    [GST_VLOOP_SESSION_PANORAMA] = gst_vloop_panorama_session_get_type,
    [GST_VLOOP_SESSION_VIEWS] = gst_vloop_views_session_get_type,
  };

  g_return_val_if_fail (mode < G_N_ELEMENTS (get_type), NULL);

  /* A script that forgot would crash. */
  gst_init (NULL, NULL);
  return gst_vloop_session_new_of_type (get_type[mode]());
}
