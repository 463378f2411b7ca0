/* What the page draws over a loop: what moves, its parts, its worst moments.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "review.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/methods/loop/dynamism.h>
#include <gst/vloop/methods/loop/seam.h>
#include <gst/vloop/subject/requests.h>

#define MAX_PARTS 64
#define MAX_MARKERS 8
/* Every fourth pixel is watched, and moves if it spans more than so many
 * levels.
 */
#define WATCH_SHIFT 2
#define MAX_STILL_RANGE 4
/* As vloop check judges a step inside a loop. */
#define MAX_JUMP 1.5
/* In shares of the picture. */
#define MASK_MARKER_SIZE 0.1

struct _VloopReview
{
  const VloopSolution *solution;
  const GstVloopLoopPlan *plan; /* %NULL for the other modes. */
  guint first;
  GstVloopSeam *seam;
  GstVloopGrid watched;
  guint8 *lows, *highs;
};

VloopReview *
vloop_review_new (const VloopSolution *solution, guint first)
{
  VloopReview *self = g_new (VloopReview, 1);

  *self = (VloopReview){ .solution = solution,
    .plan = solution->loop ? (GstVloopLoopPlan *) solution->loop->plan : NULL,
    .first = first,
    .seam = gst_vloop_seam_new () };
  return self;
}

void
vloop_review_free (VloopReview *self)
{
  gst_vloop_seam_free (self->seam);
  g_free (self->lows);
  g_free (self->highs);
  g_free (self);
}

gboolean
vloop_review_add (VloopReview *self, const AVFrame *picture, GError **error)
{
  GstVloopGrid *grid = &self->watched;
  GstVideoFrame luma = { .data = { picture->data[0] } };

  if (self->lows == NULL) {
    *grid = (GstVloopGrid){ AV_CEIL_RSHIFT (picture->width, WATCH_SHIFT),
      AV_CEIL_RSHIFT (picture->height, WATCH_SHIFT), WATCH_SHIFT };
    self->highs = g_malloc0 (gst_vloop_grid_get_size (grid));
    self->lows = memset (g_malloc (gst_vloop_grid_get_size (grid)), G_MAXUINT8,
        gst_vloop_grid_get_size (grid));
  }
  for (gssize y = 0, at = 0; y < grid->height; y++) {
    const guint8 *row = picture->data[0] +
        (y << WATCH_SHIFT) * picture->linesize[0];

    for (gint x = 0; x < grid->width; x++, at++) {
      self->lows[at] = MIN (self->lows[at], row[x << WATCH_SHIFT]);
      self->highs[at] = MAX (self->highs[at], row[x << WATCH_SHIFT]);
    }
  }

  gst_video_info_set_format (
      &luma.info, GST_VIDEO_FORMAT_GRAY8, picture->width, picture->height);
  luma.info.stride[0] = picture->linesize[0];
  return gst_vloop_seam_add (self->seam, &luma, error);
}

/* The grid's last cells may reach past the picture of @width by @height. */
static JsonObject *
describe_area (const GstVloopShape *shape, const GstVloopGrid *grid, gint width,
    gint height)
{
  JsonObject *area = json_object_new ();
  JsonArray *runs = json_array_sized_new (3 * shape->n_runs);

  GST_VLOOP_FOREACH_RUN (run, shape) {
    json_array_add_int_element (runs, run->y);
    json_array_add_int_element (runs, run->left);
    json_array_add_int_element (runs, run->right);
  }
  json_object_set_double_member (
      area, "width", (gdouble) width / (1 << grid->shift));
  json_object_set_double_member (
      area, "height", (gdouble) height / (1 << grid->shift));
  json_object_set_array_member (area, "runs", runs);
  return area;
}

static JsonObject *
describe_moving (const VloopReview *self)
{
  const GstVloopGrid *grid = &self->watched;
  g_autofree guint8 *map = g_malloc (gst_vloop_grid_get_size (grid));

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++)
    map[i] = self->highs[i] - self->lows[i] > MAX_STILL_RANGE;
  gst_vloop_map_close (map, grid, 1);

  g_autofree GstVloopShape *shape = gst_vloop_shape_new_from_map (
      map, grid, NULL);
  return describe_area (
      shape, grid, grid->width << grid->shift, grid->height << grid->shift);
}

