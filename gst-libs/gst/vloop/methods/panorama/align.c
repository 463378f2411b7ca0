/* Aligning what the camera's model leaves over, place by place.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "motion-private.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/linear.h>

/* Each frame gets an affine warp, for what the shutter did beyond the model,
 * and a membrane on top, for parallax. These and the tracks' directions are
 * fitted by turns. Lengths are in proxy pixels. */
#define N_ROUNDS 3
#define N_AFFINE_ROUNDS 3
#define AFFINE_TOLERANCE 0.4f
#define AFFINE_PRIOR 0.3
/* Against a track's weight of 1: how a node is held to its neighbours, and to
 * the affine warp. */
#define STIFFNESS 0.05
#define RETURN 0.004
/* Leaves that sway and clouds that drift must go on doing so. Parallax is
 * smooth in time, and in proportion to how far the camera turns. */
#define MIN_FRAMES 8
#define MAX_WOBBLE 0.4f
#define WOBBLE_RANGE 4
#define MAX_DRIFT 1.0f
#define MAX_PARALLAX 0.08f
/* A track fades in and out over so many frames beyond its ends, or the mesh
 * would jump there. */
#define FADE 8
/* If the tracks miss by less, in the mean square, there is nothing to mend. */
#define NEGLIGIBLE 0.0004

#define MAX_NODES (GST_VLOOP_MAX_PAN_MESH_SIDE * GST_VLOOP_MAX_PAN_MESH_SIDE)

typedef struct
{
  GstVloopPoint place; /* With the lens's distortion taken out. */
  GstVloopPoint rest; /* What the affine warp does not explain. */
} Sample;

typedef struct
{
  gint first, n_frames;
  Sample *samples;
  GstVloopVec3 direction;
  gfloat weight;
  gfloat wobble; /* The mean square of what is not smooth in its straying. */
} Track;

typedef struct
{
  GstVloopPan *pan;
  const GstVloopLens *lens;
  const GstVloopPose *poses;
  Track *tracks;
  guint n_tracks;
  GPtrArray *near; /* For each frame, the tracks (guint) that bear on it. */
  gdouble (*affines)[2][3]; /* For each frame, of x and of y. */
} Aligner;

/* Where the camera alone would put @track. */
static gboolean
predict (const Aligner *self, const Track *track, gint t, GstVloopPoint *p)
{
  return track->weight > 0 &&
      gst_vloop_project (&self->pan->rotations[t],
          gst_vloop_pan_get_focal (self->pan, t), track->direction, p);
}

static GstVloopPoint
apply_affine (const Aligner *self, gint t, GstVloopPoint p)
{
  const GstVloopPoint skew = gst_vloop_lens_get_skew (
      self->lens, &self->poses[t], p);
  const gdouble *x = self->affines[t][0], *y = self->affines[t][1];

  return (GstVloopPoint){ skew.x + x[0] * p.x + x[1] * p.y + x[2],
    skew.y + y[0] * p.x + y[1] * p.y + y[2] };
}

static void
fit_affine (guint frame, guint worker, gpointer data)
{
  const Aligner *self = data;
  const gint t = frame;
  const GArray *near = g_ptr_array_index (self->near, t);
  const gdouble radius = self->pan->mesh.spacing * GST_VLOOP_MAX_PAN_MESH_SIDE /
      2.0;

  for (gint round = 0; round <= N_AFFINE_ROUNDS; round++) {
    gdouble matrices[2][9] = { { 0 } }, steps[2][3] = { { 0 } };

    for (guint i = 0; i < near->len; i++) {
      const Track *track = &self->tracks[g_array_index (near, guint, i)];
      GstVloopPoint p;

      if (t < track->first || t >= track->first + track->n_frames ||
          !predict (self, track, t, &p))
        continue;

      Sample *sample = &track->samples[t - track->first];
      const GstVloopPoint offset = apply_affine (self, t, p);
      const GstVloopPoint rest = { sample->place.x - p.x - offset.x,
        sample->place.y - p.y - offset.y };
      const gdouble row[] = { p.x, p.y, 1 };
      const gfloat weight = track->weight /
          (1 +
              (rest.x * rest.x + rest.y * rest.y) /
                  (AFFINE_TOLERANCE * AFFINE_TOLERANCE));

      sample->rest = rest;
      for (gint k = 0; k < 2 && round < N_AFFINE_ROUNDS; k++)
        gst_vloop_add_equation (
            matrices[k], steps[k], 3, row, k ? rest.y : rest.x, weight);
    }
    for (gint k = 0; k < 2 && round < N_AFFINE_ROUNDS; k++) {
      gdouble *affine = self->affines[t][k];

      for (gint i = 0; i < 3; i++) {
        const gdouble prior = AFFINE_PRIOR * (i < 2 ? radius * radius : 1);

        matrices[k][4 * i] += prior;
        steps[k][i] -= prior * affine[i];
      }
      if (!gst_vloop_solve_linear (matrices[k], steps[k], 3))
        return;
      for (gint i = 0; i < 3; i++)
        affine[i] += steps[k][i];
    }
  }
}

