/* Keeps one session solved for the latest edits, on a thread of its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solver.h"

#include <gst/vloop/session/plain-session.h>

#include "../cli/messages.h"
#include "../commands/command-line.h"
#include "../commands/command.h"
#include "preview.h"

/* The status changes no more often than this. */
#define PROGRESS_STEP 0.05

typedef struct
{
  guint revision, frame;
  VloopEdits *edits;
  GstVloopSession *settings;
  GCancellable *cancellable;
} Request;

/* It holds until its stage is done again. */
typedef struct
{
  GstVloopSessionStage stage;
  gchar *text;
} Warning;

struct _VloopSolver
{
  VloopServer *server;
  VloopTrackPool *pool;
  GThread *thread;

  /* The thread's. */
  GstVloopSession *session;
  VloopApplied applied;
  GstVloopClip *clip; /* Of the clip's track. */
  gboolean has_changed; /* Since the solution was made. */

  GMutex lock; /* Guards all below. */
  GCond cond;
  Request *next;
  GCancellable *cancellable; /* Of the latest request, until it has ended. */
  gboolean is_ending;
  gdouble done;
  gchar *stage, *error;
  GArray *warnings;

  guint revision;
  VloopSolution *solution;
  VloopTrack *loop_track, *clip_track;
  guint n_clip_frames;
  gdouble clip_rate;
};

static void
request_free (Request *self)
{
  vloop_edits_unref (self->edits);
  gst_object_unref (self->settings);
  g_object_unref (self->cancellable);
  g_free (self);
}

GstVloopSession *
vloop_solver_parse (
    const VloopProject *project, const VloopEdits *edits, GError **error)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_auto (VloopOptions) options = { 0 };

  /* Matroska takes every codec. */
  g_strv_builder_add_many (builder, "vloop", project->source, "out.mkv", NULL);
  vloop_project_add_options (project, edits, edits->mode, builder);

  g_auto (GStrv) args = g_strv_builder_end (builder);
  if (!vloop_options_parse (
          &options, vloop_command_for_mode (edits->mode), args, error))
    return NULL;
  g_object_set (options.session, "audio", FALSE, "keep-clip", TRUE, NULL);
  return gst_object_ref (options.session);
}

static void
on_progress (VloopSolver *self, gdouble done, const gchar *text)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->next != NULL ||
      (done < self->done + PROGRESS_STEP && g_strcmp0 (text, self->stage) == 0))
    return;
  self->done = MAX (done, self->done);
  g_free (self->stage);
  self->stage = g_strdup (text);
  vloop_server_wake (self->server);
}

static void
on_warning (VloopSolver *self, const GError *warning)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autofree gchar *cause = vloop_explain_error (warning, NULL);
  const Warning entry = { self->session->clips == NULL ? GST_VLOOP_STAGE_CLIP
        : self->session->plan == NULL                  ? GST_VLOOP_STAGE_PLAN
                                                       : GST_VLOOP_STAGE_SCENE,
    g_utf8_make_valid (cause, -1) };

  g_array_append_val (self->warnings, entry);
}

static void
clear_warning (gpointer warning)
{
  g_free (((Warning *) warning)->text);
}

static void
drop_stale_warnings (gpointer data)
{
  VloopSolver *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = self->warnings->len; i-- > 0;) {
    if (g_array_index (self->warnings, Warning, i).stage >=
        self->session->stale)
      g_array_remove_index (self->warnings, i);
  }
}

/* Needs the lock. */
static GStrv
list_warnings (const VloopSolver *self)
{
  GPtrArray *texts = g_ptr_array_new ();

  for (guint i = 0; i < self->warnings->len; i++) {
    const gchar *text = g_array_index (self->warnings, Warning, i).text;

    if (!g_ptr_array_find_with_equal_func (texts, text, g_str_equal, NULL))
      g_ptr_array_add (texts, g_strdup (text));
  }
  g_ptr_array_add (texts, NULL);
  return (GStrv) g_ptr_array_free (texts, FALSE);
}

static void
on_notify (VloopSolver *self, GParamSpec *spec)
{
  self->has_changed |= g_str_equal (spec->name, "stats") ||
      g_str_equal (spec->name, "dynamism");
}

