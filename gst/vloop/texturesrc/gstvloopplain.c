/* A solver that leaves its clip as it is.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopplain.h"

#include <gst/vloop/prepare.h>
#include <gst/vloop/switch/plain.h>

struct _GstVloopPlain
{
  GstVloopBase parent;
};

G_DEFINE_TYPE (GstVloopPlain, gst_vloop_plain, GST_TYPE_VLOOP_BASE)

static GstVloopScene *
solve (GstVloopBase *base, const GPtrArray *clips, GstVloopJob *job,
    GError **error)
{
  return gst_vloop_plain_scene_new (g_ptr_array_index (clips, 0), job, error);
}

static void
gst_vloop_plain_class_init (GstVloopPlainClass *klass)
{
  GST_VLOOP_BASE_CLASS (klass)->file_duration = 60 * GST_SECOND;
  GST_VLOOP_BASE_CLASS (klass)->solve = solve;
  gst_vloop_add_pad_templates (GST_ELEMENT_CLASS (klass));
}

static void
gst_vloop_plain_init (GstVloopPlain *self)
{
  g_object_set (self, "trim", FALSE, "equalize", FALSE, "stabilize",
      GST_VLOOP_STABILIZE_OFF, NULL);
}
