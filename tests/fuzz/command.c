/* Fuzzes a sign's commands, and the bindings of inputs to them. The scheduler
 * is a mock, and the solvers stay in NULL.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../tools/player/bindings.h"
#include "../../tools/player/commands.h"
#include "fuzz.h"

#define FOLDER "/captures"

static GObject *solvers[4];
static VloopRemote remote;
static VloopBranch branch;

static void
set_text (VloopOutlet *outlet, const gchar *text)
{
  g_assert_true (g_utf8_validate (text, -1, NULL) && !strchr (text, '\n'));
}

VloopPlayback *
vloop_scheduler_get_playback (VloopScheduler *self)
{
  static const VloopPlayerOptions options = { .save_folder = (gchar *) FOLDER };
  static VloopOutlet outlet = { .set_text = set_text };
  static VloopPlayback playback = {
    .setup = { .options = &options, .outlet = &outlet }, .branch = &branch
  };

  return &playback;
}

GstElement *
vloop_branch_get_solver (VloopBranch *self)
{
  return gst_object_ref (self->solver);
}

void
vloop_scheduler_quit (VloopScheduler *self)
{
}

void
vloop_scheduler_reload (VloopScheduler *self)
{
}

gboolean
vloop_scheduler_skip (VloopScheduler *self, gint n_steps, GError **error)
{
  g_assert_cmpint (ABS (n_steps), ==, 1);
  return TRUE;
}

gboolean
vloop_scheduler_go_to (VloopScheduler *self, const gchar *name, GError **error)
{
  g_assert_cmpstr (name, !=, "");
  return TRUE;
}

VloopRemote
vloop_scheduler_get_remote (const VloopScheduler *self)
{
  return remote;
}

gboolean
vloop_scheduler_set_remote (
    VloopScheduler *self, const VloopRemote *wanted, GError **error)
{
  g_assert_true (wanted->volume >= 0 && wanted->volume <= 1);
  remote = *wanted;
  return TRUE;
}

gboolean
vloop_playback_trigger (VloopPlayback *self, const gchar *name, GError **error)
{
  g_assert_cmpstr (name, !=, "");
  return TRUE;
}

gboolean
vloop_playback_save_capture (
    VloopPlayback *self, const gchar *path, GError **error)
{
  g_autofree gchar *real = g_canonicalize_filename (path, NULL),
                   *folder = g_path_get_dirname (real);

  g_assert_cmpstr (folder, ==, FOLDER);
  return TRUE;
}

void
fuzz_set_up (void)
{
  static const gchar *const names[G_N_ELEMENTS (solvers)] = { "vloopsolve",
    "videotexture", "panostitch", "viewinterp" };

  fuzz_hide_warnings ();
  for (guint i = 0; i < G_N_ELEMENTS (solvers); i++)
    solvers[i] = fuzz_make_element (names[i]);
}

/* No device is opened, as the bindings are not started. */
static void
try_binding (const gchar *text)
{
  g_auto (VloopBindings)
      bindings = { .has_screen = TRUE, .given = g_new0 (gchar *, 2) };
  g_autoptr (GError) error = NULL;

  /* GLib refuses any other option. */
  bindings.given[0] = g_utf8_make_valid (text, -1);

  const gboolean is_read = vloop_bindings_read (&bindings, &error);

  fuzz_check_outcome (is_read, error);
  if (is_read) {
    vloop_bindings_press (&bindings, "a");
    vloop_bindings_touch (&bindings, 0.5, 0.5);
  }
}

/* The input is the number of a solver, and a command or a binding. */
void
fuzz_try (const guint8 *data, gsize size)
{
  if (size == 0)
    return;

  g_autofree gchar *text = fuzz_get_text (data + 1, size - 1);
  g_autoptr (GError) error = NULL;

  branch.solver = GST_ELEMENT (solvers[*data % G_N_ELEMENTS (solvers)]);
  remote = (VloopRemote){ .volume = 0.5 };

  const gboolean is_done = vloop_handle_command (NULL, text, &error);
  fuzz_check_outcome (is_done, error);
  try_binding (text);
}
