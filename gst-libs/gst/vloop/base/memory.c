/* The memory policy: how much each part may take.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "memory.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "i18n.h"
#include "message.h"
#include "pager.h"
#include "properties.h"

#define MIB ((guint64) 1 << 20)
/* The ring, the clip being solved and the loop on show are held at once. */
#define N_LIVE_CLIPS 3

static guint64
read_limit (const gchar *path)
{
  g_autofree gchar *text = NULL;
  guint64 limit;

  /* An unlimited group says "max". */
  if (g_file_get_contents (path, &text, NULL, NULL) &&
      g_ascii_string_to_unsigned (
          g_strstrip (text), 10, 1, G_MAXUINT64, &limit, NULL))
    return limit;
  return G_MAXUINT64;
}

static guint64
read_limit_upwards (const gchar *root, const gchar *controller,
    const gchar *group, const gchar *file)
{
  g_autofree gchar *path = g_build_filename (
      root, controller, group, file, NULL);
  g_autofree gchar *parent = g_path_get_dirname (group);
  guint64 own = read_limit (path);
  guint64 above = g_str_equal (parent, group)
      ? G_MAXUINT64
      : read_limit_upwards (root, controller, parent, file);

  return MIN (own, above);
}

guint64
gst_vloop_memory_get_cgroup_limit (const gchar *root, const gchar *membership)
{
  g_auto (GStrv) lines = g_strsplit (membership, "\n", -1);
  guint64 tightest = G_MAXUINT64;

  for (gchar **line = lines; *line != NULL; line++) {
    g_auto (GStrv) fields = g_strsplit (*line, ":", 3);
    guint64 limit = G_MAXUINT64;

    if (g_strv_length (fields) != 3)
      continue;
    /* Version 2 lists no controller; version 1 has a tree for each. */
    if (fields[1][0] == '\0')
      limit = read_limit_upwards (root, "", fields[2], "memory.max");
    else if (g_str_equal (fields[1], "memory"))
      limit = read_limit_upwards (
          root, "memory", fields[2], "memory.limit_in_bytes");
    tightest = MIN (tightest, limit);
  }
  return tightest;
}

static guint64
get_resource_limit (gint resource)
{
  struct rlimit limit;

  return getrlimit (resource, &limit) == 0 ? limit.rlim_cur : G_MAXUINT64;
}

guint64
gst_vloop_memory_get_allowed (void)
{
  const guint64 machine = (guint64) sysconf (_SC_PHYS_PAGES) *
      sysconf (_SC_PAGESIZE);
  g_autofree gchar *membership = NULL;
  guint64 allowed = MIN (machine, G_MAXSIZE);

  if (g_file_get_contents ("/proc/self/cgroup", &membership, NULL, NULL)) {
    guint64 cgroup = gst_vloop_memory_get_cgroup_limit (
        "/sys/fs/cgroup", membership);

    allowed = MIN (allowed, cgroup);
  }
  allowed = MIN (allowed, get_resource_limit (RLIMIT_AS));
  return MIN (allowed, get_resource_limit (RLIMIT_DATA));
}

guint64
gst_vloop_memory_get_default_budget (void)
{
  return gst_vloop_memory_get_allowed () / 2;
}

/* getrusage() would count the program that started this one as well. */
guint64
gst_vloop_memory_get_peak (void)
{
  static const gchar field[] = "VmHWM:";
  g_autofree gchar *status = NULL;
  const gchar *line = g_file_get_contents (
                          "/proc/self/status", &status, NULL, NULL)
      ? strstr (status, field)
      : NULL;

  return line ? 1024 * g_ascii_strtoull (line + strlen (field), NULL, 10) : 0;
}

/* The other half is for code, threads and the rest of the work. */
guint64
gst_vloop_memory_get_address_space (void)
{
  return MIN (get_resource_limit (RLIMIT_AS), G_MAXSIZE) / 2;
}

guint64
gst_vloop_memory_get_budget (guint64 max_bytes)
{
  return max_bytes > 0 ? max_bytes : gst_vloop_memory_get_default_budget ();
}

/* Leaves room to solve and play the clip. One more proxy frame for each, and
 * 128 once over, cover the cost tables and the Poisson grids at the usual
 * effort. Three frames are on their way out. */
