/* A file, as upright raw video.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "input.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/pbutils/pbutils.h>
#include <gst/video/video.h>
#include <gst/vloop/core/i18n.h>
#include <sys/stat.h>
#include <unistd.h>

#include "colorimetry.h"
#include "elements.h"
#include "failure.h"
#include "messages.h"
#include "truncation.h"
#include "y4m.h"

/* On a demuxer: the pad of its first video stream. */
#define CHOSEN_PAD_KEY "vloop-chosen-pad"
/* On decodebin: set once a demuxer has offered video. */
#define HAS_VIDEO_KEY "vloop-has-video"
#define PIPE_BLOCK_SIZE (64 * 1024)

static const gchar *
get_media_type (const GstCaps *caps)
{
  return caps != NULL && gst_caps_get_size (caps) > 0
      ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
      : "";
}

static gboolean
is_video (const GstCaps *caps)
{
  return g_str_has_prefix (get_media_type (caps), "video/") ||
      g_str_has_prefix (get_media_type (caps), "image/");
}

/* Streams are chosen as they leave the demuxer. Further on, each has its own
 * thread, and their order is chance. */
static gboolean
on_autoplug_continue (
    GstElement *decodebin, GstPad *ghost, GstCaps *caps, gpointer unused)
{
  g_autoptr (GstPad) pad = gst_ghost_pad_get_target (GST_GHOST_PAD (ghost));
  g_autoptr (GstElement) element = pad ? gst_pad_get_parent_element (pad)
                                       : NULL;

  if (element == NULL ||
      !gst_element_factory_list_is_type (
          gst_element_get_factory (element), GST_ELEMENT_FACTORY_TYPE_DEMUXER))
    return TRUE;
  if (is_video (caps)) {
    g_object_replace_data (
        G_OBJECT (element), CHOSEN_PAD_KEY, NULL, pad, NULL, NULL);
    g_object_set_data (
        G_OBJECT (decodebin), HAS_VIDEO_KEY, GINT_TO_POINTER (TRUE));
  }
  return g_object_get_data (G_OBJECT (element), CHOSEN_PAD_KEY) == pad;
}

static void
on_element_added (GstBin *decodebin, GstElement *element, gpointer unused)
{
  const gchar *name = GST_OBJECT_NAME (gst_element_get_factory (element));

  if (g_str_equal (name, "y4mdec"))
    vloop_y4m_assist_decoder (element);
  else if (g_str_equal (name, "h264parse") || g_str_equal (name, "h265parse"))
    vloop_prefer_stream_colorimetry (element);
}

static void
on_unknown_type (
    GstElement *decodebin, GstPad *pad, GstCaps *caps, gpointer unused)
{
  if (!is_video (caps) || !gst_caps_is_fixed (caps)) {
    vloop_post_failure (decodebin, _ ("This is not a video file."));
    return;
  }

  g_autofree gchar *decoder = gst_pb_utils_get_decoder_description (caps);
  vloop_post_failure (decodebin, _ ("A GStreamer element is missing: %s (%s)."),
      decoder, get_media_type (caps));
}

static void
on_pad_added (GstElement *decodebin, GstPad *pad, GstPad *sink)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  if (caps == NULL)
    caps = gst_pad_query_caps (pad, NULL);
  if (g_str_equal (get_media_type (caps), "video/x-raw") &&
      !gst_pad_is_linked (sink))
    gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING);
}

static void
on_no_more_pads (GstElement *decodebin, GstPad *sink)
{
  if (gst_pad_is_linked (sink))
    return;
  if (g_object_get_data (G_OBJECT (decodebin), HAS_VIDEO_KEY) != NULL)
    GST_ELEMENT_ERROR (decodebin, CORE, MISSING_PLUGIN, (NULL), (NULL));
  else
    vloop_post_failure (decodebin, _ ("The file has no video."));
}

/* videoflip copies even the frames that it does not turn, so it is put in the
 * stream's way only when a tag calls for it. */
static GstPadProbeReturn
flip_if_tagged (GstPad *pad, GstPadProbeInfo *probe, gpointer flip)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (probe);
  GstVideoOrientationMethod method;
  GstTagList *tags;

  if (GST_EVENT_TYPE (event) != GST_EVENT_TAG)
    return GST_PAD_PROBE_OK;
  gst_event_parse_tag (event, &tags);
  if (!gst_video_orientation_from_tag (tags, &method) ||
      method == GST_VIDEO_ORIENTATION_IDENTITY)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstPad)
      ghost = gst_element_get_static_pad (GST_ELEMENT_PARENT (flip), "src");
  g_autoptr (GstPad) src = gst_element_get_static_pad (flip, "src");
  g_autoptr (GstPad) sink = gst_element_get_static_pad (flip, "sink");

  gst_ghost_pad_set_target (GST_GHOST_PAD (ghost), src);
  gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING);
  return GST_PAD_PROBE_REMOVE;
}

