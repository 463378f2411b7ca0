/* The vlooppack element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-vlooppack
 * @title: vlooppack
 * @see_also: vloopunpack, vloopsolve
 *
 * Solves a loop as vloopsolve does, and gives out its compact form: a short
 * video to encode, and a plan to keep with it (Liao et al. 2013, section 8).
 * The video is one pass, so set #GstVloopBase:loop-count to 1.
 * The plan comes in a `vloop-compact` element message, before the first frame.
 * #GstVloopSolve:dynamism, #GstVloopSolve:region-levels and #GstVloopSolve:view
 * have no effect here; they are set when the pair is played.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m vlooptestsrc num-buffers=90 ! vlooppack loop-count=1 !
 * fakesink
 * ]|
 *
 * Since: 0.1
 */

#include <gst/vloop/methods/loop/compact.h>

#include "../base/gstvloopelements.h"
#include "gstvloopsolve-private.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_pack_debug);
#define GST_CAT_DEFAULT gst_vloop_pack_debug

#define GST_TYPE_VLOOP_PACK (gst_vloop_pack_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVloopPack, gst_vloop_pack, GST, VLOOP_PACK, GstVloopSolve)

struct _GstVloopPack
{
  GstVloopSolve parent;
};

G_DEFINE_TYPE (GstVloopPack, gst_vloop_pack, GST_TYPE_VLOOP_SOLVE)
GST_ELEMENT_REGISTER_DEFINE (
    vlooppack, "vlooppack", GST_RANK_NONE, GST_TYPE_VLOOP_PACK);

static GstVloopScene *
gst_vloop_pack_solve (GstVloopBase *base, const GPtrArray *clips,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopScene)
      loop = GST_VLOOP_BASE_CLASS (gst_vloop_pack_parent_class)
                 ->solve (base, clips, job, error);
  if (loop == NULL)
    return NULL;

  g_autoptr (GstVloopPlanFile) file = NULL;
  g_autoptr (GstVloopScene) scene = gst_vloop_compact_pack (
      loop, g_ptr_array_index (clips, 0), job, &file, error);
  g_autoptr (GBytes) plan = scene ? gst_vloop_plan_file_pack (file, error)
                                  : NULL;
  if (plan == NULL)
    return NULL;

  GST_DEBUG_OBJECT (base, "the compact plan has %" G_GSIZE_FORMAT " bytes",
      g_bytes_get_size (plan));

  GstStructure *message = gst_structure_new (
      "vloop-compact", "plan", G_TYPE_BYTES, plan, NULL);
  gst_vloop_levels_describe (gst_vloop_dynamism_scene_get_levels (loop, NULL),
      (const GstVloopLoopPlan *) loop->plan, message);
  gst_element_post_message (
      GST_ELEMENT (base), gst_message_new_element (GST_OBJECT (base), message));
  /* The loop is not played, so its frames can go. */
  gst_vloop_solve_adopt_scene (GST_VLOOP_SOLVE (base), NULL, NULL);
  return g_steal_pointer (&scene);
}

static void
gst_vloop_pack_init (GstVloopPack *self)
{
}

static void
gst_vloop_pack_class_init (GstVloopPackClass *klass)
{
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_pack_debug, "vlooppack", 0, "Packing of compact loops");

  base_class->records_once = TRUE;
  base_class->solve = gst_vloop_pack_solve;
  base_class->steer = NULL;
  base_class->navigate = NULL;
  base_class->finish_frame = NULL;
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Video loop packer", "Filter/Effect/Video",
      "Repacks a loop as a short video and a plan", GST_VLOOP_AUTHOR);
}
