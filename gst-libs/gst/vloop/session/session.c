/* A session's life, its sources, and its signals.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "session-private.h"

GST_DEBUG_CATEGORY_STATIC (gst_vloop_session_debug);
#define GST_CAT_DEFAULT gst_vloop_session_debug

enum
{
  SIGNAL_PROGRESS,
  SIGNAL_WARNING,
  SIGNAL_REPORT,
  N_SIGNALS
};

static guint signals[N_SIGNALS];

G_DEFINE_ABSTRACT_TYPE (GstVloopSession, gst_vloop_session, GST_TYPE_OBJECT)

GstVloopSession *
gst_vloop_session_new_of_type (GType type)
{
  return gst_object_ref_sink (g_object_new (type, NULL));
}

void
gst_vloop_session_make_stale (GstVloopSession *self, GstVloopSessionStage stage)
{
  GST_OBJECT_LOCK (self);
  if (stage == GST_VLOOP_STAGE_WINDOW)
    stage = self->has_chosen_window ? GST_VLOOP_STAGE_CLIP
                                    : GST_VLOOP_STAGE_PLAN;
  if (stage == GST_VLOOP_STAGE_TIMING)
    stage = self->has_timed_plan ? GST_VLOOP_STAGE_PLAN : GST_VLOOP_STAGE_SCENE;
  self->stale = MIN (self->stale, stage);
  GST_OBJECT_UNLOCK (self);
}

void
gst_vloop_session_add_source (GstVloopSession *self, const gchar *location)
{
  g_return_if_fail (GST_IS_VLOOP_SESSION (self) && location != NULL);

  GST_OBJECT_LOCK (self);
  g_ptr_array_add (self->sources, g_strdup (location));
  self->stale = GST_VLOOP_STAGE_CLIP;
  GST_OBJECT_UNLOCK (self);
}

void
gst_vloop_session_clear_sources (GstVloopSession *self)
{
  g_return_if_fail (GST_IS_VLOOP_SESSION (self));

  GST_OBJECT_LOCK (self);
  g_ptr_array_set_size (self->sources, 0);
  self->stale = GST_VLOOP_STAGE_CLIP;
  GST_OBJECT_UNLOCK (self);
}

void
gst_vloop_session_set_mask (
    GstVloopSession *self, GBytes *pixels, gint width, gint height)
{
  g_return_if_fail (GST_IS_VLOOP_SESSION (self));

  GST_OBJECT_LOCK (self);
  g_autoptr (GBytes) before = self->mask;
  self->mask = pixels ? g_bytes_ref (pixels) : NULL;
  self->mask_width = width;
  self->mask_height = height;
  GST_OBJECT_UNLOCK (self);
  gst_vloop_session_make_stale (self, GST_VLOOP_STAGE_PLAN);
}

GstVloopCaptureSettings
gst_vloop_session_get_capture (GstVloopSession *self)
{
  GST_OBJECT_LOCK (self);
  GstVloopCaptureSettings settings = self->capture;
  if (self->has_window) {
    settings.duration = self->window_capture.duration;
    settings.max_fps_n = self->window_capture.max_fps_n;
    settings.max_fps_d = self->window_capture.max_fps_d;
  }
  GST_OBJECT_UNLOCK (self);
  return settings;
}

gboolean
gst_vloop_session_check (GstVloopSession *self, GError **error)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  return gst_vloop_session_check_timing (self, error) &&
      gst_vloop_session_get_crop (self, &(GstVloopCrop){ 0 }, error) &&
      (klass->check == NULL || klass->check (self, error));
}

gboolean
gst_vloop_session_start (GstVloopSession *self, GError **error)
{
  if (!gst_vloop_session_check (self, error))
    return FALSE;

  GST_OBJECT_LOCK (self);
  self->is_started = TRUE;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

void
gst_vloop_session_stop (GstVloopSession *self)
{
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  g_clear_pointer (&self->clips, g_ptr_array_unref);
  g_clear_pointer (&self->plan, gst_vloop_plan_unref);
  self->window_start = 0;
  self->window_stop = GST_CLOCK_TIME_NONE;
  GST_OBJECT_LOCK (self);
  self->is_started = self->has_window = FALSE;
  self->stale = GST_VLOOP_STAGE_CLIP;
  g_clear_pointer (&self->scene, gst_vloop_scene_unref);
  GST_OBJECT_UNLOCK (self);
  if (klass->stop != NULL)
    klass->stop (self);
}

void
gst_vloop_session_warn (
    GstVloopSession *self, GQuark domain, gint code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autoptr (GError) warning = g_error_new_valist (domain, code, format, args);
  va_end (args);
  g_signal_emit (self, signals[SIGNAL_WARNING], 0, warning);
}

void
gst_vloop_session_report (GstVloopSession *self, GstStructure *report)
{
  GST_INFO_OBJECT (self, "%" GST_PTR_FORMAT, report);
  g_signal_emit (self, signals[SIGNAL_REPORT], 0, report);
  gst_structure_free (report);
}

void
gst_vloop_session_report_change (
    GstVloopSession *self, const gchar *code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *text = g_strdup_vprintf (format, args);
  va_end (args);
  /* An element's caps tell what it makes. */
  if (self->query_caps == NULL)
    gst_vloop_session_report (self,
        gst_structure_new ("vloop-change", "code", G_TYPE_STRING, code, "text",
            G_TYPE_STRING, text, NULL));
}

