/* Locking the background, as if the camera stood on a tripod.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/motion/camera.h>
#include <math.h>

#include "align.h"
#include "prepare-private.h"

/* A camera that strays less, in the clip's pixels or in the proxy's, is fixed.
 */
#define FIXED 0.25f
#define FIXED_IN_PROXY 0.08f
/* What the views leave unexplained, as a share of the shake. More than the
 * first is foliage that sways; up to the second passes if it may be noise. */
#define RIGID 0.12f
#define RIGID_IN_NOISE 0.4f
#define NOISE 0.2f
/* What spans less of the picture is a subject on a plain background. */
#define MIN_REACH 0.5f
#define N_PROBES 12 /* Frames. */
/* An even slide across more of the picture is a pan, or clouds: it is meant. */
#define MEANT_GLIDE 0.02f
#define PAN_GLIDE 0.15f
/* Slow clouds also slide evenly, but for less than this share of what their
 * changes of shape leave unexplained. No hand is that steady. */
#define DRIFT_JITTER 1.4f
#define DRIFT_RATIO 4

/* Up to the first zoom the whole clip is kept; past the second, nothing is. */
#define FREE_ZOOM 1.12
#define MAX_ZOOM 1.35
#define MIN_DURATION (2 * GST_SECOND)
#define N_STARTS 200

#define CELL_SHIFT 4 /* In proxy pixels. */

typedef struct
{
  gdouble left, right, top, bottom;
} Box;

typedef struct
{
  gint first, n_frames;
  Box box; /* What all these frames saw. */
  gdouble zoom;
} Window;

typedef struct
{
  GstVloopClip *clip;
  GstVloopJob *job;
  gdouble width, height; /* Of the picture, in proxy pixels. */
  GstVloopHomography *views; /* From the output to each frame. */
  GstVloopAligner *aligner;
} Stabilizer;

static void
compose (GstVloopHomography *views, gint n, const GstVloopHomography *first)
{
  for (gint t = 0; t < n; t++)
    views[t] = gst_vloop_homography_multiply (&views[t], first);
}

/* The output is turned as the frames are on average. */
static void
level_views (GstVloopHomography *views, gint n)
{
  gdouble c = 0, s = 0;

  for (gint t = 0; t < n; t++) {
    c += views[t].m[0][0] + views[t].m[1][1];
    s += views[t].m[1][0] - views[t].m[0][1];
  }

  const gdouble length = sqrt (c * c + s * s);
  c /= length;
  s /= length;
  compose (views, n,
      &(GstVloopHomography){ { { c, s, 0 }, { -s, c, 0 }, { 0, 0, 1 } } });
}

static Box
get_seen (const Stabilizer *self, gint t)
{
  const GstVloopHomography back = gst_vloop_homography_invert (&self->views[t]);
  GstVloopPoint p[4];

  for (gint k = 0; k < 4; k++)
    p[k] = gst_vloop_homography_apply (&back,
        (GstVloopPoint){
            (k % 2 - 0.5) * self->width, (k < 2 ? -0.5 : 0.5) * self->height });
  return (Box){ MAX (p[0].x, p[2].x), MIN (p[1].x, p[3].x),
    MAX (p[0].y, p[1].y), MIN (p[2].y, p[3].y) };
}

/* A shorter clip loops worse, and a closer crop shows less: half the length is
 * worth about a fifth more zoom. */
static Window
choose_window (const Stabilizer *self, gint n, gint shortest)
{
  g_autofree Box *seen = g_new0 (Box, (guint) n);
  Window best = { 0 };
  gdouble highest = 0;

  for (gint t = 0; t < n; t++)
    seen[t] = get_seen (self, t);
  for (gint first = 0; first + shortest <= n; first += n / N_STARTS + 1) {
    Box box = seen[first];

    for (gint t = first; t < n; t++) {
      box = (Box){ MAX (box.left, seen[t].left), MIN (box.right, seen[t].right),
        MAX (box.top, seen[t].top), MIN (box.bottom, seen[t].bottom) };

      const gdouble shown = MIN ((box.right - box.left) / self->width,
          (box.bottom - box.top) / self->height);
      const gdouble worth = MIN (shown, 1 / FREE_ZOOM);
      const gint length = t - first + 1;
      if (!(shown >= 1 / MAX_ZOOM))
        break;
      if (length >= shortest && sqrt (length) * worth * worth > highest) {
        highest = sqrt (length) * worth * worth;
        best = (Window){ first, length, box, 1 / MIN (shown, 1) };
      }
    }
  }
  return best;
}

