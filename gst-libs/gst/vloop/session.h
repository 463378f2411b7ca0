/* From files to the frames of an endless picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/gst.h>
#include <gst/vloop/error.h>

G_BEGIN_DECLS

/**
 * GstVloopSession:
 *
 * Reads sources, solves, and gives any frame of the result. Its settings are
 * properties: those of its mode's element that bear on the picture, and a few
 * for reading. All but a sprite can be retimed, by `speed`, `output-framerate`,
 * `output-duration` and `pause-duration`: the caps, length, frames and sound
 * then follow.
 *
 * Solving has three stages: the clip, the plan and the scene. A change of a
 * setting makes one of them stale, and the next gst_vloop_session_solve()
 * begins there. A property that an element lets change while it plays, such as
 * `dynamism`, needs no solving. All functions may be called from any thread.
 *
 * Since: 0.2
 */
typedef struct _GstVloopSession GstVloopSession;
typedef struct _GstVloopSessionClass GstVloopSessionClass;

/**
 * GstVloopSession::progress:
 * @session: the session
 * @done: from 0 to 1
 * @text: what is being done, in the user's language
 *
 * Emitted on the thread that solves.
 */

/**
 * GstVloopSession::warning:
 * @session: the session
 * @warning: in one of GStreamer's domains, as an element would post it
 *
 * Emitted on a thread that reads, solves or renders.
 */

/**
 * GstVloopSession::report:
 * @session: the session
 * @report: what an element would post as an element message; or a
 *     `vloop-change`, whose `code` and `text` tell of a change that nobody
 * asked for
 *
 * Emitted on the thread that solves or renders.
 */

/**
 * GstVloopSessionMode:
 * @GST_VLOOP_SESSION_LOOP: a loop, as vloopsolve makes
 * @GST_VLOOP_SESSION_TEXTURE: a video texture, as videotexture makes
 * @GST_VLOOP_SESSION_SPRITE: a sprite, as videosprite makes
 * @GST_VLOOP_SESSION_PANORAMA: a panorama, as panostitch makes
 * @GST_VLOOP_SESSION_VIEWS: a scene of several views, as viewinterp makes
 *
 * Since: 0.2
 */
typedef enum
{
  GST_VLOOP_SESSION_LOOP,
  GST_VLOOP_SESSION_TEXTURE,
  GST_VLOOP_SESSION_SPRITE,
  GST_VLOOP_SESSION_PANORAMA,
  GST_VLOOP_SESSION_VIEWS,
} GstVloopSessionMode;

#define GST_TYPE_VLOOP_SESSION (gst_vloop_session_get_type ())
#ifndef __GI_SCANNER__
#define GST_VLOOP_SESSION(object) \
  (G_TYPE_CHECK_INSTANCE_CAST (object, GST_TYPE_VLOOP_SESSION, GstVloopSession))
#define GST_IS_VLOOP_SESSION(object) \
  (G_TYPE_CHECK_INSTANCE_TYPE (object, GST_TYPE_VLOOP_SESSION))
#endif
GST_VLOOP_API GType gst_vloop_session_get_type (void);

/**
 * gst_vloop_session_new:
 *
 * Returns: (transfer full): a session that makes the loop that the command
 *     `vloop` makes
 * Since: 0.2
 */
GST_VLOOP_API GstVloopSession *gst_vloop_session_new (void);

/**
 * gst_vloop_session_new_with_mode:
 * @mode: what to make
 *
 * Returns: (transfer full): a session
 * Since: 0.2
 */
GST_VLOOP_API GstVloopSession *gst_vloop_session_new_with_mode (
    GstVloopSessionMode mode);

/**
 * gst_vloop_session_add_source:
 * @session: a session
 * @location: (type filename): a path, numbered images such as frame%04d.png, or
 *     a URI
 *
 * Nothing is read yet. Only views are made of more than one source.
 *
 * Since: 0.2
 */
GST_VLOOP_API void gst_vloop_session_add_source (
    GstVloopSession *session, const gchar *location);

