/* The viewinterp element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-viewinterp
 * @title: viewinterp
 * @see_also: videotexture
 *
 * Collects clips of one subject from neighbouring viewpoints, which need not
 * have been filmed at the same time, and plays an endless texture at any
 * #GstViewInterp:position along their path (Levieux et al. 2012).
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 viewinterp name=views ! videoconvert ! autovideosink \
 *     vloopclipsrc location=left.mp4 ! views.sink_0 \
 *     vloopclipsrc location=right.mp4 ! views.sink_1
 * ]|
 * Drag in the window, or press the arrow keys. Sound on `audio_sink` is that of
 * the first input.
 *
 * Since: 0.1
 */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/views-session.h>
#include <string.h>

#include "../base/gstvloopbase.h"
#include "../base/gstvloopelements.h"

typedef struct
{
  GstVloopBase parent;

  GRecMutex request_lock; /* One pad is requested or released at a time. */
} GstViewInterp;

typedef GstVloopBaseClass GstViewInterpClass;

GType gst_view_interp_get_type (void);
G_DEFINE_TYPE (GstViewInterp, gst_view_interp, GST_TYPE_VLOOP_BASE)
GST_ELEMENT_REGISTER_DEFINE (
    viewinterp, "viewinterp", GST_RANK_NONE, gst_view_interp_get_type ());

#define PREFIX "sink_"
#define CAPS GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS))

/* In microseconds: how long an input that has ended waits for sources that are
 * still starting, and for pads that are yet to be linked. */
#define STARTING_WAIT (20 * G_USEC_PER_SEC)
#define LINKING_WAIT G_USEC_PER_SEC
#define POLL_INTERVAL 5000

static gint
compare_names (gconstpointer a, gconstpointer b)
{
  return gst_vloop_compare_pad_names (*(gchar *const *) a, *(gchar *const *) b);
}

static gboolean
is_input (const GstPad *pad)
{
  return g_str_has_prefix (GST_PAD_NAME (pad), PREFIX);
}

/* Their names, in order. */
static GPtrArray *
list_inputs (GstViewInterp *self)
{
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);

  GST_OBJECT_LOCK (self);
  for (GList *item = GST_ELEMENT (self)->sinkpads; item != NULL;
       item = item->next) {
    if (is_input (item->data))
      g_ptr_array_add (names, g_strdup (GST_PAD_NAME (item->data)));
  }
  GST_OBJECT_UNLOCK (self);
  g_ptr_array_sort (names, compare_names);
  return names;
}

/* Sinks, and so whatever holds one, wait for this element. */
static gint
find_starting (gconstpointer value, gconstpointer data)
{
  GstElement *element = g_value_get_object (value);

  GST_OBJECT_LOCK (element);
  const gboolean is_starting = GST_IS_BIN (element) &&
      GST_STATE (element) < GST_STATE_PAUSED &&
      !(GST_OBJECT_FLAGS (element) &
          (GST_ELEMENT_FLAG_SINK | GST_ELEMENT_FLAG_LOCKED_STATE));
  GST_OBJECT_UNLOCK (element);
  return !is_starting;
}

static gboolean
has_starting_sibling (GstElement *element)
{
  g_autoptr (GstObject) parent = gst_object_get_parent (GST_OBJECT (element));
  g_auto (GValue) found = G_VALUE_INIT;

  if (!GST_IS_BIN (parent))
    return FALSE;

  g_autoptr (GstIterator)
      siblings = gst_bin_iterate_elements (GST_BIN (parent));
  return gst_iterator_find_custom (siblings, find_starting, &found, NULL);
}

static gboolean
find_unlinked (GstElement *element, GstPad *pad, gpointer name)
{
  if (!is_input (pad) || gst_pad_is_linked (pad))
    return TRUE;
  /* Its source may be gone because it has done its work. */
  if (GST_PAD_IS_EOS (pad))
    return TRUE;
  *(gchar **) name = gst_pad_get_name (pad);
  return FALSE;
}

/* "decodebin ! views.sink_1" asks for its pad only once it knows its stream, by
 * when a short clip on sink_0 may be over. And a pad that nothing feeds would
 * be waited for for ever. */
static GstPadProbeReturn
hold_end (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstElement *element = GST_PAD_PARENT (pad);
  const gint64 began = g_get_monotonic_time ();
  gint64 quiet_since = began;

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;

  for (; !GST_PAD_IS_FLUSHING (pad); g_usleep (POLL_INTERVAL)) {
    const gint64 now = g_get_monotonic_time ();
    g_autofree gchar *unlinked = NULL;

    if (now - began < STARTING_WAIT && has_starting_sibling (element)) {
      quiet_since = now;
      continue;
    }
    gst_element_foreach_sink_pad (element, find_unlinked, &unlinked);
    if (unlinked == NULL)
      break;
    if (now - quiet_since > LINKING_WAIT) {
      GST_ELEMENT_ERROR (element, CORE, PAD,
          (_ ("%s: Nothing is linked to this pad."), unlinked), (NULL));
      break;
    }
  }
  return GST_PAD_PROBE_OK;
}