/* Only what differs, so that only that is made stale. */
static void
copy_settings (GstVloopSession *from, GstVloopSession *to)
{
  static const gchar *const skipped[] = { "name", "parent", "mask-feather",
    "subject-modes", "region-levels", NULL };
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (from), &n);

  for (guint i = 0; i < n; i++) {
    g_auto (GValue) wanted = G_VALUE_INIT, present = G_VALUE_INIT;

    if (!(specs[i]->flags & G_PARAM_WRITABLE) ||
        g_strv_contains (skipped, specs[i]->name))
      continue;
    g_object_get_property (G_OBJECT (from), specs[i]->name, &wanted);
    g_object_get_property (G_OBJECT (to), specs[i]->name, &present);
    if (g_param_values_cmp (specs[i], &wanted, &present) != 0)
      g_object_set_property (G_OBJECT (to), specs[i]->name, &wanted);
  }
}

static void
drop_session (VloopSolver *self)
{
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  gst_clear_object (&self->session);
  vloop_applied_clear (&self->applied);
}

static void
adopt_settings (VloopSolver *self, GstVloopSession *settings)
{
  if (self->session != NULL &&
      G_OBJECT_TYPE (self->session) == G_OBJECT_TYPE (settings)) {
    copy_settings (settings, self->session);
    return;
  }
  drop_session (self);
  vloop_applied_init (&self->applied);
  self->applied.before_solving = drop_stale_warnings;
  self->applied.data = self;
  self->session = gst_object_ref (settings);
  g_object_connect (settings, "swapped-signal::progress", on_progress, self,
      "swapped-signal::warning", on_warning, self, "swapped-signal::notify",
      on_notify, self, NULL);
}

/* Returns %NULL if the clip has one already. */
static VloopTrack *
track_clip (VloopSolver *self)
{
  GstVloopClip *clip = (GstVloopClip *) gst_vloop_session_get_clip (
      self->session);

  if (clip == self->clip)
    return NULL;

  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  GstVloopScene *scene = gst_vloop_plain_scene_new (clip, job, NULL);
  g_clear_pointer (&self->clip, gst_vloop_clip_unref);
  if (scene == NULL)
    return NULL;
  self->clip = gst_vloop_clip_ref (clip);
  return vloop_preview_clip (self->pool, scene,
      gst_vloop_info_to_caps (&scene->info, self->session->source_caps));
}

static gboolean
are_same (const GArray *a, const GArray *b)
{
  for (guint i = 0; a->len == b->len && i < a->len; i++) {
    const VloopChoice *one = &g_array_index (a, VloopChoice, i);
    const VloopChoice *other = &g_array_index (b, VloopChoice, i);

    if (one->x != other->x || one->y != other->y || one->time != other->time ||
        one->level != other->level || one->treatment != other->treatment)
      return FALSE;
  }
  return a->len == b->len;
}

static void
publish (VloopSolver *self, const Request *request)
{
  VloopTrack *clip_track = track_clip (self);
  VloopSolution *before = self->solution;

  g_mutex_lock (&self->lock);
  self->revision = request->revision;
  /* An option of the export alone changes no frame. */
  if (!self->has_changed &&
      are_same (before->edits->regions, request->edits->regions) &&
      are_same (before->edits->subjects, request->edits->subjects)) {
    g_mutex_unlock (&self->lock);
    return;
  }
  self->solution = vloop_solution_new (
      self->session, request->edits, &self->applied, list_warnings (self));
  self->has_changed = FALSE;

  VloopTrack *old[] = { self->loop_track,
    clip_track ? self->clip_track : NULL };
  self->loop_track = vloop_preview_loop (
      self->pool, self->solution, request->frame);
  vloop_track_start (self->loop_track);
  if (clip_track != NULL) {
    self->clip_track = clip_track;
    self->n_clip_frames = MIN (
        gst_vloop_clip_get_n_frames (self->clip), VLOOP_MAX_PREVIEW_FRAMES);
    self->clip_rate = (gdouble) self->clip->info.fps_n / self->clip->info.fps_d;
  }
  g_mutex_unlock (&self->lock);

  for (guint i = 0; i < G_N_ELEMENTS (old); i++)
    g_clear_pointer (&old[i], vloop_track_drop);
  g_clear_pointer (&before, vloop_solution_unref);
}

static void
solve (VloopSolver *self, const Request *request)
{
  g_autoptr (GError) error = NULL;

  adopt_settings (self, request->settings);
  if (vloop_apply_and_solve (&self->applied, request->edits, self->session,
          request->cancellable, &error))
    publish (self, request);

  g_mutex_lock (&self->lock);
  if (self->cancellable == request->cancellable) {
    g_clear_object (&self->cancellable);
    self->error = error ? vloop_explain_error (error, NULL) : NULL;
  }
  g_mutex_unlock (&self->lock);
  vloop_server_wake (self->server);
}

