/* Numbered output files, which appear whole and together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "outseries.h"

#include <errno.h>
#include <gst/vloop/base/numbering.h>
#include <gst/vloop/base/temporary.h>
#include <unistd.h>

#include "outfile.h"
#include "scratch.h"

#define FIRST_NUMBER 1

struct _VloopOutseries
{
  GstVloopNumbering *numbering;
  gboolean force;
  gchar *folder, *temporary;
  gint n_files;
  guint64 size;
};

static gboolean
check (const VloopOutseries *self, gint number, GError **error)
{
  g_autofree gchar *path = gst_vloop_numbering_get_path (
      self->numbering, number);

  return vloop_check_target (path, path, self->force, error);
}

VloopOutseries *
vloop_outseries_new (const gchar *pattern, gboolean force, GError **error)
{
  VloopOutseries *self = g_new0 (VloopOutseries, 1);

  self->numbering = gst_vloop_numbering_new (pattern);
  self->force = force;
  self->folder = g_path_get_dirname (pattern);

  g_autoptr (GArray) taken = gst_vloop_numbering_list (self->numbering);
  gboolean is_ok = check (self, FIRST_NUMBER, error);
  for (guint i = 0; is_ok && i < taken->len; i++)
    is_ok = check (self, g_array_index (taken, gint, i), error);
  if (is_ok &&
      (self->temporary = vloop_scratch_create_folder (self->folder)) == NULL)
    is_ok = vloop_fail_to_write (pattern, errno, error);
  if (!is_ok)
    g_clear_pointer (&self, vloop_outseries_free);
  return self;
}

void
vloop_outseries_free (VloopOutseries *self)
{
  g_clear_pointer (&self->temporary, vloop_scratch_remove);
  gst_vloop_numbering_free (self->numbering);
  g_free (self->folder);
  g_free (self);
}

gboolean
vloop_outseries_add (VloopOutseries *self, const guint8 *data, gsize size)
{
  g_autofree gchar *target = gst_vloop_numbering_get_path (
      self->numbering, FIRST_NUMBER + self->n_files);
  const gint fd = vloop_scratch_add (self->temporary, self->n_files++);

  if (fd < 0)
    return FALSE;
  vloop_inherit_mode (target, fd);
  self->size += size;
  if (gst_vloop_write_all (fd, data, size) && fsync (fd) == 0)
    return close (fd) == 0;

  const gint reason = errno;
  close (fd);
  errno = reason;
  return FALSE;
}

guint64
vloop_outseries_get_size (const VloopOutseries *self)
{
  return self->size;
}

guint
vloop_outseries_count_others (const VloopOutseries *self)
{
  g_autoptr (GArray) taken = gst_vloop_numbering_list (self->numbering);
  guint n = 0;

  for (guint i = 0; i < taken->len; i++)
    n += (guint) (g_array_index (taken, gint, i) - FIRST_NUMBER) >=
        (guint) self->n_files;
  return n;
}

gboolean
vloop_outseries_close (VloopOutseries *self, GError **error)
{
  gboolean is_ok = TRUE;

  for (gint i = 0; is_ok && i < self->n_files; i++)
    is_ok = check (self, FIRST_NUMBER + i, error);
  return is_ok;
}

gboolean
vloop_outseries_commit (VloopOutseries *self, GError **error)
{
  for (gint i = 0; i < self->n_files; i++) {
    g_autofree gchar *from = g_strdup_printf ("%s/%d", self->temporary, i);
    g_autofree gchar *to = gst_vloop_numbering_get_path (
        self->numbering, FIRST_NUMBER + i);

    if (!vloop_rename (from, to, self->force))
      return vloop_fail_to_write (to, errno, error);
  }
  vloop_sync_folder (self->folder);
  return TRUE;
}
