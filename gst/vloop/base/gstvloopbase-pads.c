/* Routes what comes to the base class's pads to its parts.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

#define AUDIO_CAPS \
  GST_STATIC_CAPS ( \
      GST_AUDIO_CAPS_MAKE (GST_AUDIO_NE (F32)) ", layout=interleaved")

typedef struct
{
  GstVloopBasePrivate *self;
  GstVloopCollection input;
} Work;

/* The messages come first, so that an application has them before preroll. */
void
gst_vloop_base_publish (
    GstVloopBasePrivate *self, GstVloopScene *scene, GstCaps *audio_caps)
{
  GstVloopOwner *owner = &self->owner;

  gst_vloop_progress_close (
      &owner->lifecycle.progress, GST_PROGRESS_TYPE_COMPLETE);
  gst_vloop_timeline_set_scene (&self->timeline, scene, audio_caps);
  gst_element_post_message (owner->element,
      gst_message_new_duration_changed (GST_OBJECT (owner->element)));
  if (owner->driver != NULL) {
    gst_vloop_lifecycle_handle (&owner->lifecycle, GST_VLOOP_ON_PLAY);
    owner->driver (GST_VLOOP_BASE (owner->element));
  }
}

static void
solve (gpointer data, GCancellable *cancellable)
{
  g_autofree Work *work = data;
  GstVloopBasePrivate *self = work->self;
  const GstVloopCollection *input = &work->input;
  g_autoptr (GError) error = NULL;
  g_autoptr (GstCaps) audio_caps = gst_vloop_audio_collector_take (&self->audio,
      g_ptr_array_index (input->clips, 0), input->running_offset, cancellable);
  g_autoptr (GstVloopScene) scene = gst_vloop_solve_task_solve (&self->task,
      input->clips, input->collect_time, FALSE, cancellable, &error);

  if (scene != NULL)
    gst_vloop_base_publish (self, scene, audio_caps);
  else if (!g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    gst_vloop_owner_fail (&self->owner, error);
}

static void
start_solving (GstVloopBasePrivate *self, const GstVloopCollection *input)
{
  g_autoptr (GError) error = NULL;
  Work *work = g_new (Work, 1);

  *work = (Work){ self, *input };
  gst_vloop_lifecycle_handle (&self->owner.lifecycle, GST_VLOOP_ON_COMPLETE);
  if (!gst_vloop_solve_task_start (&self->task, solve, work, &error)) {
    g_ptr_array_unref (input->clips);
    g_free (work);
    gst_vloop_owner_fail (&self->owner, error);
  }
}

static void
complete_input (GstVloopBasePrivate *self, GstVloopInput *input)
{
  GstVloopCollection all;

  if (gst_vloop_collector_complete (&self->collector, input, &all))
    start_solving (self, &all);
}

static GstFlowReturn
collect (GstVloopBasePrivate *self, GstVloopInput *input, GstBuffer *buffer)
{
  const GstFlowReturn flow = gst_vloop_collector_add_frame (
      &self->collector, input, buffer);

  if (flow == GST_FLOW_EOS) {
    complete_input (self, input);
  } else if (flow == GST_FLOW_OK && input->capture.is_live) {
    g_mutex_lock (&self->timeline.lock);
    gst_vloop_timeline_set_live_input (
        &self->timeline, GST_VLOOP_INPUT_RECORDED);
    g_mutex_unlock (&self->timeline.lock);
  }
  return flow;
}

static GstFlowReturn
input_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  GstVloopInput *input = gst_pad_get_element_private (pad);
  GstFlowReturn flow = gst_vloop_collector_get_flow (&self->collector, input);

  if (flow == GST_FLOW_OK) {
    gst_vloop_tee_watch_note_input (&self->tee_watch);
    flow = input->capture.clip == NULL &&
            gst_vloop_live_controller_takes (&self->controller, pad)
        ? gst_vloop_live_controller_add_frame (
              &self->controller, &input->capture, buffer)
        : collect (self, input, buffer);
    if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS)
      gst_vloop_owner_fail (&self->owner, NULL);
  }
  gst_buffer_unref (buffer);
  return flow;
}

/* A flush from upstream means a new clip. */
static void
restart_input (
    GstVloopBasePrivate *self, GstVloopInput *input, GstEvent *flush_stop)
{
  gst_vloop_player_pause (&self->player, NULL);
  gst_vloop_solve_task_reset (&self->task);
  gst_vloop_timeline_set_scene (&self->timeline, NULL, NULL);
  gst_vloop_lifecycle_handle (&self->owner.lifecycle, GST_VLOOP_ON_FLUSH);
  gst_vloop_collector_flush (&self->collector, input);
  gst_vloop_player_restart (&self->player, flush_stop);
}

