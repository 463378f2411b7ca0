/* Has the system clear new pages before they are needed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/pager.h>

/* The kernel takes longer to clear new pages than we do to fill them, and a
 * decoder would wait for both. A populator uses the time in which a core is
 * idle. What it does not get to is cleared when it is touched. */
typedef struct _GstVloopPopulator GstVloopPopulator;

GstVloopPopulator *gst_vloop_populator_new (void);
/* Leaves the rest undone. */
void gst_vloop_populator_free (GstVloopPopulator *populator);

/* It writes to @mapping, which must have a writer, until that is taken back. */
void gst_vloop_populator_add (
    GstVloopPopulator *populator, GstVloopMapping *mapping);
void gst_vloop_populator_take_back (
    GstVloopPopulator *populator, GstVloopMapping *mapping);
