/* How the camera moved, judged by the background.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>

#include "registration.h"

/* All in pixels of the proxy. */
typedef struct
{
  /* The frames in which the background was followed; none if there is no
   * background, as in a picture of nothing but water. */
  gint first, n_frames;
  gint step, middle; /* Frame t is the proxy's frame t * step. */
  gfloat shake; /* How far the background strays from its mean place (RMS). */
  gfloat jitter; /* The same, but from a straight, even path. */
  gfloat residual; /* How far its points stray from those views. */
  gfloat reach; /* The share of the width or height that they span. */
  gfloat glide; /* The distance moved, if all was one even slide; else 0. */

  /* For each frame of the clip: from the middle frame's view to its own. */
  GstVloopHomography views[];
} GstVloopCamera;

/* A quick look at a few frames. %TRUE if enough of the picture stays within
 * @tolerance of its place; @shake is then how near. */
gboolean gst_vloop_camera_is_fixed (
    const GstVloopProxy *proxy, gfloat tolerance, gfloat *shake);

/* Looks at every @step-th frame, and numbers them as if there were no others.
 */
GstVloopCamera *gst_vloop_camera_new (
    const GstVloopProxy *proxy, gint step, GstVloopJob *job, GError **error);

/* Whether the views are those of a subject, judged by places all over the
 * picture. Corners cannot tell where the background is blurred or plain, but
 * such a background is worse off for being moved. */
gboolean gst_vloop_camera_follows_subject (
    const GstVloopCamera *camera, const GstVloopProxy *proxy);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopCamera, g_free)