/* %NULL if @wanted is taken or malformed. Without it, the pad comes last. */
static gchar *
choose_name (const GPtrArray *names, const gchar *wanted)
{
  const gboolean is_named = wanted != NULL && strchr (wanted, '%') == NULL;
  const gchar *model = is_named ? wanted
      : names->len > 0          ? names->pdata[names->len - 1]
                                : NULL;
  guint64 number = 0;

  if (model != NULL &&
      (!g_str_has_prefix (model, PREFIX) ||
          !g_ascii_string_to_unsigned (
              model + strlen (PREFIX), 10, 0, G_MAXINT, &number, NULL)))
    return NULL;

  g_autofree gchar *name = g_strdup_printf (
      PREFIX "%u", (guint) number + (model != NULL && !is_named));
  return g_ptr_array_find_with_equal_func (
             (GPtrArray *) names, name, g_str_equal, NULL)
      ? NULL
      : g_steal_pointer (&name);
}

static GstPad *
request_input (GstElement *element, GstPadTemplate *templ, const gchar *wanted,
    const GstCaps *caps)
{
  GstViewInterp *self = (GstViewInterp *) element;
  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->request_lock);
  g_autoptr (GPtrArray) names = list_inputs (self);
  g_autofree gchar *name = choose_name (names, wanted);

  if (name == NULL || names->len >= GST_VLOOP_MAX_VIEWS)
    return NULL;

  GstPad *pad = gst_pad_new_from_template (templ, name);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, hold_end, NULL, NULL);
  if (!gst_vloop_base_add_input (GST_VLOOP_BASE (self), pad))
    GST_ELEMENT_WARNING (self, CORE, PAD,
        (_ ("%s: This pad comes too late, and is not used until the next "
            "start."),
            name),
        (NULL));
  return pad;
}

static void
release_pad (GstElement *element, GstPad *pad)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (
      &((GstViewInterp *) element)->request_lock);

  if (is_input (pad))
    gst_vloop_base_remove_input (GST_VLOOP_BASE (element), pad);
  else
    GST_ELEMENT_CLASS (gst_view_interp_parent_class)
        ->release_pad (element, pad);
}

static GstPad *
request_pad (GstElement *element, GstPadTemplate *templ, const gchar *wanted,
    const GstCaps *caps)
{
  return g_str_has_prefix (templ->name_template, PREFIX)
      ? request_input (element, templ, wanted, caps)
      : GST_ELEMENT_CLASS (gst_view_interp_parent_class)
            ->request_new_pad (element, templ, wanted, caps);
}

static void
set_up_pads (GstElementClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      PREFIX "%u", GST_PAD_SINK, GST_PAD_REQUEST, CAPS);
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, CAPS);

  gst_element_class_add_static_pad_template (klass, &sink);
  gst_element_class_add_static_pad_template (klass, &src);
  /* A source that could give anything is linked by the first template, which
   * must not be the sound's. The list is this class's own copy. */
  klass->padtemplates = g_list_reverse (klass->padtemplates);
  klass->request_new_pad = GST_DEBUG_FUNCPTR (request_pad);
  klass->release_pad = GST_DEBUG_FUNCPTR (release_pad);
}

static void
begin_solving (GstVloopBase *base)
{
  GstVloopSession *session = gst_vloop_base_get_session (base);

  g_ptr_array_unref (session->names);
  session->names = list_inputs ((GstViewInterp *) base);
}

static void
finalize (GObject *object)
{
  g_rec_mutex_clear (&((GstViewInterp *) object)->request_lock);
  G_OBJECT_CLASS (gst_view_interp_parent_class)->finalize (object);
}

static void
gst_view_interp_init (GstViewInterp *self)
{
  g_rec_mutex_init (&self->request_lock);
}

static void
gst_view_interp_class_init (GstViewInterpClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_vloop_base_class_set_session (klass, gst_vloop_views_session_get_type ());
  G_OBJECT_CLASS (klass)->finalize = finalize;
  klass->changes_format = TRUE;
  klass->begin_solving = begin_solving;
  set_up_pads (element_class);
  gst_element_class_set_static_metadata (element_class,
      "Viewpoint video texture", "Filter/Editor/Video/Compositor",
      "Plays clips from neighbouring viewpoints as one endless scene, seen "
      "from anywhere between them",
      GST_VLOOP_AUTHOR);
}
