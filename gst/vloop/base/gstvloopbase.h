/* The base class of the solvers: collect, solve, then play for ever.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopbaseclass.h"
#include "gstvlooppads.h"
#include "gstvloopsettings.h"

G_BEGIN_DECLS

/* Called on the solver's thread, once its scene is there. */
typedef void (*GstVloopSolvedFunc) (GstVloopBase *solver);

#define GST_TYPE_VLOOP_BASE (gst_vloop_base_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstVloopBase, gst_vloop_base, GST, VLOOP_BASE, GstElement)

/* Adds @pad to the element, and collects a clip from it. Inputs are in the
 * order of the numbers that end their names. Returns %FALSE if the pad comes
 * too late for this stream. */
gboolean gst_vloop_base_add_input (GstVloopBase *base, GstPad *pad);

/* Takes @pad from the element, which no longer waits for it. */
void gst_vloop_base_remove_input (GstVloopBase *base, GstPad *pad);

/* Has a session of @type do the work, and gives the element its properties. By
 * default the clip plays as it is. */
void gst_vloop_base_class_set_session (GstVloopBaseClass *klass, GType type);

/* Unowned. */
gpointer gst_vloop_base_get_session (gpointer base);

G_END_DECLS
