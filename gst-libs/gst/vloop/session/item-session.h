/* A session whose frames are those of an item that is playing elsewhere.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>
#include <gst/vloop/switch/item.h>

/* It is solved, and has no sources or audio. @item must have passes. @owner is
 * kept for as long as the item is. */
GstVloopSession *gst_vloop_item_session_new (
    GstVloopItem *item, GstObject *owner, GError **error);
