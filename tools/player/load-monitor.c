/* Tells a clip that loads slowly from one that has stopped arriving.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "load-monitor.h"

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_atomic_int_set (&((VloopLoadMonitor *) data)->has_input, TRUE);
  return GST_PAD_PROBE_OK;
}

void
vloop_load_monitor_watch (
    VloopLoadMonitor *self, GstElement *clip, GstElement *solver)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (clip, "video_src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, self, NULL);
  g_weak_ref_set (&self->solver, solver);
}

static gboolean
add_bytes (GstElement *solver, GstPad *pad, gpointer sum)
{
  gint64 n;

  if (gst_pad_peer_query_position (pad, GST_FORMAT_BYTES, &n))
    *(gint64 *) sum += MAX (n, 0);
  return TRUE;
}

/* A download may have to be complete before there is a frame. */
static gboolean
has_new_bytes (VloopLoadMonitor *self, GstElement *solver)
{
  const gint64 before = self->n_bytes;

  self->n_bytes = 0;
  gst_element_foreach_sink_pad (solver, add_bytes, &self->n_bytes);
  return self->n_bytes > before;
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
      (solver != NULL &&
          (!needs_input (solver) || has_new_bytes (self, solver)));
}

void
vloop_load_monitor_clear (VloopLoadMonitor *self)
{
  g_weak_ref_clear (&self->solver);
}
