/* The part of an outlet that paints, turns and scales its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "picture.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/elements.h"
#include "../cli/log.h"

/* It divides a second, so that a clock ticks evenly. */
#define TICK (200 * G_TIME_SPAN_MILLISECOND)
/* After so long without one, no frame is waited for. */
#define MAX_FRAME_GAP (300 * G_TIME_SPAN_MILLISECOND)

struct _VloopPicture
{
  VloopOutlet *outlet;
  VloopPictureSetup setup;
  GPtrArray *elements; /* In order, from the painter to the scaler. */
  VloopPainter *painter;
  GstElement *scaler;
  gint is_blank; /* Atomic. */

  /* The main thread's. */
  gchar *text;
  guint timer;

  GMutex lock; /* Guards all below. */
  GstSample *latest;
  GstClockTime frame_time;
  gint64 noted_at; /* 0 before the first frame. */
};

void
vloop_picture_note_frame (VloopPicture *self, GstClockTime time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->frame_time = time;
  self->noted_at = g_get_monotonic_time ();
}

static void
repeat_if_idle (VloopPicture *self)
{
  g_mutex_lock (&self->lock);
  const gint64 gap = self->noted_at ? g_get_monotonic_time () - self->noted_at
                                    : 0;
  const GstClockTime time = self->frame_time + gap * GST_USECOND;
  g_mutex_unlock (&self->lock);

  if (gap > MAX_FRAME_GAP)
    self->setup.repeat (self->outlet, time);
}

static gchar *
format_time (const gchar *format)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();

  return g_date_time_format (now, format);
}

/* It is called again only while there is something to do. */
static gboolean
update (gpointer data)
{
  VloopPicture *self = data;
  const gchar *format = self->setup.options->clock_format;
  g_autofree gchar *time = format ? format_time (format) : NULL;
  const gboolean is_blank = vloop_picture_is_blank (self);

  vloop_painter_set (self->painter, is_blank, time ? time : "", self->text);

  const gboolean needs_frame = is_blank || vloop_picture_is_stale (self);
  if (needs_frame)
    repeat_if_idle (self);
  g_clear_handle_id (&self->timer, g_source_remove);
  if (needs_frame || format != NULL)
    self->timer = g_timeout_add (
        (TICK - g_get_real_time () % TICK) / G_TIME_SPAN_MILLISECOND + 1,
        update, self);
  return G_SOURCE_REMOVE;
}

static void
set_blank (VloopOutlet *outlet, gboolean is_blank)
{
  g_atomic_int_set (&outlet->picture->is_blank, is_blank != FALSE);
  update (outlet->picture);
}

static void
set_text (VloopOutlet *outlet, const gchar *text)
{
#ifdef HAVE_OVERLAY
  g_free (outlet->picture->text);
  outlet->picture->text = g_utf8_make_valid (text, -1);
  update (outlet->picture);
#else
  vloop_log_warning (_ ("This vloop was built without --%s."), "text");
#endif
}

static GstSample *
get_picture (VloopOutlet *outlet)
{
  VloopPicture *self = outlet->picture;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->latest ? gst_sample_ref (self->latest) : NULL;
}

static GstPadProbeReturn
keep_latest (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  VloopPicture *self = data;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  g_mutex_lock (&self->lock);
  g_autoptr (GstSample) previous = self->latest;
  self->latest = gst_sample_new (probe->data, caps, NULL, NULL);
  g_mutex_unlock (&self->lock);
  return GST_PAD_PROBE_OK;
}

gboolean
vloop_picture_is_blank (VloopPicture *self)
{
  return g_atomic_int_get (&self->is_blank);
}

gboolean
vloop_picture_is_stale (VloopPicture *self)
{
  return vloop_painter_is_stale (self->painter);
}

gboolean
vloop_picture_accepts (VloopPicture *self, GstCaps *caps)
{
  g_autoptr (GstCaps)
      common = gst_pad_query_caps (self->scaler->sinkpads->data, caps);

  return !gst_caps_is_empty (common);
}