/**
 * gst_vloop_session_clear_sources:
 * @session: a session
 *
 * Since: 0.2
 */
GST_VLOOP_API void gst_vloop_session_clear_sources (GstVloopSession *session);

/**
 * gst_vloop_session_set_mask:
 * @session: a session
 * @pixels: (nullable): a byte for each pixel, from black (0) to white, in rows
 *     with no padding; %NULL for none
 * @width: in pixels
 * @height: in pixels
 *
 * Takes the place of the image at `mask-location`. The mask must have the shape
 * of the picture, and is stretched to its size. A sprite has none.
 *
 * Since: 0.2
 */
GST_VLOOP_API void gst_vloop_session_set_mask (
    GstVloopSession *session, GBytes *pixels, gint width, gint height);

/**
 * gst_vloop_session_solve:
 * @session: a session
 * @cancellable: (nullable): stops the work from another thread
 * @error: in %GST_VLOOP_ERROR, or in one of GStreamer's domains if a source
 *     cannot be read; %G_IO_ERROR_CANCELLED; or %G_IO_ERROR_PENDING in a
 *     handler of a signal that solving emits
 *
 * Waits for any other thread that is solving, and does the stages that are
 * stale. Until that succeeds, frames are still those
 * of the last solution. A failure loses only the stage that failed. A setting
 * that changes meanwhile is only sure to count the next time.
 *
 * Returns: whether there is a solution
 * Since: 0.2
 */
GST_VLOOP_API gboolean gst_vloop_session_solve (
    GstVloopSession *session, GCancellable *cancellable, GError **error);

/**
 * gst_vloop_session_solve_async:
 * @session: a session
 * @cancellable: (nullable): stops the work
 * @callback: (scope async): called in the caller's main context
 * @user_data: (closure): for @callback
 *
 * Runs gst_vloop_session_solve() on another thread.
 *
 * Since: 0.2
 */
GST_VLOOP_API void gst_vloop_session_solve_async (GstVloopSession *session,
    GCancellable *cancellable, GAsyncReadyCallback callback,
    gpointer user_data);

/**
 * gst_vloop_session_solve_finish:
 * @session: a session
 * @result: what the callback got
 * @error: as for gst_vloop_session_solve()
 *
 * Returns: whether there is a solution
 * Since: 0.2
 */
GST_VLOOP_API gboolean gst_vloop_session_solve_finish (
    GstVloopSession *session, GAsyncResult *result, GError **error);

/**
 * gst_vloop_session_get_length:
 * @session: a session
 *
 * Returns: the frames in a pass, or in all that fill `output-duration`; 0 if
 *     the picture never repeats, or has not been solved
 * Since: 0.2
 */
GST_VLOOP_API guint64 gst_vloop_session_get_length (GstVloopSession *session);

/**
 * gst_vloop_session_get_caps:
 * @session: a session
 *
 * Returns: (transfer full) (nullable): the format of the frames, once solved
 * Since: 0.2
 */
GST_VLOOP_API GstCaps *gst_vloop_session_get_caps (GstVloopSession *session);

/**
 * gst_vloop_session_get_frame:
 * @session: a session that has been solved
 * @n: the frame's number, which may be past the first pass
 * @error: in %GST_VLOOP_ERROR
 *
 * Returns: (transfer full): the frame, with its caps and times
 * Since: 0.2
 */
GST_VLOOP_API GstSample *gst_vloop_session_get_frame (
    GstVloopSession *session, guint64 n, GError **error);

/**
 * gst_vloop_session_get_audio:
 * @session: a session
 * @start: from the start of frame 0
 * @stop: no earlier than @start
 *
 * Returns: (transfer full) (nullable): the sound between the two times, as
 *     interleaved floats; %NULL if there is no sound, or no memory for it
 * Since: 0.2
 */
GST_VLOOP_API GstSample *gst_vloop_session_get_audio (
    GstVloopSession *session, GstClockTime start, GstClockTime stop);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSession, gst_object_unref)

G_END_DECLS
