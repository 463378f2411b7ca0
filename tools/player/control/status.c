/* Describes a running sign, as JSON and for Prometheus.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "status.h"

#include <gst/vloop/base/memory.h>
#include <unistd.h>

static const struct
{
  const gchar *member, *name, *help;
} metrics[] = {
  { "on", "screen_on", "Whether the screen is within its hours." },
  { "paused", "paused", "Whether it is paused." },
  { "blank", "blank", "Whether a command has blanked it." },
  { "frames", "frames_total", "Frames that have gone out." },
  { "late_frames", "late_frames_total", "Frames that were late or dropped." },
  { "changes", "changes_total", "Items that have come on show." },
  { "failures", "failures_total", "Times that an item has failed." },
  { "memory", "memory_bytes", "The player's resident memory." },
  { "peak_memory", "peak_memory_bytes", "The most that this has been." },
  { "uptime", "uptime_seconds", "How long it has run." },
};

static gint64
get_resident (void)
{
  g_autofree gchar *text = NULL;
  const gchar *second = g_file_get_contents (
                            "/proc/self/statm", &text, NULL, NULL)
      ? strchr (text, ' ')
      : NULL;

  return second ? g_ascii_strtoll (second, NULL, 10) * sysconf (_SC_PAGESIZE)
                : 0;
}

static void
set_seconds (JsonObject *object, const gchar *name, GstClockTime time)
{
  if (GST_CLOCK_TIME_IS_VALID (time))
    json_object_set_double_member (
        object, name, (gdouble) (time - time % GST_MSECOND) / GST_SECOND);
  else
    json_object_set_null_member (object, name);
}

static void
set_name (JsonObject *object, const gchar *name, const VloopItem *item)
{
  vloop_json_set_text (object, name, item ? item->name : NULL);
}

static void
add_item (JsonArray *items, const VloopItem *item, gboolean is_due)
{
  JsonObject *object = json_object_new ();

  set_name (object, "name", item);
  json_object_set_string_member (
      object, "mode", vloop_mode_get_name (item->options->mode));
  json_object_set_boolean_member (object, "due", is_due);
  vloop_json_set_text (object, "failure", item->failure);
  json_array_add_object_element (items, object);
}

static JsonArray *
describe_items (const VloopPlaylist *playlist)
{
  JsonArray *items = json_array_new ();

  for (gint i = 0; i < (gint) playlist->slots->len; i++)
    add_item (items, vloop_playlist_get_item (playlist, i), TRUE);
  for (guint i = 0; i < playlist->resting->len; i++)
    add_item (items, playlist->resting->pdata[i], FALSE);
  return items;
}

static JsonObject *
describe_clock (const VloopBranchSetup *setup)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree gchar *text = g_date_time_format (now, "%Y-%m-%dT%H:%M:%S%:z");
  JsonObject *clock = json_object_new ();

  json_object_set_string_member (clock, "local_time", text);
  json_object_set_boolean_member (clock, "shared", setup->is_clock_shared);
  json_object_set_boolean_member (
      clock, "synchronized", gst_clock_is_synced (setup->clock));
  set_seconds (clock, "time", gst_clock_get_time (setup->clock));
  return clock;
}

static JsonArray *
describe_actions (const GArray *actions)
{
  JsonArray *names = json_array_new ();

  for (guint i = 0; i < actions->len; i++) {
    g_autofree gchar *name = g_utf8_make_valid (
        g_array_index (actions, VloopAction, i).name, -1);

    json_array_add_string_element (names, name);
  }
  return names;
}

JsonObject *
vloop_status_describe (VloopScheduler *scheduler, gint64 uptime)
{
  const VloopStatus status = vloop_scheduler_get_status (scheduler);
  const VloopRemote remote = vloop_scheduler_get_remote (scheduler);
  VloopPlayback *playback = vloop_scheduler_get_playback (scheduler);
  VloopOutlet *outlet = playback->setup.outlet;
  JsonObject *object = json_object_new ();

  set_name (object, "item", status.item);
  json_object_set_int_member (object, "number", MAX (status.index + 1, 0));
  set_seconds (object, "position", status.position);
  set_seconds (object, "duration", status.duration);
  set_name (object, "next", status.next);
  set_name (object, "solving", status.solving);
  json_object_set_boolean_member (object, "on", status.is_on);
  json_object_set_boolean_member (object, "paused", remote.is_paused);
  json_object_set_boolean_member (object, "blank", remote.is_blank);
  json_object_set_boolean_member (object, "muted", remote.is_muted);
  json_object_set_double_member (object, "volume", remote.volume);
  json_object_set_int_member (object, "rotation", outlet->rotation);
  json_object_set_int_member (
      object, "frames", (gint64) outlet->count_frames (outlet));
  json_object_set_int_member (object, "late_frames",
      (gint64) vloop_playback_count_late_frames (playback));
  json_object_set_int_member (object, "changes", (gint64) status.n_changes);
  json_object_set_int_member (object, "failures", (gint64) status.n_failures);
  json_object_set_int_member (object, "memory", get_resident ());
  json_object_set_int_member (
      object, "peak_memory", (gint64) gst_vloop_memory_get_peak ());
  json_object_set_int_member (object, "uptime", uptime);
  json_object_set_object_member (
      object, "clock", describe_clock (&playback->setup));
  json_object_set_array_member (
      object, "actions", describe_actions (playback->setup.options->actions));
  json_object_set_array_member (
      object, "items", describe_items (status.playlist));
  return object;
}

static void
add_metric (GString *text, const gchar *name, const gchar *help, gint64 value)
{
  g_string_append_printf (text,
      "# HELP vloop_%s %s\n# TYPE vloop_%s %s\nvloop_%s %" G_GINT64_FORMAT "\n",
      name, help, name, g_str_has_suffix (name, "_total") ? "counter" : "gauge",
      name, value);
}

GBytes *
vloop_status_to_metrics (JsonObject *status, gboolean is_healthy)
{
  GString *text = g_string_new (NULL);

  add_metric (text, "healthy", "Whether it shows what it should.", is_healthy);
  add_metric (text, "solving", "Whether an item is being solved.",
      !json_object_get_null_member (status, "solving"));
  for (guint i = 0; i < G_N_ELEMENTS (metrics); i++)
    add_metric (text, metrics[i].name, metrics[i].help,
        json_object_get_int_member (status, metrics[i].member));
  return g_string_free_to_bytes (text);
}