static gboolean
get_output_info (gpointer element, GstVideoInfo *info)
{
  g_autoptr (GstCaps)
      caps = gst_pad_get_current_caps (GST_ELEMENT (element)->srcpads->data);

  return caps != NULL && gst_video_info_from_caps (info, caps);
}

/* videoscale would pass the coordinates on as if it had added no borders. */
void
vloop_picture_locate (
    VloopPicture *self, GstEvent *event, gdouble *screen_x, gdouble *screen_y)
{
  GstVideoInfo shown, painted;
  gdouble x, y;

  if (!get_output_info (self->scaler, &shown) ||
      !get_output_info (self->painter, &painted) ||
      !gst_navigation_event_get_coordinates (event, &x, &y))
    return;

  /* From the centre, in square pixels, and turned back. */
  gdouble width = (gdouble) shown.width * shown.par_n / shown.par_d;
  gdouble height = shown.height;
  x = (x / shown.width - 0.5) * width;
  y -= height / 2;
  for (gint angle = 0; angle < self->setup.options->rotation; angle += 90) {
    const gdouble old_x = x, old_width = width;

    x = y;
    y = -old_x;
    width = height;
    height = old_width;
  }
  *screen_x = x / width + 0.5;
  *screen_y = y / height + 0.5;

  const gdouble stretch = (gdouble) painted.par_n / painted.par_d;
  const gdouble scale = MIN (
      width / (painted.width * stretch), height / painted.height);
  x = painted.width / 2.0 + x / (scale * stretch);
  y = painted.height / 2.0 + y / scale;
  vloop_painter_locate (self->painter, &x, &y);
  gst_navigation_event_set_coordinates (event, x, y);
}

void
vloop_picture_link (VloopPicture *self, GstElement *source, GstElement *sink)
{
  for (guint i = 0; i <= self->elements->len; i++) {
    GstElement *next = i < self->elements->len ? self->elements->pdata[i]
                                               : sink;

    if (next != sink)
      gst_bin_add (GST_BIN (GST_OBJECT_PARENT (sink)), next);
    gst_element_link_pads_full (
        source, "src", next, "sink", GST_PAD_LINK_CHECK_NOTHING);
    source = next;
  }
}

gboolean
vloop_picture_install (
    VloopOutlet *outlet, const VloopPictureSetup *setup, GError **error)
{
  /* videoflip does not take every format. */
  static const gchar *const factories[] = { "videoconvert", "videoflip",
    "videoconvertscale" };
  const VloopPictureOptions *options = setup->options;
  g_autoptr (GPtrArray)
      elements = g_ptr_array_new_with_free_func (gst_object_unref);
  GstElement *last = NULL;

  for (guint i = options->rotation ? 0 : 2; i < G_N_ELEMENTS (factories); i++) {
    last = vloop_make_element (factories[i], error);
    if (last == NULL)
      return FALSE;
    g_ptr_array_add (elements, last);
  }
  /* Its first directions are the quarter turns, in order. */
  if (options->rotation != 0)
    g_object_set (
        elements->pdata[1], "video-direction", options->rotation / 90, NULL);
  g_object_set (last, "n-threads", 0, NULL);

  VloopPicture *self = g_new (VloopPicture, 1);
  *self = (VloopPicture){ .outlet = outlet,
    .setup = *setup,
    .elements = g_steal_pointer (&elements),
    .painter = vloop_painter_new (
        options, last->srcpads->data, setup->screen, setup->wall),
    .scaler = last,
    .text = g_strdup (options->text ? options->text : "") };
  g_mutex_init (&self->lock);
  g_ptr_array_insert (self->elements, 0, gst_object_ref_sink (self->painter));
  gst_pad_add_probe (
      last->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, keep_latest, self, NULL);

  outlet->picture = self;
  outlet->crops = options->crops;
  outlet->background = options->background;
  outlet->rotation = options->rotation;
  outlet->set_blank = set_blank;
  outlet->set_text = set_text;
  outlet->get_picture = get_picture;
  update (self);
  return TRUE;
}

void
vloop_picture_free (VloopPicture *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  g_clear_pointer (&self->latest, gst_sample_unref);
  g_ptr_array_unref (self->elements);
  g_mutex_clear (&self->lock);
  g_free (self->text);
  g_free (self);
}
