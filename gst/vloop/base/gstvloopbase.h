/* The base class of the solvers: collect, solve, then play for ever.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/plan-file-store.h>
#include <gst/vloop/model/scene-private.h>

#include "gstvlooppads.h"
#include "gstvlooputils.h"

G_BEGIN_DECLS

#define GST_TYPE_VLOOP_BASE (gst_vloop_base_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstVloopBase, gst_vloop_base, GST, VLOOP_BASE, GstElement)

typedef enum
{
  GST_VLOOP_PHASE_STREAM,
  GST_VLOOP_PHASE_CLOCK,
} GstVloopPhase;

GType gst_vloop_phase_get_type (void);

/* A subclass adds a pad template "src", and either a template "sink" or pads
 * of its own through gst_vloop_base_add_input(). Only solve() is needed. */
struct _GstVloopBaseClass
{
  GstElementClass parent_class;

  /* What a capture-duration of 0 means for a file; 0 is the usual. */
  GstClockTime file_duration;

  /* The output's format and size do not follow from the input's. */
  gboolean changes_format;

  /* A live source is recorded like a file, and never passed through. */
  gboolean records_once;

  /* Frames past max-memory go to the disk, and no clip is cut short for it. */
  gboolean pages_frames;

  /* A clip in which the camera pans is neither trimmed nor steadied. */
  gboolean takes_pans;

  /* Refuses contradictory properties before any data flows. */
  gboolean (*check_settings) (GstVloopBase *base, GError **error);

  /* Sees each custom event from upstream; none goes further. */
  void (*input_event) (GstVloopBase *base, GstEvent *event);

  /* May replace the @clips as they were collected, before they are prepared.
   * Runs on the same thread as solve(). */
  gboolean (*arrange) (
      GstVloopBase *base, GPtrArray *clips, GstVloopJob *job, GError **error);

  /* Runs on a thread of its own, once every input is complete. @clips has a
   * #GstVloopClip of one frame or more for each input, in order. It gets its
   * plan from gst_vloop_base_get_plan(). */
  GstVloopScene *(*solve) (GstVloopBase *base, const GPtrArray *clips,
      GstVloopJob *job, GError **error);

  /* Hands the controls to @scene before it renders frame @n, on the thread that
   * does so. Controlled properties have just been brought up to date. */
  void (*steer) (GstVloopBase *base, GstVloopScene *scene, guint64 n);

  /* Sees each navigation event from downstream, on any thread. Returns %TRUE if
   * it was used. */
  gboolean (*navigate) (GstVloopBase *base, GstEvent *event);

  /* May change a frame on its way out. Its memory is shared until mapped for
   * writing. */
  void (*finish_frame) (
      GstVloopBase *base, GstVloopScene *scene, GstBuffer *frame);

  /* For an element whose length does not follow from its own properties: the
   * frame after the last, or G_MAXINT64. The stream began with frame @origin.
   */
  gint64 (*get_end) (GstVloopBase *base, gint64 origin);

  /* Forgets what the last stream left. */
  void (*stop) (GstVloopBase *base);
};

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