/* The tags describe the clip's file, not the loop. Its rotation, above all, has
 * been applied, and a player would apply it again. */
static GstPadProbeReturn
drop_tags (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  return GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (probe)) == GST_EVENT_TAG
      ? GST_PAD_PROBE_DROP
      : GST_PAD_PROBE_OK;
}

static gboolean
check_file (
    const gchar *path, gint fd, const struct stat *status, GError **error)
{
  if (S_ISDIR (status->st_mode))
    return vloop_fail (error, path, _ ("This is a folder, not a video file."));
  if (!S_ISREG (status->st_mode))
    return TRUE;
  if (status->st_size == 0)
    return vloop_fail (error, path, _ ("The file is empty."));

  const guint64 size = status->st_size;
  const guint64 declared = vloop_get_declared_size (fd, size);
  if (declared <= size)
    return TRUE;

  g_autofree gchar *missing = g_format_size (declared - size);
  return vloop_fail (error, path,
      _ ("The file is truncated: it ends at least %s too soon."), missing);
}

static void
close_fd (gpointer fd)
{
  close (GPOINTER_TO_INT (fd));
}

static GstElement *
make_source (const gchar *path, GError **error)
{
  const gint fd = open (path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
  GstElement *source = NULL;
  struct stat status;

  if (fd < 0 || fstat (fd, &status) != 0)
    vloop_fail (error, path, _ ("Cannot read: %s."), g_strerror (errno));
  else if (check_file (path, fd, &status, error))
    source = vloop_make_element (
        S_ISREG (status.st_mode) ? "filesrc" : "fdsrc", error);

  /* Only filesrc lets a demuxer pull, and only fdsrc can be stopped while it
   * waits on a pipe. */
  if (source != NULL && !S_ISREG (status.st_mode)) {
    g_object_set (source, "fd", fd, "blocksize", PIPE_BLOCK_SIZE, NULL);
    g_object_set_data_full (
        G_OBJECT (source), "vloop-fd", GINT_TO_POINTER (fd), close_fd);
    return source;
  }
  if (source != NULL)
    g_object_set (source, "location", path, NULL);
  if (fd >= 0)
    close (fd);
  return source;
}

GstElement *
vloop_input_new (const gchar *path, GError **error)
{
  static const gchar *const factories[] = { "decodebin", "videoconvert",
    "videoflip", NULL };
  g_autoptr (GstElement) self = gst_object_ref_sink (gst_bin_new (NULL));
  g_autoptr (GstElement) source = make_source (path, error);
  GstBin *bin = GST_BIN (self);

  if (source == NULL || !vloop_add_elements (bin, factories, error))
    return NULL;

  g_autoptr (GstElement) decode = gst_bin_get_by_name (bin, "decodebin");
  g_autoptr (GstElement) convert = gst_bin_get_by_name (bin, "videoconvert");
  g_autoptr (GstElement) flip = gst_bin_get_by_name (bin, "videoflip");
  g_autoptr (GstPad) sink = gst_element_get_static_pad (convert, "sink");
  g_autoptr (GstPad) src = gst_element_get_static_pad (convert, "src");

  g_object_set (convert, "n-threads", 0, NULL);
  g_object_set (flip, "video-direction", GST_VIDEO_ORIENTATION_AUTO, NULL);
  gst_bin_add (bin, source);
  gst_element_link (source, decode);
  gst_pad_add_probe (
      src, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, flip_if_tagged, flip, NULL);
  gst_pad_add_probe (vloop_expose_pad (self, convert, "src"),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_tags, NULL, NULL);

  gst_pb_utils_init ();
  g_signal_connect (
      decode, "autoplug-continue", G_CALLBACK (on_autoplug_continue), NULL);
  g_signal_connect (
      decode, "element-added", G_CALLBACK (on_element_added), NULL);
  g_signal_connect (decode, "unknown-type", G_CALLBACK (on_unknown_type), NULL);
  g_signal_connect (decode, "pad-added", G_CALLBACK (on_pad_added), sink);
  g_signal_connect (decode, "no-more-pads", G_CALLBACK (on_no_more_pads), sink);
  vloop_set_subject (self, path);
  return g_steal_pointer (&self);
}
