/* The elements of the plugin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

GST_ELEMENT_REGISTER_DECLARE (panostitch);
GST_ELEMENT_REGISTER_DECLARE (videotexture);
GST_ELEMENT_REGISTER_DECLARE (videosprite);
GST_ELEMENT_REGISTER_DECLARE (viewinterp);
GST_ELEMENT_REGISTER_DECLARE (vloopanalyze);
GST_ELEMENT_REGISTER_DECLARE (vloopclipsrc);
GST_ELEMENT_REGISTER_DECLARE (vlooppack);
GST_ELEMENT_REGISTER_DECLARE (vloopsolve);
GST_ELEMENT_REGISTER_DECLARE (vloopunpack);
GST_ELEMENT_REGISTER_DECLARE (vlooptestsrc);
GST_ELEMENT_REGISTER_DECLARE (videotexturesrc);

G_END_DECLS