/* Whether @track strays as parallax would make it. Measures its wobble. */
static gboolean
is_rigid (Track *track)
{
  const gint n = track->n_frames;
  const Sample *first = track->samples, *last = first + n - 1;
  gdouble wobble = 0, travel = 0;

  /* What is left of each coordinate by a parabola in time. */
  for (gint k = 0; k < 2; k++) {
    gdouble matrix[9] = { 0 }, sums[3] = { 0 };

    for (gint i = 0; i < n; i++) {
      const gdouble at = (gdouble) i / n,
                    value = k ? first[i].rest.y : first[i].rest.x;

      gst_vloop_add_equation (
          matrix, sums, 3, (gdouble[]){ 1, at, at * at }, value, 1);
      wobble += value * value;
    }

    gdouble fit[] = { sums[0], sums[1], sums[2] };
    if (!gst_vloop_solve_linear (matrix, fit, 3))
      return FALSE;
    wobble -= fit[0] * sums[0] + fit[1] * sums[1] + fit[2] * sums[2];
  }
  for (gint i = 1; i < n; i++)
    travel += sqrtf (gst_vloop_point_get_square_distance (
        first[i - 1].place, first[i].place));

  const gfloat drift = sqrtf (
      gst_vloop_point_get_square_distance (first->rest, last->rest));
  const gfloat most = MAX_WOBBLE + drift / 10;
  track->wobble = MAX (wobble, 0) / n;
  return track->wobble < most * most &&
      drift < MAX_DRIFT + MAX_PARALLAX * travel;
}

/* Gaussian elimination of a symmetric matrix, of which @rows have the @band
 * entries from the diagonal on. @sides become the two solutions. */
static void
solve_banded (gfloat (*rows)[GST_VLOOP_MAX_PAN_MESH_SIDE + 2], gint n,
    gint band, GstVloopPoint *sides)
{
  for (gint i = 0; i < n; i++) {
    for (gint j = 1; j < MIN (band, n - i); j++) {
      const gfloat factor = rows[i][j] / rows[i][0];

      for (gint k = j; k < band; k++)
        rows[i + j][k - j] -= factor * rows[i][k];
      sides[i + j].x -= factor * sides[i].x;
      sides[i + j].y -= factor * sides[i].y;
    }
  }
  for (gint i = n - 1; i >= 0; i--) {
    for (gint j = 1; j < MIN (band, n - i); j++) {
      sides[i].x -= rows[i][j] * sides[i + j].x;
      sides[i].y -= rows[i][j] * sides[i + j].y;
    }
    sides[i] = gst_vloop_point_scale (sides[i], 1 / rows[i][0]);
  }
}

static gint16
quantize (gfloat offset)
{
  return lrintf (
      CLAMP (offset * GST_VLOOP_PAN_MESH_UNIT, -G_MAXINT16, G_MAXINT16));
}

