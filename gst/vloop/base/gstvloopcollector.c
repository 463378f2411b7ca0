/* Collects a clip from each video sink pad.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopcollector.h"

#include <gst/vloop/base/i18n.h>

#include "gstvlooppads.h"

void
gst_vloop_collector_init (GstVloopCollector *self, GstVloopOwner *owner)
{
  *self = (GstVloopCollector){ .owner = owner,
    .inputs = g_ptr_array_new_with_free_func (g_free) };
  g_mutex_init (&self->lock);
}

void
gst_vloop_collector_clear (GstVloopCollector *self)
{
  g_ptr_array_unref (self->inputs);
  g_mutex_clear (&self->lock);
}

void
gst_vloop_collector_reset (GstVloopCollector *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = 0; i < self->inputs->len; i++) {
    GstVloopInput *input = g_ptr_array_index (self->inputs, i);

    gst_vloop_capture_restart (&input->capture);
    gst_vloop_capture_init (&input->capture, input->capture.pad);
    input->is_complete = FALSE;
  }
  for (guint i = 0; i < G_N_ELEMENTS (self->tags); i++)
    gst_clear_tag_list (&self->tags[i]);
  gst_clear_caps (&self->model_caps);
  self->is_closed = FALSE;
}

/* Needs the lock. */
static GstVloopInput *
get_input (const GstVloopCollector *self, guint i)
{
  return g_ptr_array_index (self->inputs, i);
}

GstFlowReturn
gst_vloop_collector_get_flow (
    GstVloopCollector *self, const GstVloopInput *input)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GstVloopLifecycle *lifecycle = &self->owner->lifecycle;

  if (gst_vloop_lifecycle_is_in (lifecycle, GST_VLOOP_STATE_FAILED))
    return GST_FLOW_ERROR;
  if (input->is_complete || self->is_closed ||
      gst_vloop_lifecycle_is_in (lifecycle,
          GST_VLOOP_STATE_DRAINING | GST_VLOOP_STATE_DRAINED |
              GST_VLOOP_STATE_ENDED))
    return GST_FLOW_EOS;
  return GST_FLOW_OK;
}

/* Needs the lock. */
static gboolean
take_clips (GstVloopCollector *self, GstVloopCollection *all)
{
  if (self->inputs->len == 0 || self->is_closed)
    return FALSE;
  for (guint i = 0; i < self->inputs->len; i++) {
    if (!get_input (self, i)->is_complete)
      return FALSE;
  }

  *all = (GstVloopCollection){ g_ptr_array_new_with_free_func (
                                   (GDestroyNotify) gst_vloop_clip_unref),
    gst_util_get_timestamp () - self->began,
    get_input (self, 0)->capture.running_offset };
  for (guint i = 0; i < self->inputs->len; i++) {
    GstVloopCapture *capture = &get_input (self, i)->capture;

    g_ptr_array_add (all->clips, g_steal_pointer (&capture->clip));
    self->is_closed = gst_vloop_capture_is_one_of_many (capture);
  }
  return TRUE;
}

gboolean
gst_vloop_collector_complete (
    GstVloopCollector *self, GstVloopInput *input, GstVloopCollection *all)
{
  if (gst_vloop_collector_get_flow (self, input) != GST_FLOW_OK)
    return FALSE;
  if (input->capture.clip == NULL) {
    g_autofree gchar *text = gst_vloop_capture_name (
        &input->capture, _ ("The clip has no frames."));

    GST_ELEMENT_ERROR (self->owner->element, STREAM, FAILED, ("%s", text),
        ("EOS before any buffer on pad %s", GST_PAD_NAME (input->capture.pad)));
    gst_vloop_owner_fail (self->owner, NULL);
    return FALSE;
  }

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  input->is_complete = TRUE;
  return take_clips (self, all);
}

static void
begin (GstVloopCollector *self, const GstVloopInput *input)
{
  g_mutex_lock (&self->lock);
  self->began = gst_util_get_timestamp ();
  g_mutex_unlock (&self->lock);

  /* gst-launch-1.0 would stay in PAUSED for it, where nothing live flows. */
  if (!input->capture.is_live && !gst_vloop_owner_is_live_source (self->owner))
    gst_vloop_progress_open (&self->owner->lifecycle.progress);
  gst_vloop_lifecycle_handle (&self->owner->lifecycle, GST_VLOOP_ON_FRAME);
}

