/* Runs the command itself as a child process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "child.h"

#include <signal.h>
#include <sys/resource.h>
#include <time.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#define OWN_EXECUTABLE "/proc/self/exe"
#define BACKGROUND_NICENESS 5
#define CHECK_SECONDS 5
#define MAX_SECONDS (30 * 60)
/* A process that uses less CPU time than this between checks is waiting for
 * something, and may do so only for a while. */
#define MIN_CPU_TIME (5 * G_TIME_SPAN_MILLISECOND)
#define MAX_IDLE_SECONDS 30

struct _VloopChild
{
  GSubprocess *process;
  GCancellable *cancellable;
  guint timeout;
  VloopChildFunc exited;
  gpointer data;
  guint seconds, idle_seconds;
  gint64 cpu_time;
};

typedef struct
{
  gboolean in_background;
  gint last_signal; /* What it gets when this process has gone. */
} Manner;

static void
set_up_child (gpointer data)
{
  const Manner *manner = data;

#ifdef __linux__
  prctl (PR_SET_PDEATHSIG, manner->last_signal);
#endif
  /* This process may have been told to ignore it. */
  signal (SIGTERM, SIG_DFL);
  if (manner->in_background)
    setpriority (
        PRIO_PROCESS, 0, getpriority (PRIO_PROCESS, 0) + BACKGROUND_NICENESS);
}

static GSubprocessLauncher *
new_launcher (void)
{
  return g_subprocess_launcher_new (
      G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
}

static GSubprocess *
spawn (GSubprocessLauncher *launcher, const gchar *const *args, Manner manner,
    GError **error)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  g_strv_builder_add (builder,
      g_file_test (OWN_EXECUTABLE, G_FILE_TEST_EXISTS) ? OWN_EXECUTABLE
                                                       : "vloop");
  g_strv_builder_addv (builder, (const gchar **) args);
  g_subprocess_launcher_set_child_setup (launcher, set_up_child, &manner, NULL);

  g_auto (GStrv) argv = g_strv_builder_end (builder);
  return g_subprocess_launcher_spawnv (
      launcher, (const gchar *const *) argv, error);
}

GSubprocess *
vloop_child_spawn (const gchar *const *args, gboolean in_background,
    guint memory_percent, GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher = new_launcher ();
  g_autofree gchar *share = g_strdup_printf ("%u", memory_percent);

  g_subprocess_launcher_setenv (launcher, "VLOOP_MEMORY_SHARE", share, TRUE);
  return spawn (launcher, args, (Manner){ in_background, SIGKILL }, error);
}

GSubprocess *
vloop_child_spawn_reading (const gchar *const *args, gint input, GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher = new_launcher ();

  g_subprocess_launcher_take_stdin_fd (launcher, input);
  return spawn (launcher, args, (Manner){ TRUE, SIGTERM }, error);
}

static void
on_exited (GObject *process, GAsyncResult *result, gpointer data)
{
  const VloopChild *self = data;
  g_autoptr (GError) error = NULL;
  g_autofree gchar *output = NULL;

  g_subprocess_communicate_utf8_finish (
      G_SUBPROCESS (process), result, &output, NULL, &error);
  if (!g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    self->exited (output, self->data);
}

/* In microseconds, or -1 if the system does not tell. */
static gint64
get_cpu_time (GSubprocess *process)
{
  const gchar *pid = g_subprocess_get_identifier (process);
  struct timespec time;
  clockid_t clock;

  if (pid == NULL ||
      clock_getcpuclockid ((pid_t) g_ascii_strtoll (pid, NULL, 10), &clock) !=
          0 ||
      clock_gettime (clock, &time) != 0)
    return -1;
  return (gint64) time.tv_sec * G_USEC_PER_SEC + time.tv_nsec / 1000;
}

static gboolean
check_progress (gpointer data)
{
  VloopChild *self = data;
  const gint64 cpu_time = get_cpu_time (self->process);
  const gboolean is_idle = cpu_time >= 0 &&
      cpu_time - self->cpu_time < MIN_CPU_TIME;

  self->cpu_time = cpu_time;
  self->seconds += CHECK_SECONDS;
  self->idle_seconds = is_idle ? self->idle_seconds + CHECK_SECONDS : 0;
  if (self->seconds >= MAX_SECONDS || self->idle_seconds >= MAX_IDLE_SECONDS)
    g_subprocess_force_exit (self->process);
  return G_SOURCE_CONTINUE;
}

VloopChild *
vloop_child_new (gchar **args, gboolean in_background, guint memory_percent,
    VloopChildFunc exited, gpointer data, GError **error)
{
  GSubprocess *process = vloop_child_spawn (
      (const gchar *const *) args, in_background, memory_percent, error);

  if (process == NULL)
    return NULL;

  VloopChild *self = g_new (VloopChild, 1);
  *self = (VloopChild){ .process = process,
    .cancellable = g_cancellable_new (),
    .timeout = g_timeout_add_seconds (CHECK_SECONDS, check_progress, self),
    .exited = exited,
    .data = data };
  g_subprocess_communicate_utf8_async (
      process, NULL, self->cancellable, on_exited, self);
  return self;
}

void
vloop_child_free (VloopChild *self)
{
  g_source_remove (self->timeout);
  g_cancellable_cancel (self->cancellable);
  g_subprocess_force_exit (self->process);
  g_object_unref (self->cancellable);
  g_object_unref (self->process);
  g_free (self);
}
