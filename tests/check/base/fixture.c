/* An element for the parts of the base class to belong to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "fixture.h"

#include <gst/vloop/base/gstvlooputils.h>
#include <gst/vloop/session/plain-session.h>

GstVloopOwner owner;
GstVloopBaseClass owner_class;
Video *footage;

static gdouble
paint (gdouble x, gdouble y, gint t)
{
  return 128 + 60 * get_texture (x + t, y, 12, 1);
}

void
owner_set_up (void)
{
  g_autoptr (GstBus) bus = gst_bus_new ();

  GST_DEBUG_CATEGORY_INIT (gst_vloop_base_debug, "vloopbase", 0, "The parts");
  owner_class = (GstVloopBaseClass){ 0 };
  owner =
      (GstVloopOwner){ .element = gst_object_ref_sink (gst_bin_new ("owner")),
        .klass = &owner_class,
        .settings = GST_VLOOP_SETTINGS_INIT };
  owner.session = gst_vloop_element_new_session (
      owner.element, gst_vloop_plain_session_get_type ());
  gst_vloop_lifecycle_init (&owner.lifecycle, owner.element, NULL);
  gst_element_set_bus (owner.element, bus);
  gst_element_add_pad (owner.element, gst_pad_new ("src", GST_PAD_SRC));
  footage = video_paint (paint, 64, 48, N_FRAMES);
}

void
owner_tear_down (void)
{
  gst_bus_set_flushing (GST_ELEMENT_BUS (owner.element), TRUE);
  gst_vloop_lifecycle_clear (&owner.lifecycle);
  gst_object_unref (owner.session);
  gst_object_unref (owner.element);
  video_free (footage);
}

GstPad *
owner_add_sink (const gchar *name, GstPadPresence presence)
{
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&footage->info);
  g_autoptr (GstPadTemplate) templ = gst_object_ref_sink (
      gst_pad_template_new (name, GST_PAD_SINK, presence, caps));
  GstPad *pad = gst_pad_new_from_template (templ, name);

  gst_element_add_pad (owner.element, pad);
  gst_pad_set_active (pad, TRUE);
  gst_pad_send_event (pad, gst_event_new_stream_start (name));
  gst_pad_send_event (pad, gst_event_new_caps (caps));
  return pad;
}

gboolean
owner_has_posted (GstMessageType type)
{
  g_autoptr (GstMessage)
      message = gst_bus_pop_filtered (GST_ELEMENT_BUS (owner.element), type);

  return message != NULL;
}

void
assert_state (GstVloopState state, GstVloopStatus status)
{
  fail_unless (gst_vloop_lifecycle_is_in (&owner.lifecycle, state));
  fail_unless_equals_int (
      gst_vloop_lifecycle_get_status (&owner.lifecycle), status);
}

GstVloopScene *
bounce (const GstVloopClip *clip, GError **error)
{
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.method = GST_VLOOP_METHOD_BOUNCE;
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_new (clip, &params, NULL, error);
  return plan ? gst_vloop_scene_new (clip, plan, 1, NULL, error) : NULL;
}

GstVloopScene *
bounce_footage (void)
{
  g_autoptr (GstVloopClip) clip = video_to_clip (footage, 0);

  return bounce (clip, NULL);
}
