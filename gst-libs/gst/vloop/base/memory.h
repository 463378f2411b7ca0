/* The memory policy: how much each part may take.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

#define GST_VLOOP_MIB(bytes) ((gdouble) (bytes) / (1024 * 1024))

/* Sizes that bear on the result, and so do not depend on any limit: the most of
 * a file's frames that is read whole; the window that is read of a larger file,
 * which is seven seconds of 1080p at 30 frames a second; the frames of a
 * texture or a panorama, past which they are thinned or the best part is taken;
 * the tables for blending a loop; and a clip's audio. */
#define GST_VLOOP_MAX_WHOLE_INPUT ((guint64) 1450 << 20)
#define GST_VLOOP_INPUT_WINDOW ((guint64) 650 << 20)
#define GST_VLOOP_MAX_LONG_INPUT ((guint64) 12 << 30)
#define GST_VLOOP_MAX_BLEND_TABLES ((guint64) 4 << 30)
#define GST_VLOOP_MAX_AUDIO ((guint64) 768 << 20)

/* What the machine, the cgroup and the resource limits allow; and half of that.
 */
guint64 gst_vloop_memory_get_allowed (void);
guint64 gst_vloop_memory_get_default_budget (void);

/* The most that the process has had resident, or 0 if that is not known. */
guint64 gst_vloop_memory_get_peak (void);

/* The tightest limit on the cgroups listed in @membership (the text of
 * /proc/self/cgroup) and their parents under @root, or G_MAXUINT64. */
guint64 gst_vloop_memory_get_cgroup_limit (
    const gchar *root, const gchar *membership);

/* Below, @max_bytes is the setting "max-memory", where 0 is the default. */
guint64 gst_vloop_memory_get_budget (guint64 max_bytes);

/* What cannot go to the disk, with frames of @frame_size: the work on them; a
 * whole process that does it, with a decoder or an encoder of @codec_size; and
 * a decoder. */
guint64 gst_vloop_memory_count_work (gsize frame_size);
guint64 gst_vloop_memory_count_process (gsize frame_size, guint64 codec_size);
guint64 gst_vloop_memory_count_decoder (gsize frame_size, guint n_threads);

/* Fails, and names the least that would do, if a job that takes @need bytes
 * even with the disk's help is past the limit. */
gboolean gst_vloop_memory_check_need (
    guint64 max_bytes, guint64 need, GError **error);

/* How many bytes of frames can be mapped, whether in memory or on the disk. */
guint64 gst_vloop_memory_get_address_space (void);

/* How many of a clip's frames @n_bytes hold. @frame_size is 0 if it keeps only
 * the proxy. */
guint64 gst_vloop_memory_count_clip_frames (
    guint64 n_bytes, gsize frame_size, gsize proxy_size);

/* The least limit whose live share holds a frame. */
guint64 gst_vloop_memory_count_live (gsize frame_size, gsize proxy_size);

/* Whether a scene keeps a pass, with which it would hold @size bytes. */
gboolean gst_vloop_memory_fits_scene (guint64 max_bytes, guint64 size);

/* In bytes: a live source's ring, and the flow between views that is cached. */
guint64 gst_vloop_memory_get_live_share (guint64 max_bytes);
guint64 gst_vloop_memory_get_flow_cache_share (guint64 max_bytes);

/* Reports why an allocation failed: the system or the disk had no room. */
void gst_vloop_memory_set_error (GError **error);

/* The same unless @is_allocated, which it returns. */
static inline gboolean
gst_vloop_memory_check (gboolean is_allocated, GError **error)
{
  if (!is_allocated)
    gst_vloop_memory_set_error (error);
  return is_allocated;
}
