/* Says how an item is to be played.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "script.h"

#include <gst/vloop/decode/plain-file.h>
#include <gst/vloop/methods/loop/compact.h>
#include <math.h>

#include "models.h"
#include "probe.h"

/* What still counts for a compact video. */
static const gchar *const playing_properties[] = { "dynamism", "n-threads",
  NULL };

/* And for a plain file. */
static const gchar *const reading_properties[] = { "auto-rotate", "framerate",
  "max-height", "max-width", "n-threads", "start", "stop", "video-track",
  NULL };

void
vloop_script_clear (VloopScript *script)
{
  g_free (script->uri);
  g_strfreev (script->clips);
  g_free (script->plan);
}

/* 0 if there is no @object, or it has no such number. %TRUE is 1. */
static gdouble
get_number (JsonObject *object, const gchar *name)
{
  JsonNode *node = object ? json_object_get_member (object, name) : NULL;

  return node && JSON_NODE_HOLDS_VALUE (node) ? json_node_get_double (node) : 0;
}

static void
read_format (VloopScript *script, JsonObject *result)
{
  JsonNode *rate = result ? json_object_get_member (result, "framerate") : NULL;

  script->width = (gint) get_number (result, "width");
  script->height = (gint) get_number (result, "height");
  if (rate != NULL && JSON_NODE_HOLDS_OBJECT (rate))
    script->rate = get_number (json_node_get_object (rate), "numerator") /
        MAX (get_number (json_node_get_object (rate), "denominator"), 1);
}

static GString *
begin_uri (const VloopPlayerOptions *options, const gchar *video)
{
  GString *uri = g_string_new (options->mode == VLOOP_MODE_LOOP ? "vloop://"
          : options->mode == VLOOP_MODE_PLAIN ? "vloop-plain://"
                                              : "videotexture://");

  g_string_append_uri_escaped (uri, video, "/", FALSE);
  return g_string_append_c (uri, '?');
}

void
vloop_script_set_plain (
    VloopScript *script, const VloopPlayerOptions *options, const gchar *video)
{
  const VloopProbe probe = vloop_probe (video, options->model);
  GString *uri = begin_uri (options, video);

  vloop_model_append (options->model, reading_properties, uri);
  script->uri = g_string_free (uri, FALSE);
  script->width = probe.width;
  script->height = probe.height;
  script->rate = probe.rate >= GST_VLOOP_PLAIN_MIN_RATE &&
          probe.rate <= GST_VLOOP_PLAIN_MAX_RATE
      ? probe.rate
      : 0;
}

void
vloop_script_set_clip (VloopScript *script, const VloopPlayerOptions *options,
    const gchar *video, const gchar *plan, JsonObject *result)
{
  const gdouble stop = get_number (result, "window_stop");
  GString *uri = begin_uri (options, video);

  read_format (script, result);
  vloop_model_append (options->model, NULL, uri);
  if (plan != NULL)
    vloop_uri_append (uri, "plan-location", plan);
  /* The plan fits only the part of the file that the command chose. */
  if (stop > 0)
    g_string_append_printf (uri,
        "start=%lld&stop=%lld&capture-duration=%" G_GUINT64_FORMAT "&",
        llround (get_number (result, "window_start") * GST_SECOND),
        llround (stop * GST_SECOND), GST_CLOCK_TIME_NONE);
  script->uri = g_string_free (uri, FALSE);
}

/* It is empty if the @plan is damaged, which the element will report. */
static VloopFootprint
measure (const gchar *plan, JsonObject *result)
{
  g_autoptr (GstVloopPlanFile) file = gst_vloop_plan_file_read (plan, NULL);
  VloopFootprint item = { .pixel_size = (VLOOP_USUAL_PIXEL_SIZE +
                                            get_number (result, "has_alpha")) *
        (1 + get_number (result, "is_hdr")) };

  if (file == NULL ||
      !g_variant_lookup (file->data, "width", "i", &item.width) ||
      !g_variant_lookup (file->data, "height", "i", &item.height) ||
      !g_variant_lookup (file->data, "n-frames", "i", &item.n_frames) ||
      !gst_vloop_clip_check_size (item.width, item.height, NULL))
    return (VloopFootprint){ 0 };
  return item;
}

gboolean
vloop_script_set_compact (VloopScript *script,
    const VloopPlayerOptions *options, const gchar *video, JsonObject *result,
    GError **error)
{
  g_autofree gchar *plan = g_strconcat (video, GST_VLOOP_COMPACT_SUFFIX, NULL);
  const VloopFootprint item = measure (plan, result);

  if (!vloop_budget_check_item (&options->budget, &item, error))
    return FALSE;

  GString *uri = begin_uri (options, video);
  read_format (script, result);
  vloop_uri_append (uri, "compact-location", plan);
  vloop_model_append (options->model, playing_properties, uri);
  g_string_append_printf (
      uri, "max-memory=%" G_GUINT64_FORMAT "&", options->budget.player);
  /* A trigger searches the whole loop while it plays, which needs its frames.
   */
  if (!vloop_budget_holds (&options->budget, &item) &&
      options->actions->len == 0)
    vloop_uri_append (uri, "video-location", video);
  script->uri = g_string_free (uri, FALSE);
  return TRUE;
}