static void
fit_mesh (guint frame, guint worker, gpointer data)
{
  const Aligner *self = data;
  const GstVloopPanMesh *mesh = &self->pan->mesh;
  const gint t = frame, width = mesh->width, n = width * mesh->height;
  const GArray *near = g_ptr_array_index (self->near, t);
  gfloat rows[MAX_NODES][GST_VLOOP_MAX_PAN_MESH_SIDE + 2] = { { 0 } };
  GstVloopPoint sides[MAX_NODES] = { { 0, 0 } };

  for (gint node = 0; node < n; node++) {
    gint others[4];

    rows[node][0] = RETURN;
    for (gint k = gst_vloop_list_adjacent (node, width, n, others); k-- > 0;) {
      rows[node][0] += STIFFNESS;
      if (others[k] > node)
        rows[node][others[k] - node] = -STIFFNESS;
    }
  }
  for (guint i = 0; i < near->len; i++) {
    const Track *track = &self->tracks[g_array_index (near, guint, i)];
    const gint at = CLAMP (t - track->first, 0, track->n_frames - 1);
    const gfloat fade = 1 - ABS (t - track->first - at) / (FADE + 1.0f);
    gint nodes[4];
    gfloat shares[4];
    GstVloopPoint p;

    if (!predict (self, track, t, &p))
      continue;
    gst_vloop_pan_mesh_locate (mesh, p, nodes, shares);
    for (gint a = 0; a < 4; a++) {
      const gfloat weight = track->weight * fade * fade * shares[a];

      sides[nodes[a]].x += weight * track->samples[at].rest.x;
      sides[nodes[a]].y += weight * track->samples[at].rest.y;
      for (gint b = a; b < 4; b++)
        rows[nodes[a]][nodes[b] - nodes[a]] += weight * shares[b];
    }
  }
  solve_banded (rows, n, width + 2, sides);

  gint16 *out = mesh->offsets + t * gst_vloop_pan_mesh_get_size (mesh);
  for (gint node = 0; node < n; node++) {
    const gint x = node % width, y = node / width;
    const GstVloopPoint offset = apply_affine (self, t,
        (GstVloopPoint){ (x - (width - 1) / 2.0f) * mesh->spacing,
            (y - (mesh->height - 1) / 2.0f) * mesh->spacing });

    *out++ = quantize (offset.x + sides[node].x);
    *out++ = quantize (offset.y + sides[node].y);
  }
}

static void
sight_track (const Aligner *self, Track *track)
{
  GstVloopVec3 sum = { 0, 0, 0 };

  for (gint i = 0, t = track->first; i < track->n_frames; i++, t++) {
    const GstVloopPoint place = track->samples[i].place;
    GstVloopPoint p;

    if (!predict (self, track, t, &p))
      continue;
    p = gst_vloop_pan_mesh_get_offset (&self->pan->mesh, t, p);
    sum = gst_vloop_add (sum, 1,
        gst_vloop_look (&self->pan->rotations[t],
            gst_vloop_pan_get_focal (self->pan, t),
            (GstVloopPoint){ place.x - p.x, place.y - p.y }));
  }
  track->direction = sum;
}

/* Sorts the spots by track, into @samples. */
static void
gather (Aligner *self, const GstVloopTracks *tracks, Sample *samples)
{
  for (gint t = 0; t < self->pan->n_frames; t++)
    g_ptr_array_add (self->near, g_array_new (FALSE, FALSE, sizeof (guint)));
  for (gint t = 0; t < self->pan->n_frames; t++) {
    const GArray *spots = g_ptr_array_index (tracks->spots, t);

    for (guint i = 0; i < spots->len; i++) {
      const GstVloopSpot *spot = &g_array_index (spots, GstVloopSpot, i);
      const guint length = g_array_index (tracks->lengths, guint, spot->track);
      Track *track = &self->tracks[spot->track];

      if (spot->is_stray || length < MIN_FRAMES)
        continue;
      if (track->samples == NULL) {
        track->first = t;
        track->samples = samples;
        samples += length;
      }
      track->samples[track->n_frames++] = (Sample){
        gst_vloop_undistort (self->pan->distortion, spot->place), { 0, 0 }
      };
    }
  }
  for (guint i = 0; i < self->n_tracks; i++) {
    Track *track = &self->tracks[i];

    if (track->n_frames < MIN_FRAMES)
      continue;
    track->weight = sqrtf (gst_vloop_tracks_get_weight (tracks, i));
    for (gint t = MAX (track->first - FADE, 0);
         t < MIN (track->first + track->n_frames + FADE, self->pan->n_frames);
         t++)
      g_array_append_val (self->near->pdata[t], i);
  }
}

