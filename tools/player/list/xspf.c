/* Reads an XSPF playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "list.h"

typedef struct
{
  VloopList *list;
  VloopListEntry entry;
  GString *text; /* Of the element that is open. */
  gboolean is_playlist, is_own_meta;
} Reader;

static void
on_start (GMarkupParseContext *context, const gchar *name, const gchar **keys,
    const gchar **values, gpointer data, GError **error)
{
  Reader *self = data;

  self->is_playlist |= g_str_equal (name, "trackList");
  self->is_own_meta = g_str_equal (name, "meta") &&
      g_strcmp0 (keys[0], "rel") == 0 && g_str_equal (values[0], "vloop");
  g_string_truncate (self->text, 0);
}

static void
on_text (GMarkupParseContext *context, const gchar *text, gsize length,
    gpointer data, GError **error)
{
  g_string_append_len (((Reader *) data)->text, text, (gssize) length);
}

static void
on_end (GMarkupParseContext *context, const gchar *name, gpointer data,
    GError **error)
{
  Reader *self = data;
  VloopListEntry *entry = &self->entry;
  const GSList *parent =
      g_markup_parse_context_get_element_stack (context)->next;
  g_autofree gchar *text = g_strstrip (
      g_strdelimit (g_strdup (self->text->str), "\r\n", ' '));
  gint line;

  g_markup_parse_context_get_position (context, &line, NULL);
  if (g_str_equal (name, "track") && entry->location != NULL) {
    vloop_list_add (self->list, entry);
  } else if (g_str_equal (name, "track")) {
    vloop_list_complain (self->list, line, _ ("This track has no location."));
    vloop_list_entry_clear (entry);
    entry->time = 0;
  } else if (parent == NULL || !g_str_equal (parent->data, "track")) {
    return;
  } else if (g_str_equal (name, "location") && entry->location == NULL &&
      *text != '\0') {
    entry->location = g_steal_pointer (&text);
  } else if (g_str_equal (name, "duration")) {
    vloop_list_read_time (self->list, entry, text, GST_MSECOND, line);
  } else if (self->is_own_meta) {
    vloop_list_read_settings (entry, text, line);
  }
}

gboolean
vloop_list_read_xspf (VloopList *list, const gchar *text, GError **error)
{
  static const GMarkupParser parser = {
    .start_element = on_start, .end_element = on_end, .text = on_text
  };
  g_autoptr (GString) buffer = g_string_new (NULL);
  Reader self = { .list = list, .text = buffer };
  g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (
      &parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &self, NULL);
  g_autofree gchar *western = g_utf8_validate (text, -1, NULL)
      ? NULL
      : g_convert (text, -1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
  g_autoptr (GError) cause = NULL;

  if (g_markup_parse_context_parse (
          context, western ? western : text, -1, &cause))
    g_markup_parse_context_end_parse (context, &cause);
  vloop_list_entry_clear (&self.entry);
  if (!self.is_playlist)
    return gst_vloop_fail_in (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        _ ("This is XML, but not an XSPF playlist."));
  /* What came before the fault can play. */
  if (cause != NULL)
    g_ptr_array_add (list->problems,
        g_strdup_printf (_ ("The rest is passed over: %s"), cause->message));
  return TRUE;
}
