/* One thing to show, as it was at one moment.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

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
  VloopItemKind kind;
  gboolean cannot_be_cached;

  /*< private >*/
  gchar *path; /* The local file behind it, or %NULL. */
  gint64 seen_at, changed_at, retry_at;
  gboolean is_whole;
  guint n_failures;
} VloopItem;

/* Text that differs once the file at @path has been written to, and is the same
 * after a reboot. Empty if there is no such file. */
gchar *vloop_stamp (const gchar *path);

VloopItem *vloop_item_new (const gchar *source);
VloopItem *vloop_item_ref (VloopItem *item);
void vloop_item_unref (VloopItem *item);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopItem, vloop_item_unref)

/* It is a camera, or a URI with no local file behind it. */
gboolean vloop_item_is_remote (const VloopItem *item);

gboolean vloop_item_has_changed (const VloopItem *item);

/* Takes the file for whole, without waiting to see whether it grows. */
void vloop_item_trust (VloopItem *item);

/* Nobody is writing it, and it has not failed lately. */
gboolean vloop_item_is_usable (VloopItem *item);

/* Puts it aside, for longer each time. Returns whether this is the first. */
gboolean vloop_item_fail (VloopItem *item);
gboolean vloop_item_has_failed (const VloopItem *item);
void vloop_item_succeed (VloopItem *item);
