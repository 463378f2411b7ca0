/* The base class of the solvers: its properties and states.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbase-private.h"

GST_DEBUG_CATEGORY (gst_vloop_base_debug);
#define GST_CAT_DEFAULT gst_vloop_base_debug

enum
{
  PROP_NUM_BUFFERS = GST_VLOOP_PROP_LIVE_LAST,
  PROP_LOOP_COUNT,
  PROP_DURATION,
  PROP_SEED,
  PROP_IS_LIVE,
  PROP_PHASE,
  PROP_PLAN_LOCATION,
  PROP_PLAN_READ_ONLY,
  PROP_STATUS,
  PROP_STATS,
};

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstVloopBase, gst_vloop_base,
    GST_TYPE_ELEMENT,
    G_ADD_PRIVATE (GstVloopBase) G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, NULL))

static GType
gst_vloop_status_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_STATUS_IDLE, "Waiting for the first frame", "idle" },
    { GST_VLOOP_STATUS_COLLECTING, "Collecting the clip", "collecting" },
    { GST_VLOOP_STATUS_SOLVING, "Finding the loop", "solving" },
    { GST_VLOOP_STATUS_PLAYING, "Playing the loop", "playing" },
    { GST_VLOOP_STATUS_ENDED, "The output has ended", "ended" },
    { GST_VLOOP_STATUS_FAILED, "An error was posted", "failed" },
    { GST_VLOOP_STATUS_LIVE, "Showing a live source, with no loop asked for",
        "live" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopStatus", values);
}

GType
gst_vloop_phase_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_PHASE_STREAM, "The stream begins with the first frame",
        "stream" },
    { GST_VLOOP_PHASE_CLOCK, "The time on the pipeline's clock picks the frame",
        "clock" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopPhase", values);
}

GstVloopBasePrivate *
gst_vloop_base_get_private (gpointer base)
{
  return gst_vloop_base_get_instance_private (base);
}

GstVloopBaseSettings
gst_vloop_base_get_settings (GstVloopBasePrivate *self)
{
  GST_OBJECT_LOCK (self->base);
  GstVloopBaseSettings settings = self->settings;
  GST_OBJECT_UNLOCK (self->base);
  settings.capture.file_duration =
      GST_VLOOP_BASE_GET_CLASS (self->base)->file_duration;
  return settings;
}

gboolean
gst_vloop_base_is_live_source (GstVloopBasePrivate *self)
{
  const GstVloopBaseSettings settings = gst_vloop_base_get_settings (self);

  return settings.is_live || settings.phase == GST_VLOOP_PHASE_CLOCK;
}

guint
gst_vloop_base_get_seed (GstVloopBase *base)
{
  return gst_vloop_base_get_settings (gst_vloop_base_get_private (base)).seed;
}

void
gst_vloop_base_set_status (GstVloopBasePrivate *self, GstVloopStatus status)
{
  g_mutex_lock (&self->lock);
  /* A failure stands until the element starts again. */
  gboolean changes = self->status != status &&
      (self->status != GST_VLOOP_STATUS_FAILED ||
          status == GST_VLOOP_STATUS_IDLE);
  if (changes)
    self->status = status;
  const gboolean has_failed = self->status == GST_VLOOP_STATUS_FAILED;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);

  if (has_failed)
    gst_vloop_progress_close (&self->progress, GST_PROGRESS_TYPE_ERROR);
  else if (status == GST_VLOOP_STATUS_ENDED || status == GST_VLOOP_STATUS_IDLE)
    gst_vloop_progress_close (&self->progress, GST_PROGRESS_TYPE_CANCELED);
  if (changes)
    g_object_notify (G_OBJECT (self->base), "status");
}

/* Format and size pass through. Any rate and interlacing can go in; what comes
 * out is progressive, at the rate nearest the clip's that is wanted. */
gboolean
gst_vloop_base_query_caps (GstPad *pad, GstPad *other, GstQuery *query)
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

