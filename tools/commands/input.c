/* The source of the clip, and the options that choose a part of it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "input.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>

#include "../cli/elements.h"
#include "../cli/failure.h"

/* The sound's priming often puts a file's first frame this late. */
#define MAX_LEAD_IN (30 * GST_MSECOND)

static const struct
{
  const gchar *option, *property;
  const gchar *placeholder, *help;
} table[VLOOP_N_INPUT_OPTIONS] = {
  [VLOOP_INPUT_START] = { "start", "start", "T",
      N_ ("Where in the input to begin (default: chosen if it is long)") },
  [VLOOP_INPUT_STOP] = { "stop", "stop", "T",
      N_ ("Where in the input to end") },
  [VLOOP_INPUT_TRACK] = { "track", "video-track", "N",
      N_ ("Which video track to use (0 is the first)") },
  [VLOOP_INPUT_FPS] = { "fps", "framerate", "R",
      N_ ("The rate of numbered images such as %04d.png (default: 30)") },
};

void
vloop_input_add_options (VloopOptions *options, GOptionContext *context)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    const GOptionEntry entries[] = {
      { table[i].option, 0, 0, G_OPTION_ARG_STRING, &options->reading[i],
          _ (table[i].help), table[i].placeholder },
      G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries (context, entries, NULL);
  }
}

void
vloop_input_repeat_options (const VloopOptions *options, GStrvBuilder *args)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_autofree gchar *option = g_strconcat ("--", table[i].option, NULL);

    if (options->reading[i] != NULL)
      g_strv_builder_add_many (args, option, options->reading[i], NULL);
  }
}

static void
name_input (GstElement *source, gchar **input)
{
  /* As a path, it can be told from the output. */
  gchar *path = g_filename_from_uri (*input, NULL, NULL);
  const gboolean is_uri = gst_uri_is_valid (*input) &&
      strstr (*input, "://") != NULL &&
      !g_file_test (*input, G_FILE_TEST_EXISTS);

  if (is_uri && path != NULL) {
    g_free (*input);
    *input = g_steal_pointer (&path);
    g_object_set (source, "location", *input, NULL);
  } else {
    g_object_set (source, is_uri ? "uri" : "location", *input, NULL);
  }
  g_free (path);
}

static GstElement *
make_source (const VloopOptions *options, gchar **input, GError **error)
{
  g_autoptr (GstElement) source = vloop_make_element ("vloopclipsrc", error);
  GstClockTime start, stop;

  if (source == NULL)
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (options->reading[i] == NULL)
      continue;

    g_autofree gchar *expected = gst_vloop_value_parse (
        g_object_class_find_property (
            G_OBJECT_GET_CLASS (source), table[i].property),
        options->reading[i], 0, &value);
    if (expected != NULL) {
      vloop_refuse_option (
          table[i].option, options->reading[i], expected, error);
      return NULL;
    }
    g_object_set_property (G_OBJECT (source), table[i].property, &value);
  }

  g_object_get (source, "start", &start, "stop", &stop, NULL);
  if (start >= stop) {
    vloop_fail_usage (error,
        _ ("--start (%g s) must come before --stop (%g s)."),
        (gdouble) start / GST_SECOND, (gdouble) stop / GST_SECOND);
    return NULL;
  }
  name_input (source, input);
  return g_steal_pointer (&source);
}

gboolean
vloop_input_finish_options (VloopOptions *options, GError **error)
{
  options->source = make_source (options, &options->input, error);
  if (options->source == NULL || options->inputs == NULL)
    return options->source != NULL;

  options->sources = g_ptr_array_new_with_free_func (gst_object_unref);
  for (gchar **input = options->inputs; *input != NULL; input++) {
    GstElement *source = make_source (options, input, error);

    if (source == NULL)
      return FALSE;

    g_autofree gchar *name = g_strdup_printf ("input%u", options->sources->len);
    gst_element_set_name (source, name);
    g_ptr_array_add (options->sources, source);
  }
  gst_object_replace (
      (GstObject **) &options->source, options->sources->pdata[0]);
  return TRUE;
}

/* The tags describe the clip's file, not the loop. */
static GstPadProbeReturn
drop_tags (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  return GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (probe)) == GST_EVENT_TAG
      ? GST_PAD_PROBE_DROP
      : GST_PAD_PROBE_OK;
}

static void
link_stream (const VloopOptions *options, GstElement *source, const gchar *from,
    const gchar *to)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, from);

  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_tags, NULL, NULL);
  gst_element_link_pads (source, from, options->element, to);
}

void
vloop_input_link (const VloopOptions *options)
{
  if (options->sources != NULL) {
    for (guint i = 0; i < options->sources->len; i++) {
      g_autofree gchar *name = g_strdup_printf ("sink_%u", i);

      link_stream (options, options->sources->pdata[i], "video_src", name);
    }
    return;
  }
  link_stream (options, options->source, "video_src", "sink");
  if (options->wants_audio)
    link_stream (options, options->source, "audio_src", "audio_sink");
}

void
vloop_input_report_window (const VloopOptions *options, VloopReport *report)
{
  static const gchar *const fields[] = { "window-start", "window-stop", NULL };
  g_autoptr (GstStructure) window = gst_structure_new_empty ("window");
  GstClockTime start, stop;

  g_object_get (options->source, "start", &start, "stop", &stop, NULL);
  if (start > 0 || GST_CLOCK_TIME_IS_VALID (stop))
    gst_structure_set (window, fields[0], G_TYPE_UINT64, start, NULL);
  if (GST_CLOCK_TIME_IS_VALID (stop))
    gst_structure_set (window, fields[1], G_TYPE_UINT64, stop, NULL);
  vloop_report_add_fields (report, window, fields);
}

void
vloop_input_print_window (
    const VloopOptions *options, const GstStructure *result)
{
  GstClockTime start = 0, duration = 0, stop;

  g_object_get (options->source, "stop", &stop, NULL);
  if (gst_structure_get (result, "clip-start", G_TYPE_UINT64, &start,
          "clip-duration", G_TYPE_UINT64, &duration, NULL) &&
      (start > MAX_LEAD_IN || GST_CLOCK_TIME_IS_VALID (stop)))
    g_print (_ ("  The clip is the input from %.2f s to %.2f s.\n"),
        (gdouble) start / GST_SECOND,
        (gdouble) (start + duration) / GST_SECOND);
}
