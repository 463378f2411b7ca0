/* Runs a command's pipeline.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pipeline.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "../cli/progress.h"
#include "input.h"
#include "window.h"

#define REDRAW_INTERVAL (100 * GST_MSECOND)
/* The part of the bar for reading and solving; the rest is for encoding. */
#define SOLVING_SHARE 0.6

typedef struct
{
  GstElement *pipeline;
  const VloopOptions *options;
  const gchar *result_name;
  VloopReport *report;
  VloopProgress progress;

  gboolean element_reports_progress;
  gboolean is_done;
  GstStructure *result, *extras;
  GError *error;
} Run;

GstElement *
vloop_pipeline_new (const VloopOptions *options, GError **error)
{
  GstElement *pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));

  if (options->sources == NULL) {
    vloop_set_subject (pipeline, options->input);
    gst_bin_add (GST_BIN (pipeline), options->source);
  }
  for (guint i = 0; options->sources != NULL && i < options->sources->len;
       i++) {
    vloop_set_subject (options->sources->pdata[i], options->inputs[i]);
    gst_bin_add (GST_BIN (pipeline), options->sources->pdata[i]);
  }
  gst_bin_add (GST_BIN (pipeline), options->element);
  vloop_input_link (options);
  return pipeline;
}

/* How far through its stream the element is, from 0 to 1. */
static gdouble
query_done (GstElement *element)
{
  gint64 position, duration;

  if (!gst_element_query_position (element, GST_FORMAT_TIME, &position) ||
      !gst_element_query_duration (element, GST_FORMAT_TIME, &duration) ||
      duration <= 0)
    return 0;
  return (gdouble) position / duration;
}

static void
poll_progress (Run *run)
{
  GstElement *element = run->options->element;

  if (!run->progress.is_enabled || run->is_done)
    return;
  if (run->result != NULL)
    vloop_progress_show (&run->progress, _ ("Encoding"),
        SOLVING_SHARE + (1 - SOLVING_SHARE) * query_done (element));
  else if (!run->element_reports_progress)
    vloop_progress_show (&run->progress, _ ("Reading the clip"),
        run->options->output ? 0 : query_done (element));
}

static void
handle_progress (Run *run, GstMessage *message)
{
  g_autofree gchar *text = NULL;
  GstProgressType type;
  gint percent = 0;

  gst_message_parse_progress (message, &type, NULL, &text);
  gst_structure_get_int (
      gst_message_get_structure (message), "percent", &percent);
  run->element_reports_progress = TRUE;
  if (type == GST_PROGRESS_TYPE_START || type == GST_PROGRESS_TYPE_CONTINUE)
    vloop_progress_show (&run->progress, text, SOLVING_SHARE * percent / 100);
}

static void
handle_warning (Run *run, GstMessage *message)
{
  g_autofree gchar *text = vloop_explain_message (message);

  vloop_progress_hide (&run->progress);
  vloop_report_warn (run->report, text);
}

/* The element plays on, but the command was told to write that file. */
static gboolean
is_unsaved_plan (GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  gst_message_parse_warning (message, &error, NULL);
  return g_error_matches (
      error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_WRITE);
}

/* The first error is the cause, and others follow from it. */
static void
handle_error (Run *run, GstMessage *message)
{
  run->error = vloop_failure_from_message (message);
  run->is_done = TRUE;
}

static void
handle_message (Run *run, GstMessage *message)
{
  const gboolean is_ours = message->src == GST_OBJECT (run->options->element);

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      handle_error (run, message);
      break;
    case GST_MESSAGE_WARNING:
      if (is_ours && is_unsaved_plan (message))
        handle_error (run, message);
      else
        handle_warning (run, message);
      break;
    case GST_MESSAGE_INFO:
      if (is_ours)
        handle_warning (run, message);
      break;
    case GST_MESSAGE_PROGRESS:
      if (is_ours)
        handle_progress (run, message);
      break;
    case GST_MESSAGE_ELEMENT:
      if (gst_message_has_name (message, "vloop-regions") ||
          gst_message_has_name (message, "vloop-compact"))
        gst_structure_take (&run->extras,
            gst_structure_copy (gst_message_get_structure (message)));
      if (run->result == NULL &&
          gst_message_has_name (message, run->result_name)) {
        run->result = gst_structure_copy (gst_message_get_structure (message));
        run->is_done = run->options->output == NULL;
      }
      break;
    case GST_MESSAGE_EOS:
      run->is_done = TRUE;
      break;
    default:
      break;
  }
}

static gboolean
copy_field (GQuark field, const GValue *value, gpointer to)
{
  gst_structure_id_set_value (to, field, value);
  return TRUE;
}

GstStructure *
vloop_pipeline_run (GstElement *pipeline, const gchar *result_name,
    const VloopOptions *options, VloopReport *report, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  Run run = { .pipeline = pipeline,
    .options = options,
    .result_name = result_name,
    .report = report };

  vloop_progress_init (&run.progress, !options->quiet);
  vloop_window_choose (options, &run.progress);
  const gboolean has_started = gst_element_set_state (
                                   pipeline, GST_STATE_PLAYING) !=
      GST_STATE_CHANGE_FAILURE;

  while (!run.is_done) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, REDRAW_INTERVAL);

    if (message != NULL)
      handle_message (&run, message);
    else if (!has_started)
      break;
    poll_progress (&run);
  }
  vloop_progress_hide (&run.progress);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  if (run.result != NULL && run.extras != NULL)
    gst_structure_foreach (run.extras, copy_field, run.result);
  gst_clear_structure (&run.extras);
  if (run.error != NULL) {
    gst_clear_structure (&run.result);
    g_propagate_error (error, run.error);
  } else if (run.result == NULL) {
    vloop_fail (error, options->input, _ ("The clip has no frames."));
  } else {
    vloop_input_report_window (options, report);
  }
  return run.result;
}
