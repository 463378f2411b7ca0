/* The vloopunpack element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

/**
 * SECTION:element-vloopunpack
 * @title: vloopunpack
 * @see_also: vlooppack, videotexturesrc
 *
 * Plays a compact video with its plan, for ever and without solving. It is
 * steered as vloopsolve is. The properties that prepare a clip or guide the
 * search have no effect.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=lake.mp4 ! decodebin ! vloopunpack
 * compact-location=lake.mp4.vloop dynamism=0.5 ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/methods/loop/compact.h>

#include "../base/gstvloopcapture.h"
#include "../base/gstvloopelements.h"
#include "gstvloopsolve-private.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_unpack_debug);
#define GST_CAT_DEFAULT gst_vloop_unpack_debug

#define GST_TYPE_VLOOP_UNPACK (gst_vloop_unpack_get_type ())
G_DECLARE_FINAL_TYPE (
    GstVloopUnpack, gst_vloop_unpack, GST, VLOOP_UNPACK, GstVloopSolve)

enum
{
  PROP_COMPACT_LOCATION = 1,
};

struct _GstVloopUnpack
{
  GstVloopSolve parent;

  gchar *location; /* Under the object lock. */
};

G_DEFINE_TYPE (GstVloopUnpack, gst_vloop_unpack, GST_TYPE_VLOOP_SOLVE)
GST_ELEMENT_REGISTER_DEFINE (
    vloopunpack, "vloopunpack", GST_RANK_NONE, GST_TYPE_VLOOP_UNPACK);

static GstVloopPlan *
load_plan (GstVloopUnpack *self, const GstVloopClip *clip, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *location = g_strdup (self->location);
  GST_OBJECT_UNLOCK (self);

  if (location == NULL) {
    g_set_error_literal (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
        _ ("Set compact-location to the plan of the compact video."));
    return NULL;
  }

  g_autofree gchar *name = g_filename_display_name (location);
  GST_DEBUG_OBJECT (self, "loading %s for %u frames", name,
      gst_vloop_clip_get_n_frames (clip));

  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_read (location, error);
  return file ? gst_vloop_compact_plan_load (file, name, clip, error) : NULL;
}

static GstVloopScene *
gst_vloop_unpack_solve (GstVloopBase *base, const GPtrArray *clips,
    GstVloopJob *job, GError **error)
{
  const GstVloopClip *clip = g_ptr_array_index (clips, 0);
  g_autoptr (GstVloopPlan)
      plan = load_plan (GST_VLOOP_UNPACK (base), clip, error);
  GstVloopScene *loop =
      plan ? gst_vloop_scene_new_in_job (clip, plan, job, error) : NULL;

  if (loop == NULL)
    return NULL;

  g_autoptr (GstVloopScene)
      scene = gst_vloop_dynamism_scene_new (loop, clip, job);
  return gst_vloop_solve_adopt_scene (GST_VLOOP_SOLVE (base), scene, error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static void
gst_vloop_unpack_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  if (id == PROP_COMPACT_LOCATION) {
    g_free (GST_VLOOP_UNPACK (object)->location);
    GST_VLOOP_UNPACK (object)->location = g_value_dup_string (value);
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
gst_vloop_unpack_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  if (id == PROP_COMPACT_LOCATION)
    g_value_set_string (value, GST_VLOOP_UNPACK (object)->location);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_vloop_unpack_finalize (GObject *object)
{
  g_free (GST_VLOOP_UNPACK (object)->location);
  G_OBJECT_CLASS (gst_vloop_unpack_parent_class)->finalize (object);
}

static void
gst_vloop_unpack_init (GstVloopUnpack *self)
{
}

static void
gst_vloop_unpack_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_vloop_unpack_parent_class)->constructed (object);

  g_autoptr (GstPad)
      sink = gst_element_get_static_pad (GST_ELEMENT (object), "sink");

  GST_OBJECT_FLAG_SET (sink, GST_VLOOP_PAD_FLAG_VERBATIM);
}

static void
gst_vloop_unpack_class_init (GstVloopUnpackClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_unpack_debug, "vloopunpack", 0, "Playing of compact loops");

  object_class->set_property = gst_vloop_unpack_set_property;
  object_class->get_property = gst_vloop_unpack_get_property;
  object_class->constructed = gst_vloop_unpack_constructed;
  object_class->finalize = gst_vloop_unpack_finalize;
  GST_VLOOP_BASE_CLASS (klass)->records_once = TRUE;
  GST_VLOOP_BASE_CLASS (klass)->solve = gst_vloop_unpack_solve;

  g_object_class_install_property (object_class, PROP_COMPACT_LOCATION,
      g_param_spec_string ("compact-location", "Compact location",
          "The plan that was written with the compact video; it is only read",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Compact video loop player", "Filter/Effect/Video",
      "Plays a compact video and its plan as an endless loop",
      GST_VLOOP_AUTHOR);
}