static void
replace_string (gchar **string, const GValue *value)
{
  g_free (*string);
  *string = g_value_dup_string (value);
}

static void
gst_vloop_base_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);
  GstVloopBaseSettings *settings = &self->settings;

  GST_OBJECT_LOCK (object);
  if (id == PROP_NUM_BUFFERS)
    settings->num_buffers = g_value_get_int (value);
  else if (id == PROP_LOOP_COUNT)
    settings->loop_count = g_value_get_uint (value);
  else if (id == PROP_DURATION)
    settings->duration = g_value_get_uint64 (value);
  else if (id == PROP_SEED)
    settings->seed = g_value_get_uint (value);
  else if (id == PROP_IS_LIVE)
    settings->is_live = g_value_get_boolean (value);
  else if (id == PROP_PHASE)
    settings->phase = g_value_get_enum (value);
  else if (id == PROP_PLAN_LOCATION)
    replace_string (&self->plan_location, value);
  else if (id == PROP_PLAN_READ_ONLY)
    settings->plan_is_read_only = g_value_get_boolean (value);
  else if (!gst_vloop_capture_settings_set (&settings->capture, id, value) &&
      !gst_vloop_live_settings_set (settings, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);

  if (id == PROP_NUM_BUFFERS || id == PROP_LOOP_COUNT || id == PROP_DURATION)
    gst_element_post_message (GST_ELEMENT (object),
        gst_message_new_duration_changed (GST_OBJECT (object)));
}

static void
gst_vloop_base_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);
  const GstVloopBaseSettings settings = gst_vloop_base_get_settings (self);

  g_mutex_lock (&self->lock);
  GST_OBJECT_LOCK (object);
  if (id == PROP_NUM_BUFFERS)
    g_value_set_int (value, settings.num_buffers);
  else if (id == PROP_LOOP_COUNT)
    g_value_set_uint (value, settings.loop_count);
  else if (id == PROP_DURATION)
    g_value_set_uint64 (value, settings.duration);
  else if (id == PROP_SEED)
    g_value_set_uint (value, settings.seed);
  else if (id == PROP_IS_LIVE)
    g_value_set_boolean (value, settings.is_live);
  else if (id == PROP_PHASE)
    g_value_set_enum (value, settings.phase);
  else if (id == PROP_PLAN_LOCATION)
    g_value_set_string (value, self->plan_location);
  else if (id == PROP_PLAN_READ_ONLY)
    g_value_set_boolean (value, settings.plan_is_read_only);
  else if (id == PROP_STATUS)
    g_value_set_enum (value, self->status);
  else if (id == PROP_STATS)
    g_value_set_boxed (value, self->stats);
  else if (!gst_vloop_capture_settings_get (&settings.capture, id, value) &&
      !gst_vloop_live_settings_get (&self->settings, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);
  g_mutex_unlock (&self->lock);
}

static void
set_playing (GstVloopBasePrivate *self, gboolean is_playing)
{
  g_mutex_lock (&self->lock);
  if (self->is_playing != is_playing) {
    self->is_playing = is_playing;
    gst_vloop_base_allow_audio_preroll (self);
  }
  gst_vloop_base_wake_output (self);
  g_mutex_unlock (&self->lock);
}

static void
renew_pager (GstVloopBasePrivate *self, gboolean is_wanted)
{
  GstVloopCaptureSettings *capture = &self->settings.capture;

  GST_OBJECT_LOCK (self->base);
  g_clear_pointer (&capture->pager, gst_vloop_pager_unref);
  if (is_wanted)
    capture->pager = gst_vloop_pager_new (capture->max_bytes);
  GST_OBJECT_UNLOCK (self->base);
}