static void
fill_mesh (gint t, GstVloopMesh *mesh, gpointer data)
{
  const Stabilizer *self = data;
  const GstVloopProxy *proxy = self->clip->proxy;
  const gfloat scale = 1 << proxy->shift;

  for (gint i = 0; i < mesh->width * mesh->height; i++) {
    const GstVloopPoint p = {
      gst_vloop_mesh_get_place (mesh, i % mesh->width) / scale -
          proxy->inner_width / 2.0f,
      gst_vloop_mesh_get_place (mesh, i / mesh->width) / scale -
          proxy->inner_height / 2.0f,
    };
    const GstVloopPoint q = gst_vloop_homography_apply (&self->views[t], p);

    mesh->offsets[i] =
        (GstVloopOffset){ (q.x - p.x) * scale, (q.y - p.y) * scale };
  }
}

static void
warp_frame (guint t, guint worker, gpointer data)
{
  Stabilizer *self = data;
  const GstVloopProxy *proxy = self->clip->proxy;
  const GstVloopFrameStore *store = gst_vloop_clip_get_store (self->clip);
  g_autoptr (GstVloopFrame) old = gst_vloop_frame_store_acquire (store, t);
  g_autoptr (GstVloopFrame) warped = gst_vloop_frame_store_alloc (store, NULL);
  g_autoptr (GstVloopMesh)
      mesh = gst_vloop_mesh_new (proxy->width << proxy->shift,
          proxy->height << proxy->shift, proxy->shift + CELL_SHIFT);

  fill_mesh (t, mesh, self);
  if (self->aligner != NULL)
    gst_vloop_aligner_warp (self->aligner, worker, t, mesh);
  if (!gst_vloop_job_check_memory (self->job, warped != NULL))
    return;

  const GstVloopPicture src = gst_vloop_clip_wrap (self->clip, old);
  const GstVloopPicture dest = gst_vloop_clip_wrap (self->clip, warped);
  for (gint c = 0; c < src.n_components; c++)
    gst_vloop_warp_component (&dest.components[c], &src.components[c], mesh);
  if (!gst_vloop_clip_set_frame (self->clip, t, warped, NULL))
    gst_vloop_job_fail_for_memory (self->job);
}

static gboolean
warp_window (
    Stabilizer *self, const Window *window, gboolean is_local, GError **error)
{
  GstVloopClip *clip = self->clip;
  const Box *box = &window->box;
  const gdouble zoom = window->zoom * (is_local ? 1 + GST_VLOOP_MAX_WARP : 1);
  g_autoptr (GstVloopAligner) aligner = NULL;

  self->views += window->first;
  compose (self->views, window->n_frames,
      &(GstVloopHomography){ { { 1 / zoom, 0, (box->left + box->right) / 2 },
          { 0, 1 / zoom, (box->top + box->bottom) / 2 }, { 0, 0, 1 } } });
  if (is_local) {
    self->aligner = aligner = gst_vloop_aligner_new (clip->proxy,
        clip->proxy->shift + CELL_SHIFT, fill_mesh, self, self->job, error);
    if (aligner == NULL)
      return FALSE;
    clip->findings.reference = gst_vloop_aligner_get_reference (aligner);
  }
  clip->findings.stabilized = TRUE;
  clip->findings.zoom = zoom;
  return gst_vloop_job_run (
      self->job, window->n_frames, warp_frame, self, error);
}

static gboolean
is_camera (const GstVloopCamera *camera)
{
  return camera->n_frames > 0 && camera->reach > MIN_REACH &&
      camera->residual <
      camera->shake * (camera->residual < NOISE ? RIGID_IN_NOISE : RIGID);
}

static gboolean
is_drift (const GstVloopCamera *camera)
{
  return camera->jitter < DRIFT_JITTER * camera->residual &&
      camera->shake > DRIFT_RATIO * camera->jitter;
}

static gfloat
get_fixed_shake (const GstVloopProxy *proxy)
{
  return MAX (FIXED / (1 << proxy->shift), FIXED_IN_PROXY);
}