static gdouble
get_source_time (const VloopReview *self, gint t)
{
  const GstVideoInfo *info = &self->plan->parent.clip_info;

  return gst_vloop_structure_get_number (self->solution->stats, "clip-start") +
      (gdouble) t * info->fps_d / info->fps_n;
}

/* For the entry (@x, @y) of @grid, in frame @t. */
static VloopChoice
get_place (const VloopReview *self, const GstVloopGrid *grid, gdouble x,
    gdouble y, gint t)
{
  const VloopSolution *solution = self->solution;
  const GstVideoInfo *info = &self->plan->parent.clip_info;

  return (VloopChoice){
    .x = solution->x +
        solution->width * MIN (x * (1 << grid->shift), info->width - 1) /
            info->width,
    .y = solution->y +
        solution->height * MIN (y * (1 << grid->shift), info->height - 1) /
            info->height,
    .time = get_source_time (self, t),
  };
}

/* The last of @choices that is for the part @id, or %NULL. */
static const VloopChoice *
find_choice (const GArray *choices, const GArray *ids, guint id)
{
  for (guint i = MIN (choices->len, ids->len); i-- > 0;) {
    if (g_array_index (ids, guint, i) == id)
      return &g_array_index (choices, VloopChoice, i);
  }
  return NULL;
}

static JsonObject *
describe_part (const VloopReview *self, guint id, const GstVloopShape *shape,
    const GstVloopGrid *grid, const VloopChoice *place)
{
  const GstVideoInfo *info = &self->plan->parent.clip_info;
  JsonObject *part = json_object_new (), *where = json_object_new ();

  json_object_set_int_member (part, "id", id);
  json_object_set_object_member (
      part, "area", describe_area (shape, grid, info->width, info->height));
  json_object_set_double_member (where, "x", place->x);
  json_object_set_double_member (where, "y", place->y);
  json_object_set_double_member (where, "time", place->time);
  json_object_set_object_member (part, "place", where);
  return part;
}

/* Its middle may lie outside it. */
static const GstVloopRun *
find_longest_run (const GstVloopShape *shape)
{
  const GstVloopRun *best = shape->runs;
  gdouble most = 0;

  GST_VLOOP_FOREACH_RUN (run, shape) {
    const gdouble worth = (run->right - run->left) -
        ABS (run->y - shape->y) / 2;

    if (run == shape->runs || worth > most) {
      most = worth;
      best = run;
    }
  }
  return best;
}

static void
add_regions (const VloopReview *self, JsonArray *list)
{
  const VloopSolution *solution = self->solution;
  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      solution->loop, NULL);
  const GstVloopGrid *grid = &self->plan->grid;
  g_autofree guint8 *map = g_malloc (gst_vloop_grid_get_size (grid));

  for (guint id = 1; levels != NULL && id <= MIN (levels->n_regions, MAX_PARTS);
       id++) {
    for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++)
      map[i] = levels->regions[i] == id;

    g_autofree GstVloopShape *shape = gst_vloop_shape_new_from_map (
        map, grid, NULL);
    if (shape->area == 0)
      continue;

    const GstVloopRun *run = find_longest_run (shape);
    const VloopChoice place = get_place (
        self, grid, (run->left + run->right) / 2.0, run->y + 0.5, 0);
    const VloopChoice *choice = find_choice (
        solution->edits->regions, solution->region_ids, id);
    JsonObject *part = describe_part (
        self, id, shape, grid, choice ? choice : &place);
    if (choice != NULL)
      json_object_set_double_member (part, "level", choice->level);
    else
      json_object_set_null_member (part, "level");
    json_array_add_object_element (list, part);
  }
}

/* In the frame where it is largest, and so least likely to be missed. */
static VloopChoice
place_subject (const VloopReview *self, const GstVloopSubject *subject)
{
  const GstVloopTube *tube = subject->tube;
  gint best = tube->first;

  for (gint t = tube->first; t < gst_vloop_tube_get_end (tube); t++) {
    if (gst_vloop_tube_get_area (tube, t) >
        gst_vloop_tube_get_area (tube, best))
      best = t;
  }

  const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, best);
  if (shape == NULL || gst_vloop_subject_stays (subject))
    shape = subject->zone;
  return get_place (
      self, &self->plan->subjects->size, shape->x, shape->y, best);
}

