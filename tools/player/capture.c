/* Writes a camera's loop to a file while it plays on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "capture.h"

#include "../encode/formats.h"
#include "../encode/output.h"
#include "../cli/log.h"

struct _VloopCapture
{
  GstVloopSession *loop;
  VloopOutput *output;
  gchar *name;
  GThread *thread; /* %NULL once the outcome has been told. */
  GError *error;
};

static void
ignore_warning (const gchar *path, const gchar *text, gpointer data)
{
}

static void
ignore_change (
    const gchar *path, const gchar *code, const gchar *text, gpointer data)
{
}

static void
ignore_progress (gdouble done, gpointer data)
{
}

static gboolean
finish (gpointer data)
{
  VloopCapture *self = data;

  g_clear_pointer (&self->thread, g_thread_join);
  g_clear_pointer (&self->output, vloop_output_free);
  gst_clear_object (&self->loop);
  if (self->error != NULL)
    vloop_log_warning ("%s", self->error->message);
  else
    vloop_log_event ("saved", self->name);
  return G_SOURCE_REMOVE;
}

static gpointer
write_file (gpointer data)
{
  static const VloopOutputListener listener = { ignore_warning, ignore_change,
    ignore_progress, NULL };
  VloopCapture *self = data;

  if (vloop_output_write (
          self->output, self->loop, 0, &listener, &self->error) &&
      vloop_output_close (self->output, &self->error))
    vloop_output_commit (self->output, &self->error);
  g_idle_add (finish, self);
  return NULL;
}

VloopCapture *
vloop_capture_save (GstVloopSession *loop, const gchar *path, GError **error)
{
  VloopOutputOptions options = { .format = vloop_format_find (
                                     path, FALSE, error) };
  VloopCapture *self = g_new0 (VloopCapture, 1);

  self->loop = gst_object_ref (loop);
  self->name = g_filename_display_name (path);
  /* The other cores are left to the picture. */
  g_object_set (loop, "n-threads", 1, NULL);
  if (options.format != NULL &&
      vloop_output_options_parse (&options, &(VloopOutputWords){ 0 }, error) &&
      (self->output = vloop_output_new (path, &options, error)) != NULL &&
      vloop_output_open (self->output, "", FALSE, error))
    self->thread = g_thread_try_new ("vloop-save", write_file, self, error);
  if (self->thread == NULL)
    g_clear_pointer (&self, vloop_capture_free);
  return self;
}

gboolean
vloop_capture_is_done (const VloopCapture *self)
{
  return self->thread == NULL;
}

void
vloop_capture_free (VloopCapture *self)
{
  if (self->thread != NULL) {
    finish (self);
    g_idle_remove_by_data (self);
  }
  g_clear_pointer (&self->output, vloop_output_free);
  gst_clear_object (&self->loop);
  g_clear_error (&self->error);
  g_free (self->name);
  g_free (self);
}