/* The pads are inactive. */
static void
stop (GstVloopBasePrivate *self)
{
  GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (self->base);

  gst_vloop_base_discard_scene (self);

  g_mutex_lock (&self->lock);
  for (guint i = 0; i < self->inputs->len; i++) {
    GstVloopInput *input = g_ptr_array_index (self->inputs, i);

    gst_vloop_capture_restart (&input->capture);
    gst_vloop_capture_init (&input->capture, input->capture.pad, FALSE);
    input->is_complete = FALSE;
  }
  for (guint i = 0; i < G_N_ELEMENTS (self->tags); i++)
    gst_clear_tag_list (&self->tags[i]);
  gst_vloop_base_forget_audio (self);
  gst_clear_caps (&self->audio_input.caps);
  gst_clear_caps (&self->model_caps);
  g_clear_pointer (&self->live, gst_vloop_live_free);
  self->request = GST_VLOOP_REQUEST_NONE;
  self->input_is_live = self->must_end = FALSE;
  self->pipeline_latency = 0;
  self->inputs_are_closed = FALSE;
  g_mutex_unlock (&self->lock);
  renew_pager (self, FALSE);

  if (klass->stop != NULL)
    klass->stop (self->base);
}

static GstStateChangeReturn
gst_vloop_base_change_state (GstElement *element, GstStateChange transition)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);
  GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (element);
  g_autoptr (GError) error = NULL;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
      klass->check_settings != NULL &&
      !klass->check_settings (self->base, &error)) {
    gst_vloop_post_error (element, error);
    return GST_STATE_CHANGE_FAILURE;
  }
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    renew_pager (self, klass->pages_frames);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_vloop_base_cancel_solving (self);
  set_playing (
      self, GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING);

  GstStateChangeReturn result = GST_ELEMENT_CLASS (gst_vloop_base_parent_class)
                                    ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    stop (self);
  if (result == GST_STATE_CHANGE_SUCCESS &&
      GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PAUSED &&
      gst_vloop_base_is_live_source (self))
    return GST_STATE_CHANGE_NO_PREROLL;
  return result;
}

static gboolean
gst_vloop_base_send_event (GstElement *element, GstEvent *event)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_EOS:
      gst_vloop_base_end_output (self, gst_event_get_seqnum (event));
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_SEEK:
      return gst_vloop_base_src_event (
          self->srcpad, GST_OBJECT (element), event);
    default:
      return GST_ELEMENT_CLASS (gst_vloop_base_parent_class)
          ->send_event (element, event);
  }
}

/* Not in init(), where the subclass's pad templates cannot be reached yet. */
static void
gst_vloop_base_constructed (GObject *object)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);
  GstElement *element = GST_ELEMENT (object);
  GstPadTemplate *sink = gst_element_get_pad_template (element, "sink");

  G_OBJECT_CLASS (gst_vloop_base_parent_class)->constructed (object);
  if (sink != NULL)
    gst_vloop_base_add_input (
        self->base, gst_pad_new_from_template (sink, "sink"));

  self->srcpad = gst_pad_new_from_template (
      gst_element_get_pad_template (element, "src"), "src");
  gst_pad_set_activatemode_function (
      self->srcpad, gst_vloop_base_activate_output);
  gst_pad_set_event_function (self->srcpad, gst_vloop_base_src_event);
  gst_pad_set_query_function (self->srcpad, gst_vloop_base_src_query);
  gst_pad_use_fixed_caps (self->srcpad);
  gst_element_add_pad (element, self->srcpad);
}

static void
gst_vloop_base_finalize (GObject *object)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);

  renew_pager (self, FALSE);
  g_free (self->plan_location);
  g_free (self->mask_location);
  g_ptr_array_unref (self->inputs);
  gst_structure_free (self->stats);
  g_object_unref (self->cancellable);
  gst_vloop_progress_clear (&self->progress);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_mutex_clear (&self->audio_lock);
  g_rec_mutex_clear (&self->seek_lock);
  G_OBJECT_CLASS (gst_vloop_base_parent_class)->finalize (object);
}