void
gst_vloop_session_progress (
    GstVloopSession *self, gdouble done, const gchar *text)
{
  self->done = MAX (self->done, MIN (done, 1));
  g_signal_emit (self, signals[SIGNAL_PROGRESS], 0, self->done, text);
}

/* Not in init(), where the mode's class cannot be reached yet. */
static void
constructed (GObject *object)
{
  GstVloopSession *self = GST_VLOOP_SESSION (object);
  const GstVloopSessionClass *klass = GST_VLOOP_SESSION_GET_CLASS (self);

  G_OBJECT_CLASS (gst_vloop_session_parent_class)->constructed (object);
  gst_vloop_properties_reset (self);
  self->capture.file_duration = klass->file_duration;
  self->window_kind = klass->window;
  self->capture.is_verbatim = klass->is_verbatim;
}

static void
dispose (GObject *object)
{
  gst_vloop_session_stop (GST_VLOOP_SESSION (object));
  G_OBJECT_CLASS (gst_vloop_session_parent_class)->dispose (object);
}

static void
finalize (GObject *object)
{
  GstVloopSession *self = GST_VLOOP_SESSION (object);

  gst_vloop_properties_reset (self);
  g_ptr_array_unref (self->sources);
  g_ptr_array_unref (self->names);
  g_clear_pointer (&self->mask, g_bytes_unref);
  gst_clear_caps (&self->caps);
  gst_clear_caps (&self->audio_caps);
  gst_clear_caps (&self->source_caps);
  gst_clear_caps (&self->source_audio_caps);
  gst_clear_structure (&self->findings);
  gst_clear_structure (&self->stats);
  gst_clear_tag_list (&self->tags);
  g_rec_mutex_clear (&self->render_lock);
  g_cond_clear (&self->solved);
  G_OBJECT_CLASS (gst_vloop_session_parent_class)->finalize (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  const GstVloopSession *self = GST_VLOOP_SESSION (object);

  if (!G_IS_PARAM_SPEC_BOXED (spec)) {
    gst_vloop_property_get (object, id, value, spec);
    return;
  }
  GST_OBJECT_LOCK (object);
  if (spec->value_type == GST_TYPE_TAG_LIST)
    g_value_take_boxed (value, gst_tag_list_copy (self->tags));
  else
    g_value_set_boxed (value, self->stats);
  GST_OBJECT_UNLOCK (object);
}

static void
notify (GObject *object, GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  GST_VLOOP_SESSION (object)->controls_have_changed |=
      (spec->flags & GST_PARAM_MUTABLE_PLAYING) != 0;
  GST_OBJECT_UNLOCK (object);
}

static void
gst_vloop_session_init (GstVloopSession *self)
{
  self->capture.keeps_frames = TRUE;
  self->timing.speed = 1;
  self->reading = (GstVloopDecoderParams) GST_VLOOP_DECODER_PARAMS_INIT;
  self->sources = g_ptr_array_new_with_free_func (g_free);
  self->names = g_ptr_array_new_with_free_func (g_free);
  self->stale = GST_VLOOP_STAGE_CLIP;
  self->window_stop = GST_CLOCK_TIME_NONE;
  self->stats = gst_structure_new_empty ("vloop-stats");
  self->tags = gst_tag_list_new_empty ();
  g_rec_mutex_init (&self->render_lock);
  g_cond_init (&self->solved);
}

static void
gst_vloop_session_class_init (GstVloopSessionClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  const GType type = G_TYPE_FROM_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_vloop_session_debug, "vloopsession", 0, "Reading and solving");

  object_class->constructed = constructed;
  object_class->dispose = dispose;
  object_class->finalize = finalize;
  object_class->get_property = get_property;
  object_class->notify = notify;
  klass->file_duration = 10 * GST_SECOND;
  klass->max_sources = 1;

  gst_vloop_session_install_capture (object_class);
  gst_vloop_session_install_plan (object_class);
  gst_vloop_session_install_own (object_class);

  signals[SIGNAL_PROGRESS] = g_signal_new ("progress", type, G_SIGNAL_RUN_LAST,
      0, NULL, NULL, NULL, G_TYPE_NONE, 2, G_TYPE_DOUBLE, G_TYPE_STRING);
  signals[SIGNAL_WARNING] = g_signal_new ("warning", type, G_SIGNAL_RUN_LAST, 0,
      NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_ERROR);
  signals[SIGNAL_REPORT] = g_signal_new ("report", type, G_SIGNAL_RUN_LAST, 0,
      NULL, NULL, NULL, G_TYPE_NONE, 1, GST_TYPE_STRUCTURE);
}