static void
add_subject (
    const VloopReview *self, const GstVloopSubject *subject, JsonArray *list)
{
  const GstVloopSubjects *subjects = self->plan->subjects;
  const GstVloopGrid *grid = &subjects->size;
  const guint id = gst_vloop_subjects_get_index (subjects, subject) + 1;
  const VloopChoice *choice = find_choice (
      self->solution->edits->subjects, self->solution->subject_ids, id);
  const VloopChoice place = place_subject (self, subject);
  g_autofree guint8 *map = g_malloc0 (gst_vloop_grid_get_size (grid));

  gst_vloop_tube_paint (subject->tube, map, grid, 1);
  gst_vloop_shape_paint (subject->zone, map, grid, 1);

  g_autofree GstVloopShape *path = gst_vloop_shape_new_from_map (
      map, grid, NULL);
  JsonObject *part = describe_part (
      self, id, path, grid, choice ? choice : &place);
  json_object_set_double_member (
      part, "start", get_source_time (self, subject->tube->first));
  json_object_set_double_member (part, "stop",
      get_source_time (self, gst_vloop_tube_get_end (subject->tube)));
  vloop_json_set_text (
      part, "treatment", gst_vloop_treatment_get_name (subject->treatment));
  vloop_json_set_text (part, "choice", choice ? choice->treatment : NULL);
  json_array_add_object_element (list, part);
}

/* @n counts from the first frame that was added. @box may be %NULL. */
static void
add_marker (const VloopReview *self, JsonArray *list, const gchar *kind,
    guint n, const GstVloopFault *box)
{
  JsonObject *marker = json_object_new ();

  json_object_set_string_member (marker, "kind", kind);
  json_object_set_int_member (marker, "frame",
      (self->first + n) % vloop_solution_count_frames (self->solution));
  if (box != NULL) {
    json_object_set_double_member (marker, "x", box->left);
    json_object_set_double_member (marker, "y", box->top);
    json_object_set_double_member (marker, "width", box->right - box->left);
    json_object_set_double_member (marker, "height", box->bottom - box->top);
  }
  json_array_add_object_element (list, marker);
}

static void
add_markers (const VloopReview *self, JsonArray *list)
{
  const GstVloopSeamScore score = gst_vloop_seam_score (self->seam);
  g_autoptr (GArray) faults = gst_vloop_seam_find_faults (self->seam);
  const guint n_frames = vloop_solution_count_frames (self->solution);

  /* A part of a pass does not meet its own start. */
  if (score.worst_jump > MAX_JUMP && n_frames == self->solution->length)
    add_marker (self, list, "jump", score.worst_frame, NULL);
  for (guint i = 0; i < MIN (faults->len, MAX_MARKERS); i++) {
    const GstVloopFault *fault = &g_array_index (faults, GstVloopFault, i);

    add_marker (self, list,
        fault->kind == GST_VLOOP_FAULT_GHOST ? "ghost" : "tear", fault->frame,
        fault);
  }
  if (self->plan != NULL && self->plan->mask_cuts_motion) {
    const GstVideoInfo *info = &self->plan->parent.clip_info;
    const gdouble x = (gdouble) self->plan->cut_x / info->width -
        MASK_MARKER_SIZE / 2;
    const gdouble y = (gdouble) self->plan->cut_y / info->height -
        MASK_MARKER_SIZE / 2;

    add_marker (self, list, "mask", n_frames - self->first,
        &(GstVloopFault){ .left = x,
            .top = y,
            .right = x + MASK_MARKER_SIZE,
            .bottom = y + MASK_MARKER_SIZE });
  }
}

JsonObject *
vloop_review_finish (VloopReview *self)
{
  JsonObject *result = json_object_new ();
  JsonArray *regions = json_array_new (), *subjects = json_array_new ();
  JsonArray *markers = json_array_new ();

  if (self->plan != NULL)
    add_regions (self, regions);
  if (self->plan != NULL && self->plan->subjects != NULL) {
    GST_VLOOP_FOREACH_SUBJECT (subject, self->plan->subjects) {
      if (json_array_get_length (subjects) < MAX_PARTS)
        add_subject (self, subject, subjects);
    }
  }
  add_markers (self, markers);
  json_object_set_object_member (result, "moving", describe_moving (self));
  json_object_set_array_member (result, "regions", regions);
  json_object_set_array_member (result, "subjects", subjects);
  json_object_set_array_member (result, "markers", markers);
  return result;
}