/* Format and size pass through. Any rate and interlacing can go in; what comes
 * out is progressive, at the rate nearest the clip's that is wanted. */
static gboolean
query_caps (GstPad *pad, GstPad *other, GstQuery *query)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);
  g_autoptr (GstCaps)
      peer = GST_VLOOP_BASE_GET_CLASS (GST_PAD_PARENT (pad))->changes_format
      ? gst_caps_ref (allowed)
      : gst_pad_peer_query_caps (other, allowed);
  GstCaps *caps = gst_caps_new_empty (), *filter;

  for (guint i = 0; i < gst_caps_get_size (peer); i++) {
    GstStructure *structure = gst_structure_copy (
        gst_caps_get_structure (peer, i));

    gst_structure_remove_fields (
        structure, "interlace-mode", "field-order", NULL);
    /* As it is first, so that a source that has the choice takes that rate. */
    caps = gst_caps_merge_structure (caps, gst_structure_copy (structure));
    gst_structure_set (structure, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1,
        G_MAXINT, 1, NULL);
    caps = gst_caps_merge_structure (caps, structure);
  }

  gst_query_parse_caps (query, &filter);
  if (filter != NULL)
    gst_caps_take (&caps,
        gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result (query, caps);
  gst_caps_unref (caps);
  return TRUE;
}

/* The output is a stream of its own, so only flushes go straight on. */
static gboolean
input_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (parent);
  GstVloopInput *input = gst_pad_get_element_private (pad);
  gboolean handled = TRUE;
  GstCaps *caps;

  GST_LOG_OBJECT (pad, "%" GST_PTR_FORMAT, event);
  if (gst_vloop_live_controller_handle_event (&self->controller, event)) {
    gst_event_unref (event);
    return TRUE;
  }
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      if (gst_vloop_capture_is_one_of_many (&input->capture))
        break;
      gst_vloop_solve_task_cancel (&self->task);
      gst_vloop_player_pause (&self->player, gst_event_ref (event));
      break;
    case GST_EVENT_FLUSH_STOP:
      /* The others would not be sent again, so one of many cannot start the
       * whole scene again. */
      if (gst_vloop_capture_is_one_of_many (&input->capture))
        gst_vloop_collector_flush (&self->collector, input);
      else
        restart_input (self, input, gst_event_ref (event));
      break;
    case GST_EVENT_CAPS:
      gst_vloop_tee_watch_start (&self->tee_watch, pad);
      gst_event_parse_caps (event, &caps);
      handled = gst_vloop_capture_set_caps (&input->capture, caps);
      if (!handled)
        gst_vloop_owner_fail (&self->owner, NULL);
      break;
    case GST_EVENT_TAG:
      gst_vloop_collector_keep_tags (&self->collector, event);
      break;
    case GST_EVENT_EOS:
      complete_input (self, input);
      break;
    case GST_EVENT_CUSTOM_DOWNSTREAM:
    case GST_EVENT_CUSTOM_DOWNSTREAM_STICKY:
      if (klass->input_event != NULL)
        klass->input_event (GST_VLOOP_BASE (parent), event);
      break;
    default:
      break;
  }
  gst_event_unref (event);
  return handled;
}

static gboolean
input_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      return query_caps (
          pad, gst_vloop_base_get_private (parent)->player.srcpad, query);
    case GST_QUERY_ALLOCATION:
      gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
      return TRUE;
    case GST_QUERY_DRAIN:
      gst_vloop_collector_drain (
          &gst_vloop_base_get_private (parent)->collector,
          gst_pad_get_element_private (pad));
      return TRUE;
    default:
      return gst_vloop_query_answer_window (
                 query, gst_vloop_base_get_session (parent)) ||
          gst_pad_query_default (pad, parent, query);
  }
}

gboolean
gst_vloop_base_add_input (GstVloopBase *base, GstPad *pad)
{
  const gboolean is_in_time = gst_vloop_collector_add_pad (
      &gst_vloop_base_get_private (base)->collector, pad);

  gst_pad_set_chain_function (pad, input_chain);
  gst_pad_set_event_function (pad, input_event);
  gst_pad_set_query_function (pad, input_query);
  GST_PAD_SET_ACCEPT_TEMPLATE (pad);
  gst_element_add_pad (GST_ELEMENT (base), pad);
  return is_in_time;
}

