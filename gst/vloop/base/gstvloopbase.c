/* The base class of the solvers: its parts, properties and state changes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/session/item-session.h>
#include <gst/vloop/session/plain-session.h>

#include "gstvloopbase-private.h"

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstVloopBase, gst_vloop_base,
    GST_TYPE_ELEMENT,
    G_ADD_PRIVATE (GstVloopBase) G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, NULL))

GstVloopBasePrivate *
gst_vloop_base_get_private (gpointer base)
{
  return gst_vloop_base_get_instance_private (base);
}

gpointer
gst_vloop_base_get_session (gpointer base)
{
  return gst_vloop_base_get_private (base)->owner.session;
}

static void
status_changed (GstElement *element)
{
  GstVloopTimeline *timeline = &gst_vloop_base_get_private (element)->timeline;

  /* The output ends upon a failure. */
  g_mutex_lock (&timeline->lock);
  g_cond_broadcast (&timeline->changed);
  g_mutex_unlock (&timeline->lock);
  g_object_notify (G_OBJECT (element), "status");
}

static void
gst_vloop_base_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  static const gchar *const lengths[] = { "num-buffers", "loop-count",
    "duration", NULL };

  if (gst_vloop_session_owns (spec))
    g_object_set_property (
        gst_vloop_base_get_session (object), spec->name, value);
  else
    gst_vloop_property_set (object, id, value, spec);

  if (g_strv_contains (lengths, spec->name))
    gst_element_post_message (GST_ELEMENT (object),
        gst_message_new_duration_changed (GST_OBJECT (object)));
}

static void
gst_vloop_base_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstVloopOwner *owner = &gst_vloop_base_get_private (object)->owner;

  if (gst_vloop_session_owns (spec))
    g_object_get_property (G_OBJECT (owner->session), spec->name, value);
  else if (spec->value_type == gst_vloop_status_get_type ())
    g_value_set_enum (
        value, gst_vloop_lifecycle_get_status (&owner->lifecycle));
  else
    gst_vloop_property_get (object, id, value, spec);
}

void
gst_vloop_base_class_set_session (GstVloopBaseClass *klass, GType type)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstVloopSessionClass *session_class = g_type_class_ref (type);

  klass->session_type = type;
  object_class->set_property = gst_vloop_base_set_property;
  object_class->get_property = gst_vloop_base_get_property;
  if (session_class->install_properties != NULL)
    session_class->install_properties (object_class);
  g_type_class_unref (session_class);
}

static gboolean
gst_vloop_base_navigate (GstVloopBase *base, GstEvent *event)
{
  GstVloopSession *session = gst_vloop_base_get_session (base);
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (session);

  return klass->navigate != NULL && klass->navigate (session, event);
}

static void
capture (GstVloopBase *base)
{
  gst_vloop_live_controller_request (
      &gst_vloop_base_get_private (base)->controller,
      GST_VLOOP_REQUEST_CAPTURE);
}

static void
release (GstVloopBase *base)
{
  gst_vloop_live_controller_request (
      &gst_vloop_base_get_private (base)->controller,
      GST_VLOOP_REQUEST_RELEASE);
}

static GstVloopSession *
get_capture (GstVloopBase *base)
{
  g_autoptr (GstVloopItem) loop = gst_vloop_live_controller_get_loop (
      &gst_vloop_base_get_private (base)->controller);

  return loop != NULL && loop->length > 0
      ? gst_vloop_item_session_new (loop, GST_OBJECT (base), NULL)
      : NULL;
}

/* The pads are inactive. */
static void
stop (GstVloopBasePrivate *self)
{
  gst_vloop_tee_watch_stop (&self->tee_watch);
  gst_vloop_solve_task_reset (&self->task);
  gst_vloop_timeline_reset (&self->timeline);
  gst_vloop_live_controller_reset (&self->controller);
  gst_vloop_collector_reset (&self->collector);
  gst_vloop_audio_collector_reset (&self->audio);
  gst_vloop_lifecycle_handle (&self->owner.lifecycle, GST_VLOOP_ON_STOP);
  gst_vloop_session_stop (self->owner.session);
}

static GstStateChangeReturn
gst_vloop_base_change_state (GstElement *element, GstStateChange transition)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);
  g_autoptr (GError) error = NULL;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
      !gst_vloop_session_start (self->owner.session, &error)) {
    gst_vloop_post_error (element, error);
    return GST_STATE_CHANGE_FAILURE;
  }
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_vloop_solve_task_cancel (&self->task);
  gst_vloop_player_set_playing (&self->player,
      GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING);

  GstStateChangeReturn result = GST_ELEMENT_CLASS (gst_vloop_base_parent_class)
                                    ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    stop (self);
  if (result == GST_STATE_CHANGE_SUCCESS &&
      GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PAUSED &&
      gst_vloop_owner_is_live_source (&self->owner))
    return GST_STATE_CHANGE_NO_PREROLL;
  return result;
}

