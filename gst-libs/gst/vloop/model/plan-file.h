/* The file that any kind of plan is saved in. docs/reference/files.md has its
 * layout. SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/clip.h>

#define GST_VLOOP_PLAN_FILE_VERSION 1
/* Of the contents, before they are compressed. */
#define GST_VLOOP_PLAN_FILE_MAX_BYTES (256 << 20)

/* What a file holds. After reading, the three variants have the right types,
 * but what is in them is not to be trusted: see archive.h. */
typedef struct
{
  gchar *kind; /* Says what @data means, such as "loop". */
  GVariant *clips; /* a(uuuuut): a fingerprint of each. */
  GVariant *settings; /* a{sv}: those that the plan depends on. */
  GVariant *data; /* a{sv} */
} GstVloopPlanFile;

/* Floating variants are taken. %NULL stands for an empty one. */
GstVloopPlanFile *gst_vloop_plan_file_new (
    const gchar *kind, GVariant *clips, GVariant *settings, GVariant *data);
void gst_vloop_plan_file_free (GstVloopPlanFile *file);

GBytes *gst_vloop_plan_file_pack (const GstVloopPlanFile *file, GError **error);

/* Takes any bytes at all. Fails with GST_VLOOP_ERROR_BAD_PLAN, and a message
 * about the file @name, unless they are a whole plan of a known version. */
GstVloopPlanFile *gst_vloop_plan_file_unpack (
    GBytes *bytes, const gchar *name, GError **error);

/* Whether a file that begins with these bytes is a plan, or the start of one.
 */
gboolean gst_vloop_plan_file_has_magic (const guint8 *head, gsize size);

/* For a loader that finds the data wrong. */
void gst_vloop_plan_file_set_damaged (GError **error, const gchar *name);
void gst_vloop_plan_file_set_foreign (GError **error, const gchar *name);

/* plan-file-io.c */

/* Fails as unpacking does, or with a G_FILE_ERROR: G_FILE_ERROR_NOENT if there
 * is no such file. */
GstVloopPlanFile *gst_vloop_plan_file_read (const gchar *path, GError **error);

/* Whole or not at all, and on the disk when this returns. A symbolic link is
 * followed. Nothing but another plan is ever replaced. */
gboolean gst_vloop_plan_file_write (
    const GstVloopPlanFile *file, const gchar *path, GError **error);

/* Whether there is a plan at @path, or nothing. */
gboolean gst_vloop_plan_file_may_replace (const gchar *path, GError **error);

/* Whether two paths lead to one file, or would once it is written. */
gboolean gst_vloop_plan_file_is_same (const gchar *path, const gchar *other);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPlanFile, gst_vloop_plan_file_free)
