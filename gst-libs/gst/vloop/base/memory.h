/* The memory policy: how much each part may take.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

#define GST_VLOOP_MIB(bytes) ((gdouble) (bytes) / (1024 * 1024))

/* Half of what the machine, the cgroup and the resource limits allow. */
guint64 gst_vloop_memory_get_default_budget (void);

/* The tightest limit on the cgroups listed in @membership (the text of
 * /proc/self/cgroup) and their parents under @root, or G_MAXUINT64. */
guint64 gst_vloop_memory_get_cgroup_limit (
    const gchar *root, const gchar *membership);

/* Below, @max_bytes is the setting "max-memory", where 0 is the default. */
guint64 gst_vloop_memory_get_budget (guint64 max_bytes);

/* How many frames a clip may hold. @frame_size is 0 if it keeps only the proxy.
 */
guint64 gst_vloop_memory_count_clip_frames (
    guint64 max_bytes, gsize frame_size, gsize proxy_size);

/* Whether a scene may hold @size bytes, such as a rendered pass. */
gboolean gst_vloop_memory_fits_scene (guint64 max_bytes, guint64 size);

/* In bytes: a clip's audio; a live source's ring; the frames that a pager keeps
 * off the disk; and the flow between views that is cached. */
guint64 gst_vloop_memory_get_audio_share (guint64 max_bytes);
guint64 gst_vloop_memory_get_live_share (guint64 max_bytes);
guint64 gst_vloop_memory_get_pager_share (guint64 max_bytes);
guint64 gst_vloop_memory_get_flow_cache_share (guint64 max_bytes);

/* In bytes of frames, for choosing what to read of a file: the most that fits
 * the budget; the most that is read whole; and the window that is read of a
 * larger file. */
guint64 gst_vloop_memory_get_input_share (guint64 max_bytes);
guint64 gst_vloop_memory_get_whole_input_limit (void);
guint64 gst_vloop_memory_get_input_window_size (void);

/* Reports that the system refused an allocation. */
void gst_vloop_memory_set_error (GError **error);

/* The same unless @is_allocated, which it returns. */
static inline gboolean
gst_vloop_memory_check (gboolean is_allocated, GError **error)
{
  if (!is_allocated)
    gst_vloop_memory_set_error (error);
  return is_allocated;
}
