/* A file, URI or camera in the playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "item.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/vloop/methods/loop/compact.h>
#include <sys/stat.h>
#include <unistd.h>

#include "locate.h"
#include "probe.h"

/* A file must have been left alone this long. */
#define SETTLING_TIME (3 * G_TIME_SPAN_SECOND / 2)
/* A file is fixed by changing it; a remote source may recover by itself. */
#define FILE_RETRY (10 * G_TIME_SPAN_MINUTE)
#define REMOTE_RETRY (2 * G_TIME_SPAN_SECOND)
#define MAX_DOUBLINGS 5

static const gchar *const live_schemes[] = { "rtmp", "rtmps", "rtp", "rtsp",
  "rtsps", "rtspt", "rtspu", "srt", "udp", "v4l2", NULL };

gchar *
vloop_stamp (const gchar *path)
{
  struct stat status;

  if (path == NULL || stat (path, &status) != 0)
    return g_strdup ("");
  return g_strdup_printf ("%" G_GINT64_FORMAT " %" G_GINT64_FORMAT ".%09d",
      (gint64) status.st_size, (gint64) status.st_mtim.tv_sec,
      (gint) status.st_mtim.tv_nsec);
}

/* It includes the stamp of the clip's compact plan. */
static gchar *
stamp_clip (const gchar *path)
{
  g_autofree gchar *plan = g_strconcat (path, GST_VLOOP_COMPACT_SUFFIX, NULL);
  g_autofree gchar *own = vloop_stamp (path), *other = vloop_stamp (plan);

  return g_strjoin (" ", own, other, NULL);
}

static gboolean
is_compact (const gchar *path)
{
  g_autofree gchar *plan = g_strconcat (path, GST_VLOOP_COMPACT_SUFFIX, NULL);
  g_autoptr (GstVloopPlanFile) file = g_file_test (plan, G_FILE_TEST_IS_REGULAR)
      ? gst_vloop_plan_file_read (plan, NULL)
      : NULL;

  return file != NULL && g_str_equal (file->kind, GST_VLOOP_COMPACT_KIND);
}

static void
read_uri (VloopItem *self)
{
  g_autofree gchar *scheme = gst_uri_get_protocol (self->source);
  g_autoptr (GUri) uri = g_uri_parse (
      self->source, G_URI_FLAGS_PARSE_RELAXED | G_URI_FLAGS_HAS_PASSWORD, NULL);
  const gboolean is_camera = g_strv_contains (live_schemes, scheme);
  /* A camera's query may hold one too, such as SRT's passphrase. */
  g_autofree gchar *text = uri && (is_camera || g_uri_get_password (uri))
      ? g_uri_to_string_partial (
            uri, G_URI_HIDE_PASSWORD | (is_camera ? G_URI_HIDE_QUERY : 0))
      : g_strdup (self->source);

  self->kind = is_camera ? VLOOP_ITEM_CAMERA : VLOOP_ITEM_URI;
  self->name = g_utf8_make_valid (text, -1);
  self->path = vloop_get_local_path (self->source);
}

VloopItem *
vloop_item_new (const gchar *source)
{
  VloopItem *self = g_rc_box_new0 (VloopItem);
  struct stat status;

  self->source = g_strdup (source);
  if (vloop_is_uri (source)) {
    read_uri (self);
  } else if (g_str_has_prefix (source, "/dev/video") ||
      g_str_has_prefix (source, "/dev/v4l/")) {
    self->kind = VLOOP_ITEM_CAMERA;
    self->name = g_filename_display_name (source);
  } else {
    self->kind = is_compact (source) ? VLOOP_ITEM_COMPACT : VLOOP_ITEM_FILE;
    self->name = g_filename_display_name (source);
    self->path = g_strdup (source);
  }

  self->stamp = self->path ? stamp_clip (self->path) : g_strdup ("");
  self->seen_at = g_get_monotonic_time ();
  self->is_complete = self->path == NULL || stat (self->path, &status) != 0;
  if (!self->is_complete)
    self->changed_at = (gint64) status.st_ctim.tv_sec * G_USEC_PER_SEC +
        status.st_ctim.tv_nsec / 1000;
  return self;
}

VloopItem *
vloop_item_ref (VloopItem *item)
{
  return g_rc_box_acquire (item);
}

static void
clear (gpointer data)
{
  VloopItem *self = data;

  g_free (self->source);
  g_free (self->name);
  g_free (self->stamp);
  g_free (self->path);
  g_free (self->failure);
  g_clear_pointer (&self->hours, vloop_hours_free);
  g_clear_pointer (&self->own_options, vloop_player_options_free_derived);
}

void
vloop_item_unref (VloopItem *item)
{
  g_rc_box_release_full (item, clear);
}

gboolean
vloop_item_has_changed (const VloopItem *item)
{
  g_autofree gchar *stamp = item->path ? stamp_clip (item->path) : NULL;

  return stamp != NULL && !g_str_equal (stamp, item->stamp);
}

/* Linux refuses a read lease then. This finds a copy that has stalled, and one
 * into a file that was given its full size first. */
static gboolean
is_open_for_writing (const gchar *path)
{
  gboolean is_open = FALSE;
#ifdef F_SETLEASE
  const gint fd = open (path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

  if (fd >= 0) {
    is_open = fcntl (fd, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
    close (fd);
  }
#endif
  return is_open;
}

gboolean
vloop_item_is_usable (VloopItem *item)
{
  const gint64 now = g_get_monotonic_time ();

  /* A machine without a clock battery boots at a time before its files' own. */
  if (!item->is_complete)
    item->is_complete =
        (now - item->seen_at >= SETTLING_TIME ||
            ABS (g_get_real_time () - item->changed_at) >= 2 * SETTLING_TIME) &&
        !vloop_item_has_changed (item) && !is_open_for_writing (item->path);
  return item->is_complete && now >= item->retry_at;
}

void
vloop_item_fail (VloopItem *item, const gchar *cause)
{
  g_free (item->failure);
  item->failure = g_strdup (cause);
  item->retry_at = g_get_monotonic_time () +
      ((item->path ? FILE_RETRY : REMOTE_RETRY)
          << MIN (item->n_failures, MAX_DOUBLINGS));
  item->n_failures++;
}

void
vloop_item_forgive (VloopItem *item)
{
  item->retry_at = 0;
  item->n_failures = 0;
  g_clear_pointer (&item->failure, g_free);
}

GstClockTime
vloop_item_get_duration (VloopItem *item)
{
  if (item->kind != VLOOP_ITEM_FILE || !item->is_complete)
    return GST_CLOCK_TIME_NONE;
  if (item->duration == 0)
    item->duration = vloop_probe (item->path, item->options->model).duration;
  if (item->duration == 0)
    item->duration = GST_CLOCK_TIME_NONE;
  return item->duration;
}