static guint64
count_clip (guint n_frames, gsize frame_size, gsize proxy_size)
{
  const guint64 stored = (guint64) frame_size + proxy_size;

  return (3 + n_frames) * stored + (guint64) (128 + n_frames) * proxy_size;
}

guint64
gst_vloop_memory_count_clip_frames (
    guint64 n_bytes, gsize frame_size, gsize proxy_size)
{
  const guint64 fixed = count_clip (0, frame_size, proxy_size);

  return (n_bytes - MIN (fixed, n_bytes)) /
      (count_clip (1, frame_size, proxy_size) - fixed);
}

gboolean
gst_vloop_memory_fits_scene (guint64 max_bytes, guint64 size)
{
  return size <= gst_vloop_memory_get_budget (max_bytes);
}

guint64
gst_vloop_memory_get_live_share (guint64 max_bytes)
{
  return MAX (gst_vloop_memory_get_budget (max_bytes) / N_LIVE_CLIPS, 1);
}

guint64
gst_vloop_memory_count_live (gsize frame_size, gsize proxy_size)
{
  return N_LIVE_CLIPS * count_clip (1, frame_size, proxy_size);
}

/* It cannot go to the disk, and only saves time. */
guint64
gst_vloop_memory_get_flow_cache_share (guint64 max_bytes)
{
  return MIN (gst_vloop_memory_get_budget (max_bytes) / 8, 384 * MIB);
}

/* The figures are fitted to the peaks of jobs whose frames were all on the
 * disk, with a margin. */
guint64
gst_vloop_memory_count_work (gsize frame_size)
{
  return (guint64) 4 * frame_size;
}

guint64
gst_vloop_memory_count_process (gsize frame_size, guint64 codec_size)
{
  return 80 * MIB + gst_vloop_memory_count_work (frame_size) + codec_size;
}

guint64
gst_vloop_memory_count_decoder (gsize frame_size, guint n_threads)
{
  /* As libavcodec chooses them. */
  if (n_threads == 0)
    n_threads = MIN (g_get_num_processors () + 1, 16);
  return (guint64) frame_size * (7 + n_threads);
}

/* A sign's solver has only a part of the limit, and its user knows only the
 * whole. */
static gdouble
get_whole (guint64 part)
{
  const gchar *text = g_getenv ("VLOOP_MEMORY_SHARE");
  guint64 percent = 100;

  if (text != NULL)
    g_ascii_string_to_unsigned (text, 10, 1, 100, &percent, NULL);
  return 100 * (gdouble) part / (gdouble) percent;
}

gboolean
gst_vloop_memory_check_need (guint64 max_bytes, guint64 need, GError **error)
{
  const guint64 limit = max_bytes > 0 ? max_bytes
                                      : gst_vloop_memory_get_allowed ();
  const guint least = (guint) ceil (GST_VLOOP_MIB (get_whole (need)));

  if (need <= limit)
    return TRUE;
  if (max_bytes > 0)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("%s is %.1f MiB, but this takes at least %u MiB."),
        gst_vloop_name_setting ("max-memory"),
        GST_VLOOP_MIB (get_whole (limit)), least);
  return gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
      _ ("The system allows %.1f MiB of memory, but this takes at least %u "
         "MiB."),
      GST_VLOOP_MIB (limit), least);
}

void
gst_vloop_memory_set_error (GError **error)
{
  const gint reason = gst_vloop_pager_get_failure ();

  if (reason == 0)
    gst_vloop_fail (
        error, GST_VLOOP_ERROR_MEMORY, _ ("The system is out of memory."));
  else if (reason == ENODEV)
    gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("%s is used up, and XDG_CACHE_HOME is not a writable folder on a "
           "disk."),
        gst_vloop_name_setting ("max-memory"));
  else if (reason == ENOSPC)
    gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("%s is used up, and the cache on disk cannot grow: it leaves the "
           "last 256 MiB free. Make room, or set XDG_CACHE_HOME to a folder on "
           "another disk."),
        gst_vloop_name_setting ("max-memory"));
  else
    gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("%s is used up, and the cache on disk cannot grow: %s."),
        gst_vloop_name_setting ("max-memory"), g_strerror (reason));
}