GstFlowReturn
gst_vloop_collector_add_frame (
    GstVloopCollector *self, GstVloopInput *input, GstBuffer *buffer)
{
  const GstVloopSettings settings = gst_vloop_owner_get_settings (self->owner);
  const GstFlowReturn flow = gst_vloop_capture_add (
      &input->capture, &settings.capture, buffer, GST_MESSAGE_WARNING);

  if (flow == GST_FLOW_OK) {
    if (gst_vloop_lifecycle_is_in (
            &self->owner->lifecycle, GST_VLOOP_STATE_IDLE))
      begin (self, input);
    gst_vloop_progress_collecting (&self->owner->lifecycle.progress,
        gst_vloop_collect_get_progress (input->capture.clip, &settings.capture,
            input->capture.is_live, input->capture.available));
  }
  return flow;
}

/* One of many cannot start the whole scene again, as the others would not be
 * sent again. So a flush only counts while the clips are being collected. */
void
gst_vloop_collector_flush (GstVloopCollector *self, GstVloopInput *input)
{
  g_mutex_lock (&self->lock);
  if (!self->is_closed) {
    gst_vloop_capture_restart (&input->capture);
    input->is_complete = FALSE;
  }
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_collector_drain (GstVloopCollector *self, GstVloopInput *input)
{
  g_mutex_lock (&self->lock);
  if (input->capture.clip != NULL)
    gst_vloop_clip_end_copying (input->capture.clip);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_collector_keep_tags (GstVloopCollector *self, GstEvent *event)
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

static gint
compare_inputs (gconstpointer a, gconstpointer b)
{
  const gchar *first = GST_PAD_NAME (
      (*(GstVloopInput *const *) a)->capture.pad);
  const gchar *second = GST_PAD_NAME (
      (*(GstVloopInput *const *) b)->capture.pad);

  return gst_vloop_compare_pad_names (first, second);
}

gboolean
gst_vloop_collector_add_pad (GstVloopCollector *self, GstPad *pad)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GstVloopInput *input = g_new0 (GstVloopInput, 1);

  gst_vloop_capture_init (&input->capture, pad);
  gst_pad_set_element_private (pad, input);
  g_ptr_array_add (self->inputs, input);
  g_ptr_array_sort (self->inputs, compare_inputs);
  return !self->is_closed;
}

gboolean
gst_vloop_collector_remove_pad (
    GstVloopCollector *self, GstPad *pad, GstVloopCollection *all)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GstVloopInput *input = gst_pad_get_element_private (pad);

  gst_vloop_capture_restart (&input->capture);
  g_ptr_array_remove (self->inputs, input);
  return gst_vloop_lifecycle_is_in (
             &self->owner->lifecycle, GST_VLOOP_STATE_COLLECTING) &&
      take_clips (self, all);
}

void
gst_vloop_collector_copy_metadata (
    GstVloopCollector *self, GstVloopCollector *model)
{
  g_mutex_lock (&self->lock);
  g_mutex_lock (&model->lock);
  gst_caps_replace (&self->model_caps, get_input (model, 0)->capture.caps);
  for (guint i = 0; i < G_N_ELEMENTS (self->tags); i++)
    gst_tag_list_replace (&self->tags[i], model->tags[i]);
  g_mutex_unlock (&model->lock);
  g_mutex_unlock (&self->lock);
}

GstPad *
gst_vloop_collector_get_first_pad (GstVloopCollector *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->inputs->len == 0)
    return NULL;
  return gst_object_ref (get_input (self, 0)->capture.pad);
}

/* gst_pad_create_stream_id() refuses an element with several sink pads. */
GstEvent *
gst_vloop_collector_new_stream_start (
    GstVloopCollector *self, const gchar *name, guint group_id)
{
  g_autoptr (GstPad) input = gst_vloop_collector_get_first_pad (self);
  g_autofree gchar *upstream = input ? gst_pad_get_stream_id (input) : NULL;
  g_autofree gchar *id = g_strjoin ("/",
      upstream ? upstream : GST_OBJECT_NAME (self->owner->element), name, NULL);
  GstEvent *event = gst_event_new_stream_start (id);

  gst_event_set_group_id (event, group_id);
  return event;
}

GstCaps *
gst_vloop_collector_make_caps (
    GstVloopCollector *self, const GstVideoInfo *info)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return gst_vloop_info_to_caps (info,
      self->inputs->len > 0 ? get_input (self, 0)->capture.caps
                            : self->model_caps);
}

void
gst_vloop_collector_queue_tags (GstVloopCollector *self, GQueue *events)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = 0; i < G_N_ELEMENTS (self->tags); i++) {
    if (self->tags[i] != NULL)
      g_queue_push_tail (
          events, gst_event_new_tag (gst_tag_list_ref (self->tags[i])));
  }
}