gboolean
gst_vloop_clip_begins_to_shake (const GstVloopClip *clip)
{
  const gfloat fixed = get_fixed_shake (clip->proxy);
  gfloat shake;

  if (gst_vloop_camera_is_fixed (clip->proxy, fixed, &shake))
    return FALSE;

  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopCamera)
      camera = gst_vloop_camera_new (clip->proxy, 1, job, NULL);
  return camera != NULL && is_camera (camera) && camera->shake >= fixed &&
      !is_drift (camera);
}

/* Follows the camera, but stops early and leaves @camera %NULL if a look at a
 * few frames shows that it does not shake. */
static gboolean
follow_if_shaky (GstVloopClip *clip, gfloat fixed, GstVloopCamera **camera,
    GstVloopJob *job, GError **error)
{
  const GstVloopProxy *proxy = clip->proxy;
  const gint n_frames = gst_vloop_clip_get_n_frames (clip);
  const gint step = n_frames / N_PROBES;
  gfloat shake;

  if (gst_vloop_camera_is_fixed (proxy, fixed, &shake)) {
    clip->findings.shake = shake * (1 << proxy->shift);
    return TRUE;
  }
  if (step > 1) {
    g_autoptr (GstVloopCamera)
        rough = gst_vloop_camera_new (proxy, step, job, error);

    if (rough == NULL)
      return FALSE;
    if (rough->n_frames * step >= n_frames && rough->reach > MIN_REACH &&
        (is_camera (rough) ? gst_vloop_camera_follows_subject (rough, proxy)
                           : rough->shake < MEANT_GLIDE * proxy->inner_width))
      return TRUE;
  }
  *camera = gst_vloop_camera_new (proxy, 1, job, error);
  return *camera != NULL;
}

gboolean
gst_vloop_clip_stabilize (GstVloopClip *clip, GstVloopStabilize mode,
    gboolean may_trim, GstVloopJob *job, GError **error)
{
  const GstVloopProxy *proxy = clip->proxy;
  const gint n_frames = gst_vloop_clip_get_n_frames (clip);
  const gdouble scale = 1 << proxy->shift;
  const gfloat fixed = get_fixed_shake (proxy);
  const gboolean is_auto = mode == GST_VLOOP_STABILIZE_AUTO;
  g_autoptr (GstVloopCamera) camera = NULL;

  /* A cut-out has no background to lock. */
  if (mode == GST_VLOOP_STABILIZE_OFF ||
      (is_auto && !gst_vloop_clip_is_opaque (clip)))
    return TRUE;
  if (is_auto ? !follow_if_shaky (clip, fixed, &camera, job, error)
              : (camera = gst_vloop_camera_new (proxy, 1, job, error)) == NULL)
    return FALSE;
  if (camera == NULL || camera->n_frames == 0)
    return TRUE;

  GST_DEBUG ("followed %d of %d frames: shake %g, jitter %g, residual %g, "
             "reach %g, glide %g",
      camera->n_frames, n_frames, camera->shake, camera->jitter,
      camera->residual, camera->reach, camera->glide);
  if (is_auto &&
      (!is_camera (camera) || gst_vloop_camera_follows_subject (camera, proxy)))
    return TRUE;

  const gdouble glide = camera->glide / proxy->inner_width;
  if (is_auto &&
      (camera->shake < fixed || glide > MEANT_GLIDE || is_drift (camera))) {
    clip->findings.pans |= glide > PAN_GLIDE;
    return TRUE;
  }
  clip->findings.shake = camera->shake * scale;

  Stabilizer self = { clip, job, clip->info.width / scale,
    clip->info.height / scale, camera->views + camera->first, NULL };
  const gint shortest = may_trim
      ? MIN ((guint64) n_frames * 2 / 3 + 1,
            gst_vloop_duration_to_frames (&clip->info, MIN_DURATION))
      : (guint64) n_frames;
  level_views (self.views, camera->n_frames);

  const Window window = choose_window (&self, camera->n_frames, shortest);
  /* Water that keeps its look for a few frames is no sign of a pan. */
  clip->findings.pans |= 2 * window.n_frames < n_frames &&
      camera->shake > MEANT_GLIDE * proxy->inner_width;
  if (window.n_frames == 0)
    return TRUE;

  clip->findings.is_loop &= window.n_frames == n_frames;
  gst_vloop_clip_trim (clip, camera->first + window.first, window.n_frames);
  return warp_window (&self, &window, mode == GST_VLOOP_STABILIZE_LOCAL, error);
}