void
gst_vloop_base_remove_input (GstVloopBase *base, GstPad *pad)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  GstVloopCollection all;

  /* This waits for its streaming thread. */
  gst_pad_set_active (pad, FALSE);

  const gboolean is_complete = gst_vloop_collector_remove_pad (
      &self->collector, pad, &all);
  gst_element_remove_pad (GST_ELEMENT (base), pad);
  if (is_complete)
    start_solving (self, &all);
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (parent);
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  gboolean handled = TRUE;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEEK:
      handled = gst_vloop_player_seek (&self->player, event);
      break;
    case GST_EVENT_NAVIGATION:
      /* The output is not upstream's video, so this stops here. */
      handled = klass->navigate (GST_VLOOP_BASE (parent), event);
      break;
    case GST_EVENT_QOS:
      /* A decoder would answer by skipping frames of the clip. */
      break;
    case GST_EVENT_LATENCY:
      g_mutex_lock (&self->timeline.lock);
      gst_event_parse_latency (event, &self->timeline.pipeline_latency);
      g_mutex_unlock (&self->timeline.lock);
      break;
    default:
      return gst_pad_event_default (pad, parent, event);
  }
  gst_event_unref (event);
  return handled;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  g_autoptr (GstPad)
      input = gst_vloop_collector_get_first_pad (&self->collector);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_POSITION:
    case GST_QUERY_DURATION:
    case GST_QUERY_SEEKING:
    case GST_QUERY_SEGMENT:
    case GST_QUERY_CONVERT:
    case GST_QUERY_BUFFERING:
      return gst_vloop_timeline_query (&self->timeline, query,
          GST_QUERY_TYPE (query) == GST_QUERY_SEEKING &&
              gst_vloop_player_is_seekable (&self->player));
    case GST_QUERY_LATENCY:
      /* Other frames are ready before their time comes, and can wait for ever.
       */
      if (input != NULL &&
          gst_vloop_live_controller_takes (&self->controller, input))
        gst_query_set_latency (query, TRUE,
            gst_vloop_live_controller_measure_latency (
                &self->controller, input),
            GST_CLOCK_TIME_NONE);
      else
        gst_query_set_latency (query,
            gst_vloop_owner_is_live_source (&self->owner) ||
                (input != NULL && gst_vloop_peer_is_live (input)),
            0, GST_CLOCK_TIME_NONE);
      return TRUE;
    case GST_QUERY_SCHEDULING:
      gst_query_add_scheduling_mode (query, GST_PAD_MODE_PUSH);
      return TRUE;
    case GST_QUERY_CAPS:
      if (pad == self->player.srcpad && input != NULL &&
          !gst_pad_has_current_caps (pad))
        return query_caps (pad, input, query);
      return gst_pad_query_default (pad, parent, query);
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}

static GstPad *
new_source_pad (GstElement *element, const gchar *name)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (element, name), name);

  gst_pad_set_event_function (pad, src_event);
  gst_pad_set_query_function (pad, src_query);
  gst_pad_use_fixed_caps (pad);
  return pad;
}

void
gst_vloop_base_add_static_pads (GstVloopBase *base)
{
  GstElement *element = GST_ELEMENT (base);
  GstPadTemplate *sink = gst_element_get_pad_template (element, "sink");
  GstPad *src = new_source_pad (element, "src");

  if (sink != NULL)
    gst_vloop_base_add_input (base, gst_pad_new_from_template (sink, "sink"));
  gst_vloop_player_set_pad (&gst_vloop_base_get_private (base)->player, src);
  gst_element_add_pad (element, src);
}

static GstPad *
request_audio (GstElement *element, GstPadTemplate *templ, const gchar *name,
    const GstCaps *caps)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);
  g_autoptr (GstPad)
      input = gst_vloop_collector_get_first_pad (&self->collector);

  /* "decodebin ! vloopsolve" links whichever stream it first can, and that must
   * not be the sound. */
  if (name == NULL && (input == NULL || !gst_pad_is_linked (input)))
    return NULL;

  GstPad *sink = gst_vloop_audio_collector_new_pad (&self->audio, templ);
  if (sink == NULL)
    return NULL;

  GstPad *src = new_source_pad (element, "audio_src");
  gst_vloop_audio_player_set_pad (&self->player.audio, src);
  gst_element_add_pad (element, sink);
  gst_element_add_pad (element, src);
  return sink;
}

static void
release_audio (GstElement *element, GstPad *pad)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);

  gst_pad_set_active (pad, FALSE);
  gst_vloop_audio_player_remove_pad (
      &self->player.audio, &self->player.seek_lock);
  gst_vloop_audio_collector_forget_pad (&self->audio);
  gst_element_remove_pad (element, pad);
}

void
gst_vloop_base_install_audio_pads (GstElementClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      "audio_sink", GST_PAD_SINK, GST_PAD_REQUEST, AUDIO_CAPS);
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE (
      "audio_src", GST_PAD_SRC, GST_PAD_SOMETIMES, AUDIO_CAPS);

  gst_element_class_add_static_pad_template (klass, &sink);
  gst_element_class_add_static_pad_template (klass, &src);
  klass->request_new_pad = GST_DEBUG_FUNCPTR (request_audio);
  klass->release_pad = GST_DEBUG_FUNCPTR (release_audio);
}
