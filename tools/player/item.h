/* A file, URI or camera in the playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "list/hours.h"
#include "player-options.h"

/* After a file's name, that of the file with its settings. */
#define VLOOP_SETTINGS_SUFFIX ".ini"

typedef enum
{
  VLOOP_ITEM_FILE,
  VLOOP_ITEM_COMPACT, /* A file with a compact plan beside it. */
  VLOOP_ITEM_URI, /* A clip elsewhere, or one with parameters. */
  VLOOP_ITEM_CAMERA,
} VloopItemKind;

/* A file that changes becomes another item. */
typedef struct
{
  gchar *source; /* An absolute path, or a URI. */
  gchar *name; /* For messages: UTF-8, and without a password. */
  gchar *stamp; /* From vloop_stamp(). */
  /* The command's, or its own: then the mode, model, solver, solver_args and
   * dissolve may differ. They live as long as the item. */
  const VloopPlayerOptions *options;
  VloopItemKind kind;
  gchar *path; /* The local file behind it; %NULL if it is remote. */
  GstClockTime time; /* From its settings; 0 if they give none. */
  VloopHours *hours; /* Likewise; or %NULL. */

  gboolean cannot_be_cached;
  gboolean is_complete; /* Nobody is writing the file any more. */
  guint n_failures; /* Since it last played. */
  gchar *failure; /* Why it last failed since then; or %NULL. */

  /*< private >*/
  VloopPlayerOptions *own_options;
  GstClockTime duration; /* 0 until it has been looked for. */
  gint64 seen_at, changed_at, retry_at;
} VloopItem;

/* Text that differs once the file at @path has been written to, and is the same
 * after a reboot. Empty if there is no such file. */
gchar *vloop_stamp (const gchar *path);

VloopItem *vloop_item_new (const gchar *source);
VloopItem *vloop_item_ref (VloopItem *item);
void vloop_item_unref (VloopItem *item);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopItem, vloop_item_unref)

gboolean vloop_item_has_changed (const VloopItem *item);

/* Nobody is writing it, and it has not failed lately. */
gboolean vloop_item_is_usable (VloopItem *item);

/* Makes it unusable for a while, which grows with each failure. */
void vloop_item_fail (VloopItem *item, const gchar *cause);

/* Has it tried again at once. */
void vloop_item_forgive (VloopItem *item);

/* Of a local file, which is opened the first time; %GST_CLOCK_TIME_NONE for a
 * picture, and if that does not tell. */
GstClockTime vloop_item_get_duration (VloopItem *item);

/* item-settings.c */

/* Gives it @options, changed by the file beside it and then by @settings, which
 * are lines of "name=value" or %NULL. Those came from the line @line of the
 * list at the path @list. Each that is wrong gets a warning, and is left out.
 */
void vloop_item_configure (VloopItem *item, const VloopPlayerOptions *options,
    const gchar *settings, const gchar *list, guint line);