static void
gst_vloop_base_init (GstVloopBase *base)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);

  self->base = base;
  self->settings =
      (GstVloopBaseSettings){ .capture = GST_VLOOP_CAPTURE_SETTINGS_INIT,
        .num_buffers = -1,
        .dissolve = GST_VLOOP_DEFAULT_DISSOLVE,
        .latency = GST_VLOOP_DEFAULT_LATENCY };
  g_mutex_init (&self->lock);
  g_mutex_init (&self->audio_lock);
  g_rec_mutex_init (&self->seek_lock);
  g_cond_init (&self->changed);
  gst_vloop_progress_init (&self->progress, GST_ELEMENT (base));
  self->stats = gst_structure_new_empty ("vloop-stats");
  self->inputs = g_ptr_array_new_with_free_func (g_free);
  self->cancellable = g_cancellable_new ();
  gst_vloop_base_rewind_output (self);

  /* A bin sends EOS only to its sources, and the real one has long finished. */
  GST_OBJECT_FLAG_SET (base, GST_ELEMENT_FLAG_SOURCE);
}

static void
gst_vloop_base_class_init (GstVloopBaseClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_base_debug, "vloopbase", 0, "Base class of the loop solvers");

  object_class->constructed = gst_vloop_base_constructed;
  object_class->finalize = gst_vloop_base_finalize;
  object_class->set_property = gst_vloop_base_set_property;
  object_class->get_property = gst_vloop_base_get_property;
  element_class->change_state = GST_DEBUG_FUNCPTR (gst_vloop_base_change_state);
  element_class->send_event = GST_DEBUG_FUNCPTR (gst_vloop_base_send_event);
  element_class->request_new_pad = GST_DEBUG_FUNCPTR (
      gst_vloop_base_request_audio);
  element_class->release_pad = GST_DEBUG_FUNCPTR (gst_vloop_base_release_audio);
  gst_vloop_base_add_audio_templates (element_class);

  gst_vloop_capture_install_properties (object_class);
  g_object_class_install_property (object_class, PROP_NUM_BUFFERS,
      g_param_spec_int ("num-buffers", "Number of buffers",
          "Length of the output in frames (-1 = endless)", -1, G_MAXINT, -1,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_LOOP_COUNT,
      g_param_spec_uint ("loop-count", "Loop count",
          "Length of the output in passes of the loop, if it has passes (0 = "
          "endless)",
          0, G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_DURATION,
      g_param_spec_uint64 ("duration", "Duration",
          "Length of the output in nanoseconds, to the nearest frame (0 = "
          "endless)",
          0, G_MAXINT64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_SEED,
      g_param_spec_uint ("seed", "Seed",
          "Picks the random choices, if the element makes any; the same seed "
          "gives the same frames",
          0, G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_IS_LIVE,
      g_param_spec_boolean ("is-live", "Is live",
          "Play in real time, from the current running time (always so after a "
          "live source)",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_PHASE,
      g_param_spec_enum ("phase", "Phase",
          "What picks the frame; with clock the output is live, and players "
          "that share a clock show the same frame",
          gst_vloop_phase_get_type (), GST_VLOOP_PHASE_STREAM,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_PLAN_LOCATION,
      g_param_spec_string ("plan-location", "Plan location",
          "File whose plan is played if it fits the clip and the settings; "
          "else the new plan is saved there",
          NULL, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_PLAN_READ_ONLY,
      g_param_spec_boolean ("plan-read-only", "Plan is read-only",
          "Never write to plan-location", FALSE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_STATUS,
      g_param_spec_enum ("status", "Status", "What the element is doing",
          gst_vloop_status_get_type (), GST_VLOOP_STATUS_IDLE,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (object_class, PROP_STATS,
      g_param_spec_boxed ("stats", "Statistics",
          "The latest loop's figures, and the time that each stage took",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));

  gst_vloop_live_install (object_class);

  gst_type_mark_as_plugin_api (gst_vloop_status_get_type (), 0);
  gst_type_mark_as_plugin_api (gst_vloop_phase_get_type (), 0);
  gst_type_mark_as_plugin_api (GST_TYPE_VLOOP_BASE, 0);
}
