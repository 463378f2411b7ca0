/* The base class of the solvers: collect, solve, then play for ever.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/plan-file-store.h>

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

/* How a plan is made when there is none to load. */
typedef struct
{
  GstVloopPlan *(*solve) (
      gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error);
  /* May be %NULL. For a setting that only some plans depend on: returns its
   * name if a loaded @plan does not suit it. */
  const gchar *(*find_conflict) (const GstVloopPlan *plan, gpointer data);
  gpointer data;
} GstVloopPlanner;

/* Loads the plan at plan-location if it fits @recipe; else solves, and saves
 * the result there. For use in solve(). */
GstVloopPlan *gst_vloop_base_get_plan (GstVloopBase *base,
    GstVloopRecipe *recipe, const GstVloopPlanner *planner, GstVloopJob *job,
    GError **error);

guint gst_vloop_base_get_seed (GstVloopBase *base);

/* For a subclass that takes a mask: mask-location, with the static @blurb, and
 * mask-invert. It passes the properties that it does not know on to the next
 * two, with the object lock held. They return %FALSE if they do not either. */
void gst_vloop_base_install_mask_properties (
    GObjectClass *klass, const gchar *blurb);
gboolean gst_vloop_base_set_mask_property (
    GObject *object, guint id, const GValue *value);
gboolean gst_vloop_base_get_mask_property (
    GObject *object, guint id, GValue *value);

/* Reads the image at mask-location, and leaves @mask and @location alone if
 * that is not set. @shape and @location may be %NULL. For use in solve(). */
gboolean gst_vloop_base_load_mask (GstVloopBase *base,
    const GstVideoInfo *shape, GstVloopJob *job, GstVloopMask **mask,
    gchar **location, GError **error);

G_END_DECLS
