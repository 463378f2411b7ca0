/* Tells a clip that loads slowly from one that has stopped arriving.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "load-monitor.h"

#include <gst/base/gstbasesrc.h>

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_atomic_int_set (&((VloopLoadMonitor *) data)->has_input, TRUE);
  return GST_PAD_PROBE_OK;
}

/* A download may have to be complete before there is a frame. */
static void
on_element (GstBin *clip, GstBin *parent, GstElement *element, gpointer self)
{
  if (GST_IS_BASE_SRC (element))
    gst_pad_add_probe (GST_BASE_SRC_PAD (element), GST_PAD_PROBE_TYPE_BUFFER,
        on_buffer, self, NULL);
}

void
vloop_load_monitor_watch (
    VloopLoadMonitor *self, GstElement *clip, GstElement *solver)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (clip, "video_src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, self, NULL);
  if (GST_IS_BIN (clip))
    g_signal_connect (
        clip, "deep-element-added", G_CALLBACK (on_element), self);
  g_weak_ref_set (&self->solver, solver);
}

static gboolean
needs_input (GstElement *solver)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (solver), "status", &value);

  g_autofree gchar *status = gst_value_serialize (&value);
  return g_str_equal (status, "idle") || g_str_equal (status, "collecting");
}

gboolean
vloop_load_monitor_poll (VloopLoadMonitor *self)
{
  g_autoptr (GstElement) solver = g_weak_ref_get (&self->solver);

  return g_atomic_int_compare_and_exchange (&self->has_input, TRUE, FALSE) ||
      (solver != NULL && !needs_input (solver));
}

void
vloop_load_monitor_clear (VloopLoadMonitor *self)
{
  g_weak_ref_clear (&self->solver);
}
