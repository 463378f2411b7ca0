/* Warns when another branch of a tee keeps the clip from arriving.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopteewatch.h"

#include <gst/base/gstbasesink.h>
#include <gst/vloop/base/i18n.h>

#include "gstvlooppads.h"

#define CHECK_INTERVAL G_TIME_SPAN_SECOND

typedef struct
{
  gboolean (*takes) (GstPad *peer); /* %NULL takes all. */
  GPtrArray *pads;
} Walk;

static gboolean
visit (GstPad *pad, gpointer data)
{
  Walk *walk = data;
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  if (peer != NULL && !g_ptr_array_find (walk->pads, peer, NULL) &&
      (walk->takes == NULL || walk->takes (peer))) {
    g_ptr_array_add (walk->pads, gst_object_ref (peer));
    gst_pad_forward (peer, visit, walk);
  }
  return FALSE;
}

/* The peer of @pad, and those beyond it for as long as @takes them. */
static GPtrArray *
follow (GstPad *pad, gboolean (*takes) (GstPad *peer))
{
  Walk walk = { takes, g_ptr_array_new_with_free_func (gst_object_unref) };

  visit (pad, &walk);
  return walk.pads;
}

/* Whether a thread is in the chain function of @sinkpad. */
static gboolean
is_busy (GstPad *sinkpad)
{
  if (!GST_PAD_STREAM_TRYLOCK (sinkpad))
    return TRUE;
  GST_PAD_STREAM_UNLOCK (sinkpad);
  return FALSE;
}

static gboolean
waits_for_playing (GstElement *element)
{
  if (!GST_IS_BASE_SINK (element) || !GST_BASE_SINK_PREROLL_TRYLOCK (element))
    return FALSE;

  const gboolean waits = GST_BASE_SINK (element)->have_preroll;
  GST_BASE_SINK_PREROLL_UNLOCK (element);
  return waits;
}

static gboolean
has_parent (gconstpointer pad, gconstpointer element)
{
  return gst_object_has_as_parent (GST_OBJECT (pad), GST_OBJECT (element));
}

/* Whether a push on @srcpad cannot return before the solver has output: it is
 * held up all the way to a sink that has prerolled, or to where @output joins
 * it. */
static gboolean
is_blocked (GstPad *srcpad, gpointer output)
{
  g_autoptr (GPtrArray) busy = follow (srcpad, is_busy);

  for (guint i = 0; i < busy->len; i++) {
    g_autoptr (GstElement)
        element = gst_pad_get_parent_element (busy->pdata[i]);

    if (element != NULL &&
        (waits_for_playing (element) ||
            g_ptr_array_find_with_equal_func (
                output, element, has_parent, NULL)))
      return TRUE;
  }
  return FALSE;
}

/* The tees upstream of @sinkpad. */
static GPtrArray *
find_tees (GstPad *sinkpad)
{
  g_autoptr (GPtrArray) upstream = follow (sinkpad, NULL);
  GPtrArray *tees = g_ptr_array_new_with_free_func (gst_object_unref);

  for (guint i = 0; i < upstream->len; i++) {
    g_autoptr (GstElement)
        element = gst_pad_get_parent_element (upstream->pdata[i]);

    if (element != NULL && g_str_equal (G_OBJECT_TYPE_NAME (element), "GstTee"))
      g_ptr_array_add (tees, g_steal_pointer (&element));
  }
  return tees;
}

static gboolean
has_blocked_branch (GstElement *tee, GstElement *solver)
{
  g_autoptr (GstPad) input = gst_element_get_static_pad (tee, "sink"),
                     srcpad = gst_element_get_static_pad (solver, "src");
  g_autoptr (GPtrArray) output = follow (srcpad, NULL);

  return gst_pad_forward (input, is_blocked, output);
}

/* Returns %FALSE once it has warned. */
static gboolean
check_input (GstElement *solver, GstPad *sinkpad, gpointer data)
{
  g_autoptr (GPtrArray) tees = find_tees (sinkpad);

  /* A live pipeline plays without waiting, and is only held up by a pause. */
  if (gst_pad_get_last_flow_return (sinkpad) != GST_FLOW_OK ||
      gst_vloop_peer_is_live (sinkpad))
    return TRUE;

  for (guint i = 0; i < tees->len; i++) {
    if (!has_blocked_branch (tees->pdata[i], solver))
      continue;
    GST_ELEMENT_WARNING (solver, CORE, PAD,
        (_ ("The pipeline has stalled: nothing plays until the whole clip has "
            "arrived, and another branch of \"%s\" cannot hold that much. "
            "Begin that branch with \"queue max-size-buffers=0 "
            "max-size-bytes=0 max-size-time=0\", or with \"queue "
            "leaky=downstream\" if it may lose frames."),
            GST_OBJECT_NAME (tees->pdata[i])),
        ("no more data on pad %s", GST_PAD_NAME (sinkpad)));
    return FALSE;
  }
  return TRUE;
}

/* Returns %FALSE if the watch was stopped meanwhile. */
static gboolean
wait_for_check (GstVloopTeeWatch *self)
{
  const gint64 due = g_get_monotonic_time () + CHECK_INTERVAL;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (self->thread != NULL) {
    if (!g_cond_wait_until (&self->stopped, &self->lock, due))
      return TRUE;
  }
  return FALSE;
}

static gboolean
lacks_input (GstVloopTeeWatch *self)
{
  return !g_atomic_int_compare_and_exchange (&self->has_input, TRUE, FALSE) &&
      gst_vloop_lifecycle_is_in (&self->owner->lifecycle,
          GST_VLOOP_STATE_IDLE | GST_VLOOP_STATE_COLLECTING);
}

static gpointer
watch (gpointer data)
{
  GstVloopTeeWatch *self = data;

  while (wait_for_check (self)) {
    if (lacks_input (self) &&
        !gst_element_foreach_sink_pad (self->owner->element, check_input, NULL))
      break;
  }
  return NULL;
}

void
gst_vloop_tee_watch_init (GstVloopTeeWatch *self, GstVloopOwner *owner)
{
  *self = (GstVloopTeeWatch){ .owner = owner };
  g_mutex_init (&self->lock);
  g_cond_init (&self->stopped);
}

void
gst_vloop_tee_watch_clear (GstVloopTeeWatch *self)
{
  g_cond_clear (&self->stopped);
  g_mutex_clear (&self->lock);
}

void
gst_vloop_tee_watch_start (GstVloopTeeWatch *self, GstPad *sinkpad)
{
  g_autoptr (GPtrArray) tees = find_tees (sinkpad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  /* Without a thread, only the warning is lost. */
  if (tees->len > 0 && self->thread == NULL)
    self->thread = g_thread_try_new ("vloop-tee-watch", watch, self, NULL);
}

void
gst_vloop_tee_watch_stop (GstVloopTeeWatch *self)
{
  g_mutex_lock (&self->lock);
  GThread *thread = g_steal_pointer (&self->thread);
  g_cond_signal (&self->stopped);
  g_mutex_unlock (&self->lock);

  if (thread != NULL)
    g_thread_join (thread);
}

void
gst_vloop_tee_watch_note_input (GstVloopTeeWatch *self)
{
  g_atomic_int_set (&self->has_input, TRUE);
}