static gpointer
run (gpointer data)
{
  VloopSolver *self = data;

  for (;;) {
    g_mutex_lock (&self->lock);
    while (self->next == NULL && !self->is_ending)
      g_cond_wait (&self->cond, &self->lock);

    Request *request = self->is_ending ? NULL : g_steal_pointer (&self->next);
    g_mutex_unlock (&self->lock);
    if (request == NULL)
      return NULL;
    solve (self, request);
    request_free (request);
  }
}

VloopSolver *
vloop_solver_new (VloopServer *server, VloopTrackPool *pool)
{
  VloopSolver *self = g_new0 (VloopSolver, 1);

  self->server = server;
  self->pool = pool;
  self->warnings = g_array_new (FALSE, FALSE, sizeof (Warning));
  g_array_set_clear_func (self->warnings, clear_warning);
  g_mutex_init (&self->lock);
  g_cond_init (&self->cond);
  self->thread = g_thread_new ("vloop-solver", run, self);
  return self;
}

/* Takes @request, which is %NULL to end the thread. */
static void
replace_request (VloopSolver *self, Request *request)
{
  g_mutex_lock (&self->lock);
  g_autoptr (GCancellable) before = self->cancellable;
  g_clear_pointer (&self->next, request_free);
  g_clear_pointer (&self->stage, g_free);
  g_clear_pointer (&self->error, g_free);
  self->next = request;
  self->cancellable = request ? g_object_ref (request->cancellable) : NULL;
  self->is_ending = request == NULL;
  self->done = 0;
  g_cond_signal (&self->cond);
  g_mutex_unlock (&self->lock);
  g_cancellable_cancel (before);
}

void
vloop_solver_free (VloopSolver *self)
{
  replace_request (self, NULL);
  g_thread_join (self->thread);
  drop_session (self);
  g_clear_pointer (&self->loop_track, vloop_track_drop);
  g_clear_pointer (&self->clip_track, vloop_track_drop);
  g_clear_pointer (&self->solution, vloop_solution_unref);
  g_clear_pointer (&self->clip, gst_vloop_clip_unref);
  g_array_unref (self->warnings);
  g_free (self->stage);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->cond);
  g_free (self);
}

void
vloop_solver_request (VloopSolver *self, guint revision, VloopEdits *edits,
    GstVloopSession *settings, guint frame)
{
  Request *request = g_new (Request, 1);

  *request = (Request){ revision, frame, vloop_edits_ref (edits), settings,
    g_cancellable_new () };
  replace_request (self, request);
}

static JsonObject *
describe_loop (const VloopSolver *self)
{
  JsonObject *loop = json_object_new ();

  vloop_solution_describe (self->solution, loop);
  json_object_set_int_member (loop, "revision", self->revision);
  json_object_set_int_member (
      loop, "track", vloop_track_get_id (self->loop_track));
  json_object_set_int_member (loop, "source_track",
      self->clip_track ? vloop_track_get_id (self->clip_track) : 0);
  json_object_set_int_member (loop, "n_source_frames", self->n_clip_frames);
  json_object_set_double_member (loop, "source_rate", self->clip_rate);
  return loop;
}

void
vloop_solver_describe (VloopSolver *self, JsonObject *status)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  JsonObject *solving = self->cancellable ? json_object_new () : NULL;

  if (solving != NULL) {
    json_object_set_double_member (solving, "done", self->done);
    vloop_json_set_text (solving, "text", self->stage ? self->stage : "");
  }
  json_object_set_object_member (status, "solving", solving);
  vloop_json_set_text (status, "error", self->error);
  json_object_set_object_member (
      status, "loop", self->solution ? describe_loop (self) : NULL);
}

static gboolean
has_id (const VloopTrack *track, guint id)
{
  return track != NULL && vloop_track_get_id (track) == id;
}

VloopTrack *
vloop_solver_find_track (VloopSolver *self, guint id)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (has_id (self->loop_track, id))
    return vloop_track_ref (self->loop_track);
  return has_id (self->clip_track, id) ? vloop_track_ref (self->clip_track)
                                       : NULL;
}

VloopTrack *
vloop_solver_draw_frame (VloopSolver *self, guint id, guint n)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return has_id (self->loop_track, id)
      ? vloop_preview_frame (self->pool, self->solution, n)
      : NULL;
}
