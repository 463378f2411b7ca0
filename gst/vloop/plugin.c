/* The plugin's entry point.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "base/gstvloopelements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

  registered |= GST_ELEMENT_REGISTER (panostitch, plugin);
  registered |= GST_ELEMENT_REGISTER (videotexture, plugin);
  registered |= GST_ELEMENT_REGISTER (videosprite, plugin);
  registered |= GST_ELEMENT_REGISTER (viewinterp, plugin);
  registered |= GST_ELEMENT_REGISTER (vloopanalyze, plugin);
  registered |= GST_ELEMENT_REGISTER (vloopclipsrc, plugin);
  registered |= GST_ELEMENT_REGISTER (vlooppack, plugin);
  registered |= GST_ELEMENT_REGISTER (vloopsolve, plugin);
  registered |= GST_ELEMENT_REGISTER (vloopunpack, plugin);
  registered |= GST_ELEMENT_REGISTER (vlooptestsrc, plugin);
  registered |= GST_ELEMENT_REGISTER (videotexturesrc, plugin);
  return registered;
}

/* The source is LGPL, but libmaxflow makes the binary GPL. */
GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, vloop,
    "Seamless endless loops from a few seconds of video", plugin_init, VERSION,
    "GPL", PACKAGE, GST_PACKAGE_ORIGIN)
