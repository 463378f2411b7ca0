/* The base class's sink pads, which collect the clips.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <string.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* Needs the lock. */
static GstFlowReturn
get_input_flow (const GstVloopBasePrivate *self, const GstVloopInput *input)
{
  if (self->status == GST_VLOOP_STATUS_FAILED)
    return GST_FLOW_ERROR;
  if (input->is_complete || self->inputs_are_closed || self->must_end ||
      (self->live != NULL && self->output.sent_eos))
    return GST_FLOW_EOS;
  return GST_FLOW_OK;
}

/* Needs the lock. Returns the clips if all inputs are complete. */
static GPtrArray *
take_clips (GstVloopBasePrivate *self)
{
  if (self->inputs->len == 0 || self->inputs_are_closed)
    return NULL;
  for (guint i = 0; i < self->inputs->len; i++) {
    if (!((GstVloopInput *) g_ptr_array_index (self->inputs, i))->is_complete)
      return NULL;
  }

  GPtrArray *clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  for (guint i = 0; i < self->inputs->len; i++) {
    GstVloopInput *input = g_ptr_array_index (self->inputs, i);

    g_ptr_array_add (clips, g_steal_pointer (&input->capture.clip));
    self->inputs_are_closed = gst_vloop_capture_is_one_of_many (
        &input->capture);
  }
  return clips;
}

static void
complete_input (GstVloopBasePrivate *self, GstVloopInput *input)
{
  GPtrArray *clips = NULL;
  gboolean is_empty = FALSE;

  g_mutex_lock (&self->lock);
  if (get_input_flow (self, input) == GST_FLOW_OK) {
    is_empty = input->capture.clip == NULL;
    input->is_complete = !is_empty;
    clips = take_clips (self);
  }
  g_mutex_unlock (&self->lock);

  if (is_empty) {
    g_autofree gchar *text = gst_vloop_capture_name (
        &input->capture, _ ("The clip has no frames."));

    GST_ELEMENT_ERROR (self->base, STREAM, FAILED, ("%s", text),
        ("EOS before any buffer on pad %s", GST_PAD_NAME (input->capture.pad)));
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
  } else if (clips != NULL) {
    gst_vloop_base_start_solving (self, clips);
  }
}

static void
begin_collecting (GstVloopBasePrivate *self, const GstVloopInput *input)
{
  g_mutex_lock (&self->lock);
  if (input->capture.is_live)
    gst_vloop_base_set_input_live (self);
  gboolean is_first = self->status == GST_VLOOP_STATUS_IDLE;
  gboolean is_live = gst_vloop_base_is_live (self);
  if (is_first)
    self->collect_began = gst_util_get_timestamp ();
  g_mutex_unlock (&self->lock);

  if (!is_first)
    return;
  /* gst-launch-1.0 would stay in PAUSED for it, where nothing live flows. */
  if (!is_live)
    gst_vloop_progress_open (&self->progress);
  gst_vloop_base_set_status (self, GST_VLOOP_STATUS_COLLECTING);
}

static GstFlowReturn
input_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  GstVloopInput *input = gst_pad_get_element_private (pad);
  const GstVloopBaseSettings settings = gst_vloop_base_get_settings (self);
  g_autofree gchar *notice = NULL;

  g_mutex_lock (&self->lock);
  GstFlowReturn flow = get_input_flow (self, input);
  g_mutex_unlock (&self->lock);
  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    return flow;
  }

  if (self->live != NULL ||
      (input->capture.clip == NULL && gst_vloop_base_would_relay (self, pad))) {
    flow = gst_vloop_base_relay_frame (self, &input->capture, buffer);
    gst_buffer_unref (buffer);
    if (flow != GST_FLOW_OK)
      gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
    return flow;
  }

  flow = gst_vloop_capture_add (
      &input->capture, &settings.capture, buffer, &notice);
  gst_buffer_unref (buffer);
  if (notice != NULL) {
    g_autofree gchar *text = gst_vloop_capture_name (&input->capture, notice);

    GST_ELEMENT_WARNING (parent, STREAM, FAILED, ("%s", text), (NULL));
  }

  if (flow == GST_FLOW_OK) {
    begin_collecting (self, input);
    gst_vloop_progress_collecting (
        &self->progress, gst_vloop_capture_get_progress (&input->capture));
  } else if (flow == GST_FLOW_EOS) {
    complete_input (self, input);
  } else {
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
  }
  return flow;
}

/* A flush from upstream means a new clip. */
static void
restart_input (
    GstVloopBasePrivate *self, GstVloopInput *input, GstEvent *flush_stop)
{
  gst_vloop_base_pause_output (self, NULL);
  gst_vloop_base_discard_scene (self);

  g_mutex_lock (&self->lock);
  gst_vloop_capture_restart (&input->capture);
  input->is_complete = FALSE;
  gst_vloop_base_rewind_output (self);
  g_mutex_unlock (&self->lock);

  gst_vloop_base_push_everywhere (self, flush_stop);
  gst_vloop_base_resume_output (self);
}

