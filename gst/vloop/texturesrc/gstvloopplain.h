/* A solver that leaves its clip as it is.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../base/gstvloopbase.h"

G_BEGIN_DECLS

/* For actions. It is not registered as an element. */
G_DECLARE_FINAL_TYPE (
    GstVloopPlain, gst_vloop_plain, GST, VLOOP_PLAIN, GstVloopBase)

G_END_DECLS
