/* Solved loops on disk, a folder for each.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* An entry is written under another name, and renamed once all of it is on the
 * disk. Any number of processes may share the cache. */
typedef struct
{
  gchar *folder; /* It need not be writable. */
  guint64 max_bytes;
} VloopCache;

/* The path of the file @name in the entry @key, whether or not that exists. */
gchar *vloop_cache_get_path (
    const VloopCache *self, const gchar *key, const gchar *name);

/* Marks the entry as used, and makes it if need be. */
void vloop_cache_touch (VloopCache *self, const gchar *key);
void vloop_cache_remove (VloopCache *self, const gchar *key);

/* Removes what dead processes have left half written, and the entries that were
 * used longest ago until the rest fits. @kept is %NULL-terminated. */
void vloop_cache_trim (VloopCache *self, const gchar *const *kept);

typedef struct
{
  gchar *folder; /* %NULL if there is no draft. */
  gint lock;
} VloopCacheDraft;

gboolean vloop_cache_begin (
    VloopCache *self, VloopCacheDraft *draft, GError **error);
/* The files in @draft must have been flushed. @proof names the one that only a
 * finished entry has. */
gboolean vloop_cache_commit (VloopCache *self, VloopCacheDraft *draft,
    const gchar *key, const gchar *proof, GError **error);
/* Removes it, unless it was committed. */
void vloop_cache_draft_clear (VloopCacheDraft *draft);
