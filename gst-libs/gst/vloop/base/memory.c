/* How much memory may be used.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "memory.h"

#include <gst/vloop/error.h>
#include <sys/resource.h>
#include <unistd.h>

#include "i18n.h"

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

void
gst_vloop_memory_set_error (GError **error)
{
  g_set_error_literal (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_MEMORY,
      _ ("The system is out of memory."));
}