/* Drops the tracks that move of themselves. Returns the mean square by which
 * the others miss the camera's model. */
static gdouble
keep_rigid (const Aligner *self)
{
  g_autofree gfloat *wobbles = g_new0 (gfloat, self->n_tracks + 1);
  gdouble sum = 0, n = 1e-9;
  gint n_rigid = 0;

  for (Track *track = self->tracks; track < self->tracks + self->n_tracks;
       track++) {
    if (track->weight > 0 && !is_rigid (track))
      track->weight = 0;
    if (track->weight > 0)
      wobbles[n_rigid++] = track->wobble;
    for (gint i = 0; i < track->n_frames; i++) {
      GstVloopPoint p;

      if (predict (self, track, track->first + i, &p)) {
        sum += gst_vloop_point_get_square_distance (p, track->samples[i].place);
        n++;
      }
    }
  }

  /* A corner with water in its patch is less sure. */
  const gfloat usual =
      WOBBLE_RANGE * gst_vloop_median (wobbles, MAX (n_rigid, 1)) + 1e-4f;
  for (Track *track = self->tracks; track < self->tracks + self->n_tracks;
       track++)
    track->weight /= 1 + track->wobble * track->wobble / (usual * usual);
  return sum / n;
}

gboolean
gst_vloop_pan_align (GstVloopPan *pan, const GstVloopProxy *proxy,
    const GstVloopTracks *tracks, const GstVloopLens *lens,
    const GstVloopPose *poses, const GstVloopVec3 *directions, GstVloopJob *job,
    GError **error)
{
  const guint n_tracks = tracks->lengths->len;
  const gint spacing = (MAX (proxy->inner_width, proxy->inner_height) - 1) /
          (GST_VLOOP_MAX_PAN_MESH_SIDE - 1) +
      1;
  gst_vloop_autotable Track *own = gst_vloop_table_new (Track, n_tracks + 1);
  g_autofree gdouble *affines = g_new0 (gdouble, (gsize) 6 * pan->n_frames);
  g_autoptr (GPtrArray)
      near = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  Aligner self = { pan, lens, poses, own, n_tracks, near,
    (gdouble (*)[2][3]) affines };
  gsize n_samples = 1;

  for (guint i = 0; i < n_tracks && own != NULL; i++) {
    own[i] = (Track){ .direction = directions[i] };
    n_samples += g_array_index (tracks->lengths, guint, i);
  }
  pan->mesh = (GstVloopPanMesh){ (proxy->inner_width - 1) / spacing + 2,
    (proxy->inner_height - 1) / spacing + 2, spacing, NULL };

  gst_vloop_autotable Sample *samples = gst_vloop_table_new (Sample, n_samples);
  if (own == NULL || samples == NULL)
    return gst_vloop_memory_check (FALSE, error);
  gather (&self, tracks, samples);
  if (!gst_vloop_job_run (job, pan->n_frames, fit_affine, &self, error))
    return FALSE;
  if (keep_rigid (&self) < NEGLIGIBLE)
    return TRUE;

  pan->mesh.offsets = gst_vloop_table_new (
      gint16, pan->n_frames * gst_vloop_pan_mesh_get_size (&pan->mesh));
  if (!gst_vloop_memory_check (pan->mesh.offsets != NULL, error))
    return FALSE;
  for (gint round = 0; round < N_ROUNDS; round++) {
    for (guint i = 0; i < n_tracks && round > 0; i++)
      sight_track (&self, &own[i]);
    if (!gst_vloop_job_run (job, pan->n_frames, fit_affine, &self, error) ||
        !gst_vloop_job_run (job, pan->n_frames, fit_mesh, &self, error))
      return FALSE;
  }
  return TRUE;
}
