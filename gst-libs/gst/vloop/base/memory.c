/* The memory policy: how much each part may take.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "memory.h"

#include <gst/vloop/error.h>
#include <sys/resource.h>
#include <unistd.h>

#include "i18n.h"

#define MIB ((guint64) 1 << 20)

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

guint64
gst_vloop_memory_get_default_budget (void)
{
  guint64 allowed = (guint64) sysconf (_SC_PHYS_PAGES) * sysconf (_SC_PAGESIZE);
  g_autofree gchar *membership = NULL;
  struct rlimit limit;

  if (g_file_get_contents ("/proc/self/cgroup", &membership, NULL, NULL)) {
    guint64 cgroup = gst_vloop_memory_get_cgroup_limit (
        "/sys/fs/cgroup", membership);

    allowed = MIN (allowed, cgroup);
  }
  if (getrlimit (RLIMIT_AS, &limit) == 0)
    allowed = MIN (allowed, limit.rlim_cur);
  if (getrlimit (RLIMIT_DATA, &limit) == 0)
    allowed = MIN (allowed, limit.rlim_cur);
  return MIN (allowed, G_MAXSIZE) / 2;
}

guint64
gst_vloop_memory_get_budget (guint64 max_bytes)
{
  return max_bytes > 0 ? max_bytes : gst_vloop_memory_get_default_budget ();
}

/* Leaves room to solve and play the clip. One more proxy frame for each, and
 * 128 once over, cover the cost tables and the Poisson grids at the usual
 * effort. Three frames are on their way out. */
guint64
gst_vloop_memory_count_clip_frames (
    guint64 max_bytes, gsize frame_size, gsize proxy_size)
{
  const guint64 budget = gst_vloop_memory_get_budget (max_bytes);
  const guint64 stored = (guint64) frame_size + proxy_size;
  const guint64 fixed = 3 * stored + (guint64) 128 * proxy_size;

  return (budget - MIN (fixed, budget)) / (stored + proxy_size);
}

/* The clip is freed once its scene is made, so they need not fit together. */
gboolean
gst_vloop_memory_fits_scene (guint64 max_bytes, guint64 size)
{
  return size <= gst_vloop_memory_get_budget (max_bytes);
}

/* On top of the budget, so that audio never shortens a clip. */
guint64
gst_vloop_memory_get_audio_share (guint64 max_bytes)
{
  return gst_vloop_memory_get_budget (max_bytes) / 16;
}

/* The ring, the clip being solved and the loop on show are held at once. */
guint64
gst_vloop_memory_get_live_share (guint64 max_bytes)
{
  return MAX (gst_vloop_memory_get_budget (max_bytes) / 3, 1);
}

/* The rest is for solving, and for the pages that are read back. */
guint64
gst_vloop_memory_get_pager_share (guint64 max_bytes)
{
  return 0.6 * (gdouble) gst_vloop_memory_get_budget (max_bytes);
}

/* It comes out of what the pager leaves, and only saves time. */
guint64
gst_vloop_memory_get_flow_cache_share (guint64 max_bytes)
{
  return MIN (gst_vloop_memory_get_budget (max_bytes) / 8, 384 * MIB);
}

/* The rest is for the proxy and the solver. */
guint64
gst_vloop_memory_get_input_share (guint64 max_bytes)
{
  return 0.8 * (gdouble) gst_vloop_memory_get_budget (max_bytes);
}

/* With the codecs' own memory, as much of 4K as fits in 2.1 GB. */
guint64
gst_vloop_memory_get_whole_input_limit (void)
{
  return 1450 * MIB;
}

/* Seven seconds of 1080p at 30 frames a second, which is enough for a loop. */
guint64
gst_vloop_memory_get_input_window_size (void)
{
  return 650 * MIB;
}

void
gst_vloop_memory_set_error (GError **error)
{
  g_set_error_literal (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_MEMORY,
      _ ("The system is out of memory."));
}
