/* An element for the parts of the base class to belong to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/gstvloopowner.h>

#include "../common.h"

#define N_FRAMES 20

/* Its element is an empty bin with a bus and a pad "src". */
extern GstVloopOwner owner;
extern GstVloopBaseClass owner_class;

/* %N_FRAMES at 30 a second. */
extern Video *footage;

void owner_set_up (void);
void owner_tear_down (void);

/* Adds an active pad that has the footage's caps. */
GstPad *owner_add_sink (const gchar *name, GstPadPresence presence);

/* Takes messages off the bus, up to the first of @type. */
gboolean owner_has_posted (GstMessageType type);

void assert_state (GstVloopState state, GstVloopStatus status);

/* Plays @clip forwards and backwards. */
GstVloopScene *bounce (const GstVloopClip *clip, GError **error);
GstVloopScene *bounce_footage (void);