/* One of many cannot start the whole scene again, as the others would not be
 * sent again. So a flush only counts while the clips are being collected. */
static void
flush_one_of_many (GstVloopBasePrivate *self, GstVloopInput *input)
{
  g_mutex_lock (&self->lock);
  if (!self->inputs_are_closed) {
    gst_vloop_capture_restart (&input->capture);
    input->is_complete = FALSE;
  }
  g_mutex_unlock (&self->lock);
}

static void
keep_tags (GstVloopBasePrivate *self, GstEvent *event)
{
  GstTagList *tags;

  gst_event_parse_tag (event, &tags);
  g_mutex_lock (&self->lock);
  GstTagList **kept = &self->tags[gst_tag_list_get_scope (tags)];
  gst_tag_list_take (
      kept, gst_tag_list_merge (*kept, tags, GST_TAG_MERGE_REPLACE));
  gst_tag_list_set_scope (*kept, gst_tag_list_get_scope (tags));
  g_mutex_unlock (&self->lock);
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
  if (gst_vloop_base_relay_event (self, event)) {
    gst_event_unref (event);
    return TRUE;
  }
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      if (gst_vloop_capture_is_one_of_many (&input->capture))
        break;
      gst_vloop_base_cancel_solving (self);
      gst_vloop_base_pause_output (self, gst_event_ref (event));
      break;
    case GST_EVENT_FLUSH_STOP:
      if (gst_vloop_capture_is_one_of_many (&input->capture))
        flush_one_of_many (self, input);
      else
        restart_input (self, input, gst_event_ref (event));
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      handled = gst_vloop_capture_set_caps (&input->capture, caps);
      if (!handled)
        gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
      break;
    case GST_EVENT_TAG:
      keep_tags (self, event);
      break;
    case GST_EVENT_EOS:
      complete_input (self, input);
      break;
    case GST_EVENT_CUSTOM_DOWNSTREAM:
    case GST_EVENT_CUSTOM_DOWNSTREAM_STICKY:
      if (klass->input_event != NULL)
        klass->input_event (self->base, event);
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
      return gst_vloop_base_query_caps (
          pad, gst_vloop_base_get_private (parent)->srcpad, query);
    case GST_QUERY_ALLOCATION:
      gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
      return TRUE;
    case GST_QUERY_DRAIN:
      /* Every frame is copied, so none of upstream's is held. */
      return TRUE;
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}

static gint
compare_inputs (gconstpointer a, gconstpointer b)
{
  const gchar *first = GST_PAD_NAME (
      (*(GstVloopInput *const *) a)->capture.pad);
  const gchar *second = GST_PAD_NAME (
      (*(GstVloopInput *const *) b)->capture.pad);
  const gint longer = (gint) strlen (first) - (gint) strlen (second);

  return longer != 0 ? longer : strcmp (first, second);
}

gboolean
gst_vloop_base_add_input (GstVloopBase *base, GstPad *pad)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  GstVloopInput *input = g_new0 (GstVloopInput, 1);

  gst_vloop_capture_init (&input->capture, pad, FALSE);
  gst_pad_set_element_private (pad, input);
  gst_pad_set_chain_function (pad, input_chain);
  gst_pad_set_event_function (pad, input_event);
  gst_pad_set_query_function (pad, input_query);
  GST_PAD_SET_ACCEPT_TEMPLATE (pad);

  g_mutex_lock (&self->lock);
  g_ptr_array_add (self->inputs, input);
  g_ptr_array_sort (self->inputs, compare_inputs);
  const gboolean is_in_time = !self->inputs_are_closed;
  g_mutex_unlock (&self->lock);
  gst_element_add_pad (GST_ELEMENT (base), pad);
  return is_in_time;
}

void
gst_vloop_base_remove_input (GstVloopBase *base, GstPad *pad)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  GstVloopInput *input = gst_pad_get_element_private (pad);

  /* This waits for its streaming thread. */
  gst_pad_set_active (pad, FALSE);

  g_mutex_lock (&self->lock);
  gst_vloop_capture_restart (&input->capture);
  g_ptr_array_remove (self->inputs, input);
  GPtrArray *clips = self->status == GST_VLOOP_STATUS_COLLECTING &&
          !self->must_end
      ? take_clips (self)
      : NULL;
  g_mutex_unlock (&self->lock);

  gst_element_remove_pad (GST_ELEMENT (base), pad);
  if (clips != NULL)
    gst_vloop_base_start_solving (self, clips);
}

GstPad *
gst_vloop_base_get_first_input (GstVloopBasePrivate *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->inputs->len == 0)
    return NULL;
  return gst_object_ref (
      ((GstVloopInput *) g_ptr_array_index (self->inputs, 0))->capture.pad);
}
