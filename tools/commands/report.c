/* What a run has to tell, as words or as JSON.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "report.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <stdio.h>
#include <stdlib.h>

#include "../cli/failure.h"
#include "../cli/json.h"
#include "../cli/progress.h"

#define EXIT_USAGE 2

typedef struct
{
  gchar *path, *code, *text;
} Change;

struct _VloopReport
{
  const VloopOptions *options;
  gint64 began;
  JsonObject *json;
  gint status;

  GMutex lock; /* Guards all below. */
  GPtrArray *warnings;
  GArray *changes;
  VloopProgress progress;
  gint percent; /* The last that was printed. */
};

static void
clear_change (gpointer data)
{
  Change *change = data;

  g_free (change->path);
  g_free (change->code);
  g_free (change->text);
}

VloopReport *
vloop_report_new (const VloopOptions *options)
{
  VloopReport *self = g_new0 (VloopReport, 1);

  self->options = options;
  self->began = g_get_monotonic_time ();
  self->json = json_object_new ();
  self->warnings = g_ptr_array_new_with_free_func (g_free);
  self->changes = g_array_new (FALSE, FALSE, sizeof (Change));
  g_array_set_clear_func (self->changes, clear_change);
  g_mutex_init (&self->lock);
  vloop_progress_init (&self->progress);
  return self;
}

void
vloop_report_free (VloopReport *self)
{
  json_object_unref (self->json);
  g_ptr_array_unref (self->warnings);
  g_array_unref (self->changes);
  g_mutex_clear (&self->lock);
  g_free (self);
}

gdouble
vloop_report_get_seconds (const VloopReport *self)
{
  return (gdouble) (g_get_monotonic_time () - self->began) / G_USEC_PER_SEC;
}

static void
print_progress (VloopReport *self, gdouble done, const gchar *stage)
{
  const gint percent = (gint) (100 * CLAMP (done, 0, 1));
  g_autoptr (JsonObject) line = json_object_new ();

  if (stage == NULL || percent <= self->percent)
    return;
  self->percent = percent;
  json_object_set_double_member (line, "done", percent / 100.0);
  vloop_json_set_text (line, "text", stage);
  vloop_json_print (line);
}

void
vloop_report_progress (VloopReport *self, gdouble done, const gchar *stage)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->options->prints_progress)
    print_progress (self, done, stage);
  else if (stage != NULL && !self->options->quiet)
    vloop_progress_show (&self->progress, stage, done);
  else
    vloop_progress_hide (&self->progress);
}

void
vloop_report_warn (VloopReport *self, const gchar *text)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);

  if (g_ptr_array_find_with_equal_func (
          self->warnings, valid, g_str_equal, NULL))
    return;
  vloop_progress_hide (&self->progress);
  g_printerr (_ ("vloop: warning: %s\n"), valid);
  g_ptr_array_add (self->warnings, g_steal_pointer (&valid));
}

void
vloop_report_add_change (
    VloopReport *self, const gchar *path, const gchar *code, const gchar *text)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const Change change = { g_strdup (path), g_strdup (code),
    g_utf8_make_valid (text, -1) };

  for (guint i = self->changes->len; i-- > 0;) {
    const Change *old = &g_array_index (self->changes, Change, i);

    if (g_strcmp0 (old->path, path) == 0 && g_str_equal (old->code, code))
      g_array_remove_index (self->changes, i);
  }
  g_array_append_val (self->changes, change);
}

void
vloop_report_print_changes (VloopReport *self, const gchar *path)
{
  for (guint i = 0; i < self->changes->len; i++) {
    const Change *change = &g_array_index (self->changes, Change, i);

    if (g_strcmp0 (change->path, path) == 0)
      g_print ("  %s\n", change->text);
  }
}

void
vloop_report_add_fields (VloopReport *self, const GstStructure *structure,
    const gchar *const *fields)
{
  vloop_json_copy_fields (self->json, structure, fields);
}

static void
set_file_name (JsonObject *object, const gchar *member, const gchar *path)
{
  g_autofree gchar *name = path ? g_filename_display_name (path) : NULL;

  if (name != NULL)
    json_object_set_string_member (object, member, name);
}

static void
set_file_names (VloopReport *self, const gchar *member, gchar **paths)
{
  JsonArray *names = json_array_new ();

  for (; *paths != NULL; paths++) {
    g_autofree gchar *name = g_filename_display_name (*paths);

    json_array_add_string_element (names, name);
  }
  json_object_set_array_member (self->json, member, names);
}

static void
set_changes (VloopReport *self)
{
  JsonArray *list = json_array_new ();

  for (guint i = 0; i < self->changes->len; i++) {
    const Change *change = &g_array_index (self->changes, Change, i);
    JsonObject *entry = json_object_new ();

    json_object_set_string_member (entry, "code", change->code);
    json_object_set_string_member (entry, "text", change->text);
    set_file_name (entry, "output", change->path);
    json_array_add_object_element (list, entry);
  }
  json_object_set_array_member (self->json, "changes", list);
}

static void
print_json (VloopReport *self, const gchar *error, const gchar *error_file)
{
  JsonArray *warnings = json_array_new ();

  set_file_name (self->json, "input", self->options->input);
  if (self->options->inputs != NULL)
    set_file_names (self, "inputs", self->options->inputs);
  set_file_name (self->json, "output", self->options->output);
  json_object_set_double_member (
      self->json, "elapsed", vloop_report_get_seconds (self));
  for (guint i = 0; i < self->warnings->len; i++)
    json_array_add_string_element (warnings, self->warnings->pdata[i]);
  json_object_set_array_member (self->json, "warnings", warnings);
  if (error == NULL && self->options->output != NULL)
    set_changes (self);
  if (error != NULL)
    json_object_set_string_member (self->json, "error", error);
  if (error_file != NULL)
    set_file_name (self->json, "error_file", error_file);

  vloop_json_print (self->json);
}

void
vloop_report_set_status (VloopReport *self, gint status)
{
  self->status = status;
}

gint
vloop_report_finish (VloopReport *self, const GError *error)
{
  g_autofree gchar *text = error ? g_utf8_make_valid (error->message, -1)
                                 : NULL;

  vloop_progress_hide (&self->progress);
  if (self->options->json)
    print_json (self, text, error ? vloop_failure_get_path (error) : NULL);

  if (error != NULL) {
    g_printerr ("vloop: %s\n", text);
    if (error->domain != G_OPTION_ERROR)
      return EXIT_FAILURE;
    g_printerr (_ ("Try \"%s --help\".\n"), g_get_prgname ());
    return EXIT_USAGE;
  }
  if (fflush (stdout) != 0 || ferror (stdout)) {
    g_printerr (_ ("vloop: Cannot write to standard output: %s.\n"),
        g_strerror (errno));
    return EXIT_FAILURE;
  }
  return self->status;
}