static gboolean
gst_vloop_base_send_event (GstElement *element, GstEvent *event)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_EOS:
      gst_vloop_player_drain (&self->player, gst_event_get_seqnum (event));
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_SEEK:
      return GST_PAD_EVENTFUNC (self->player.srcpad) (
          self->player.srcpad, GST_OBJECT (element), event);
    default:
      return GST_ELEMENT_CLASS (gst_vloop_base_parent_class)
          ->send_event (element, event);
  }
}

/* Not in init(), where the subclass's class cannot be reached yet. */
static void
gst_vloop_base_constructed (GObject *object)
{
  GstVloopOwner *owner = &gst_vloop_base_get_private (object)->owner;

  G_OBJECT_CLASS (gst_vloop_base_parent_class)->constructed (object);
  owner->klass = GST_VLOOP_BASE_GET_CLASS (object);
  owner->session = gst_vloop_element_new_session (
      owner->element, owner->klass->session_type);
  gst_vloop_solve_task_init (&gst_vloop_base_get_private (object)->task, owner);
  gst_vloop_base_add_static_pads (GST_VLOOP_BASE (object));
}

static void
gst_vloop_base_finalize (GObject *object)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (object);

  gst_vloop_tee_watch_clear (&self->tee_watch);
  gst_vloop_player_clear (&self->player);
  gst_vloop_live_controller_clear (&self->controller);
  gst_vloop_timeline_clear (&self->timeline);
  gst_vloop_solve_task_clear (&self->task);
  gst_vloop_audio_collector_clear (&self->audio);
  gst_vloop_collector_clear (&self->collector);
  gst_vloop_lifecycle_clear (&self->owner.lifecycle);
  gst_object_unref (self->owner.session);
  G_OBJECT_CLASS (gst_vloop_base_parent_class)->finalize (object);
}

static void
gst_vloop_base_init (GstVloopBase *base)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (base);
  GstVloopOwner *owner = &self->owner;

  *owner = (GstVloopOwner){ .element = GST_ELEMENT (base),
    .settings = GST_VLOOP_SETTINGS_INIT };
  gst_vloop_lifecycle_init (&owner->lifecycle, owner->element, status_changed);
  gst_vloop_collector_init (&self->collector, owner);
  gst_vloop_audio_collector_init (&self->audio, owner);
  gst_vloop_timeline_init (&self->timeline, owner);
  gst_vloop_live_controller_init (
      &self->controller, &self->audio, &self->task, &self->timeline);
  gst_vloop_player_init (
      &self->player, &self->collector, &self->controller, &self->timeline);
  gst_vloop_tee_watch_init (&self->tee_watch, owner);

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
  gst_vloop_base_install_audio_pads (element_class);

  klass->session_type = gst_vloop_plain_session_get_type ();
  klass->navigate = gst_vloop_base_navigate;

  gst_vloop_session_install_capture (object_class);
  gst_vloop_session_install_plan (object_class);
  gst_vloop_settings_install_properties (
      object_class, G_PRIVATE_OFFSET (GstVloopBase, owner.settings));
  gst_vloop_property_install (object_class, 0,
      g_param_spec_enum ("status", "Status", "What the element is doing",
          gst_vloop_status_get_type (), GST_VLOOP_STATUS_IDLE,
          GST_VLOOP_PARAM_READABLE));
  gst_vloop_session_install (object_class, GST_VLOOP_STAGE_NONE, 0,
      g_param_spec_boxed ("stats", "Statistics",
          "The latest loop's figures, and the time that each stage took",
          GST_TYPE_STRUCTURE, GST_VLOOP_PARAM_READABLE));

  /**
   * GstVloopBase::capture:
   * @base: the element
   *
   * Makes a loop of a live source's last #GstVloopBase:capture-duration, and
   * goes over to it once it is solved.
   */
  g_signal_new_class_handler ("capture", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (capture), NULL, NULL,
      NULL, G_TYPE_NONE, 0);

  /**
   * GstVloopBase::release:
   * @base: the element
   *
   * Goes back to the live source.
   */
  g_signal_new_class_handler ("release", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (release), NULL, NULL,
      NULL, G_TYPE_NONE, 0);

  /**
   * GstVloopBase::get-capture:
   * @base: the element
   *
   * Gives the frames of the latest loop of a live source, which plays on.
   *
   * Returns: (transfer full) (nullable): a solved #GstVloopSession; %NULL if
   * there is no loop yet, or it never repeats
   */
  g_signal_new_class_handler ("get-capture", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (get_capture), NULL, NULL,
      NULL, GST_TYPE_VLOOP_SESSION, 0);

  gst_type_mark_as_plugin_api (GST_TYPE_VLOOP_BASE, 0);
}
