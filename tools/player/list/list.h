/* Reads the text of a playlist: M3U, PLS or XSPF.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#define VLOOP_LIST_MAX_BYTES (1 << 20)

typedef struct
{
  /* A path or URI as it was written: UTF-8, or the bytes of some code page. */
  gchar *location;
  GstClockTime time; /* 0 if there is none. */
  gchar *settings; /* As "name=value", one to a line; or %NULL. */
  guint line; /* Where those begin. */
} VloopListEntry;

typedef struct
{
  GArray *entries; /* VloopListEntry */
  GPtrArray *problems; /* A sentence for each line that was passed over. */
} VloopList;

/* Tells the format by @data, and looks at nothing else. */
VloopList *vloop_list_parse (const guint8 *data, gsize size, GError **error);
void vloop_list_free (VloopList *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopList, vloop_list_free)

/* The text of a list or of a file like one, in UTF-8 unless it was in some code
 * page. */
gchar *vloop_list_decode (const guint8 *data, gsize size, GError **error);

/* Cuts the next line off @rest, without the space round it. Returns %NULL at
 * the end. */
gchar *vloop_list_take_line (gchar **rest);

/* For the readers of the formats. */

gchar *vloop_list_trim (gchar *line);
gboolean vloop_list_has_tag (const gchar *line, const gchar *tag);

/* Takes what @entry holds, and empties it. */
void vloop_list_add (VloopList *self, VloopListEntry *entry);
void vloop_list_entry_clear (gpointer entry);

/* @text is a number of @unit. */
void vloop_list_read_time (VloopList *self, VloopListEntry *entry,
    const gchar *text, GstClockTime unit, guint line);
/* @text is "name=value,name=value". */
void vloop_list_read_settings (
    VloopListEntry *entry, const gchar *text, guint line);
void vloop_list_complain (VloopList *self, guint line, const gchar *sentence);

gboolean vloop_list_read_m3u (VloopList *self, gchar *text, GError **error);
void vloop_list_read_pls (VloopList *self, gchar *text);
gboolean vloop_list_read_xspf (
    VloopList *self, const gchar *text, GError **error);
