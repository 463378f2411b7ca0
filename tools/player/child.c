/* Starts the command itself as a child process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "child.h"

#include <signal.h>
#include <sys/resource.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#define OWN_EXECUTABLE "/proc/self/exe"
#define BACKGROUND_NICENESS 5

static void
set_up_child (gpointer in_background)
{
#ifdef __linux__
  prctl (PR_SET_PDEATHSIG, SIGKILL);
#endif
  if (in_background)
    setpriority (
        PRIO_PROCESS, 0, getpriority (PRIO_PROCESS, 0) + BACKGROUND_NICENESS);
}

GSubprocess *
vloop_child_new (
    const gchar *const *args, gboolean in_background, GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher = g_subprocess_launcher_new (
      G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  g_strv_builder_add (builder,
      g_file_test (OWN_EXECUTABLE, G_FILE_TEST_EXISTS) ? OWN_EXECUTABLE
                                                       : "vloop");
  g_strv_builder_addv (builder, (const gchar **) args);
  g_subprocess_launcher_set_child_setup (
      launcher, set_up_child, GINT_TO_POINTER (in_background), NULL);

  g_auto (GStrv) argv = g_strv_builder_end (builder);
  return g_subprocess_launcher_spawnv (
      launcher, (const gchar *const *) argv, error);
}
