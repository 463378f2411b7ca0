/* A small file that is read again when it changes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "watched.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <stdio.h>

#include "../cli/failure.h"
#include "item.h"
#include "list/list.h"
#include "locate.h"

void
vloop_watched_clear (VloopWatched *self)
{
  g_clear_pointer (&self->read_stamp, g_free);
  g_clear_pointer (&self->seen_stamp, g_free);
}

gboolean
vloop_watched_poll (VloopWatched *self, const gchar *path)
{
  g_autofree gchar *before = self->seen_stamp;

  self->seen_stamp = vloop_stamp (path);
  return g_strcmp0 (before, self->seen_stamp) == 0 &&
      g_strcmp0 (self->seen_stamp, self->read_stamp) != 0;
}

GBytes *
vloop_watched_read (VloopWatched *self, const gchar *path, GError **error)
{
  g_autofree guint8 *data = g_malloc (VLOOP_LIST_MAX_BYTES + 1);

  if (self != NULL) {
    g_free (self->read_stamp);
    self->read_stamp = vloop_stamp (path);
  }
  if (!vloop_check_file (path, error))
    return NULL;

  FILE *file = fopen (path, "rbe");
  const gsize size = file ? fread (data, 1, VLOOP_LIST_MAX_BYTES + 1, file) : 0;
  const gint reason = file == NULL || ferror (file) ? errno : 0;
  if (file != NULL)
    fclose (file);
  if (reason == 0)
    return g_bytes_new (data, size);
  vloop_fail (error, path, _ ("Cannot read: %s."), g_strerror (reason));
  return NULL;
}

gchar *
vloop_watched_read_text (VloopWatched *self, const gchar *path, GError **error)
{
  g_autoptr (GBytes) bytes = vloop_watched_read (self, path, error);
  g_autoptr (GError) cause = NULL;
  gchar *text = bytes ? vloop_list_decode (g_bytes_get_data (bytes, NULL),
                            g_bytes_get_size (bytes), &cause)
                      : NULL;

  if (cause != NULL)
    vloop_fail (error, path, "%s", cause->message);
  return text;
}
