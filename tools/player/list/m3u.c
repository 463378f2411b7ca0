/* Reads an M3U playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "list.h"

#define INFO "#EXTINF:"
#define SETTINGS "#EXTVLOOP:"

gboolean
vloop_list_read_m3u (VloopList *self, gchar *text, GError **error)
{
  VloopListEntry entry = { 0 };
  const gchar *line;

  for (guint n = 1; (line = vloop_list_take_line (&text)) != NULL; n++) {
    if (vloop_list_has_tag (line, "#EXT-X-TARGETDURATION") ||
        vloop_list_has_tag (line, "#EXT-X-STREAM-INF")) {
      vloop_list_entry_clear (&entry);
      g_set_error_literal (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
          _ ("This is an HLS stream's index, not a list of clips."));
      return FALSE;
    }
    if (vloop_list_has_tag (line, INFO)) {
      vloop_list_read_time (self, &entry, line + strlen (INFO), GST_SECOND, n);
    } else if (vloop_list_has_tag (line, SETTINGS)) {
      vloop_list_read_settings (&entry, line + strlen (SETTINGS), n);
    } else if (vloop_list_has_tag (line, "#EXTVLOOP")) {
      vloop_list_complain (
          self, n, _ ("Write #EXTVLOOP:name=value, with the colon."));
    } else if (*line != '#' && *line != '\0') {
      entry.location = g_strdup (line);
      vloop_list_add (self, &entry);
    }
  }
  if (entry.settings != NULL)
    vloop_list_complain (self, entry.line,
        _ ("These settings belong before an entry, and none follows."));
  vloop_list_entry_clear (&entry);
  return TRUE;
}
