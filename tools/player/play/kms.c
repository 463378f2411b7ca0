/* Has a kmssink fill a display.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "kms.h"

#include <fcntl.h>
#include <gst/vloop/base/i18n.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "../../cli/failure.h"

#define MAX_CARDS 64

G_DEFINE_AUTOPTR_CLEANUP_FUNC (drmModeRes, drmModeFreeResources)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (drmModeConnector, drmModeFreeConnector)

typedef struct
{
  gint fd, connector_id;
  guint rank;
} Output;

/* 0 if it is of no use. Analogue outputs cannot tell whether they are plugged
 * in, and one that has an encoder is showing the console. */
static guint
rank_connector (const drmModeConnector *connector)
{
  if (connector == NULL || connector->count_modes == 0 ||
      connector->connection == DRM_MODE_DISCONNECTED)
    return 0;
  return 1 + 2 * (connector->connection == DRM_MODE_CONNECTED) +
      (connector->encoder_id != 0);
}

/* @wanted_id is -1 for any connector. */
static Output
open_card (gint number, gint wanted_id)
{
  g_autofree gchar *path = g_strdup_printf (DRM_DEV_NAME, DRM_DIR_NAME, number);
  Output best = { .fd = open (path, O_RDWR | O_CLOEXEC) };
  g_autoptr (drmModeRes)
      resources = best.fd >= 0 ? drmModeGetResources (best.fd) : NULL;

  for (gint i = 0; resources != NULL && i < resources->count_connectors; i++) {
    const gint id = (gint) resources->connectors[i];
    g_autoptr (drmModeConnector) connector = drmModeGetConnector (best.fd, id);
    const guint rank = rank_connector (connector);

    if (rank > best.rank && (wanted_id < 0 || id == wanted_id))
      best = (Output){ best.fd, id, rank };
  }
  return best;
}

static void
output_free (gpointer output)
{
  close (((Output *) output)->fd);
  g_free (output);
}

/* kmssink itself tries only a list of drivers, and takes the first even if
 * nothing is plugged into it. */
static void
choose_device (GstElement *sink)
{
  g_autofree gchar *driver = NULL, *bus = NULL;
  Output best = { .fd = -1 };
  gint fd, connector_id;

  g_object_get (sink, "driver-name", &driver, "bus-id", &bus, "fd", &fd,
      "connector-id", &connector_id, NULL);
  if (driver != NULL || bus != NULL || fd >= 0)
    return;

  for (gint i = 0; i < MAX_CARDS; i++) {
    const Output card = open_card (i, connector_id);
    const gint unused = card.rank > best.rank ? best.fd : card.fd;

    if (card.rank > best.rank)
      best = card;
    if (unused >= 0)
      close (unused);
  }
  if (best.rank == 0)
    return;
  g_object_set (sink, "fd", best.fd, "connector-id", best.connector_id, NULL);
  g_object_set_data_full (G_OBJECT (sink), "vloop-output",
      g_memdup2 (&best, sizeof best), output_free);
}

/* Does nothing if none of *@caps have that. */
static G_GNUC_NULL_TERMINATED void
prefer (GstCaps **caps, const gchar *field, ...)
{
  g_autoptr (GstCaps) wanted = gst_caps_new_empty_simple ("video/x-raw");
  va_list args;

  va_start (args, field);
  gst_caps_set_simple_valist (wanted, field, args);
  va_end (args);
  if (gst_caps_can_intersect (*caps, wanted))
    gst_caps_take (caps,
        gst_caps_intersect_full (*caps, wanted, GST_CAPS_INTERSECT_FIRST));
}

static void
prefer_size (GstCaps **caps, gint width, gint height)
{
  prefer (caps, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
}

/* The one that is set, or else the display's first, which is its own. */
static void
prefer_usual_mode (GstCaps **caps, GstElement *sink)
{
  gint fd, id, width, height;

  g_object_get (sink, "fd", &fd, "connector-id", &id, "display-width", &width,
      "display-height", &height, NULL);
  prefer_size (caps, width, height);

  g_autoptr (drmModeConnector) connector = drmModeGetConnector (fd, id);
  if (connector != NULL && connector->count_modes > 0)
    prefer_size (caps, connector->modes->hdisplay, connector->modes->vdisplay);
}

/* Returns %NULL if the sink and what comes before it have nothing in common. */
static GstCaps *
choose_caps (GstElement *sink, gint width, gint height)
{
  GstPad *pad = sink->sinkpads->data;
  gboolean sets_mode;

  /* Many planes cannot scale, and kmssink gives those that can a wrong source
   * rectangle unless the pixels have the display's shape. */
  g_object_get (sink, "force-modesetting", &sets_mode, NULL);
  g_object_set (sink, "can-scale", sets_mode, NULL);

  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (pad, NULL);
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, offered);
  if (sets_mode) {
    prefer_size (&caps, width, height);
    prefer_usual_mode (&caps, sink);
  } else if (!gst_caps_is_empty (caps)) {
    /* The first size is that of the area which the plane is to cover. */
    const GstStructure *first = gst_caps_get_structure (caps, 0);

    if (gst_structure_get (first, "width", G_TYPE_INT, &width, "height",
            G_TYPE_INT, &height, NULL))
      prefer_size (&caps, width, height);
  }
  prefer (&caps, "format", G_TYPE_STRING, "BGRx", NULL);
  prefer (&caps, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
  if (gst_caps_is_empty (caps))
    return NULL;

  GstCaps *chosen = gst_caps_fixate (g_steal_pointer (&caps));
  gst_structure_remove_field (gst_caps_get_structure (chosen, 0), "framerate");
  return chosen;
}

static GstPadProbeReturn
keep_caps (GstPad *pad, GstPadProbeInfo *probe, gpointer caps)
{
  GstCaps *filter;

  /* Later caps differ only in rate and the like. kmssink would set the mode
   * again, with a black picture. */
  if (GST_IS_EVENT (probe->data))
    return GST_EVENT_TYPE (probe->data) == GST_EVENT_CAPS &&
            gst_pad_has_current_caps (pad)
        ? GST_PAD_PROBE_DROP
        : GST_PAD_PROBE_OK;
  if (GST_QUERY_TYPE (probe->data) != GST_QUERY_CAPS)
    return GST_PAD_PROBE_OK;

  gst_query_parse_caps (probe->data, &filter);
  g_autoptr (GstCaps)
      result = gst_caps_intersect (caps, filter ? filter : GST_CAPS_ANY);
  gst_query_set_caps_result (probe->data, result);
  return GST_PAD_PROBE_HANDLED;
}

static gboolean
fail (GError **error, const gchar *cause)
{
  g_set_error_literal (error, VLOOP_FAILURE, 0, cause);
  return FALSE;
}

gboolean
vloop_kms_open (GstElement *sink, gint *width, gint *height, GError **error)
{
  gint fd;

  choose_device (sink);
  if (gst_element_set_state (sink, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE)
    return fail (error,
        _ ("There is no screen: no KMS device with a display can be opened."));
  g_object_get (sink, "fd", &fd, NULL);
  if (!drmIsMaster (fd))
    return fail (
        error, _ ("Another program, such as a desktop, is using the display."));

  GstCaps *caps = choose_caps (sink, *width, *height);
  if (caps == NULL)
    return fail (error, _ ("The display does not support this video format."));
  gst_structure_get (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT,
      width, "height", G_TYPE_INT, height, NULL);
  gst_pad_add_probe (sink->sinkpads->data,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
      keep_caps, caps, (GDestroyNotify) gst_mini_object_unref);
  return TRUE;
}
