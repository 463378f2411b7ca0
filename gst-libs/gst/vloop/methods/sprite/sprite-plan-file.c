/* A sprite's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-plan-file.h"

#include <gst/vloop/methods/texture/texture-plan-file.h>

/* Of a pose: the box, and then the centre, the velocity and the overrun. */
#define N_SIDES 4
#define N_NUMBERS 6
/* Far beyond what the solver gives, but no sum of these overflows. */
#define MAX_DISTANCE 1e7f
#define MAX_FUTURE 1e30f
#define MAX_LEVEL 1000

void
gst_vloop_sprite_recipe_init (GstVloopRecipe *recipe,
    const GstVloopClip *const *clip, GstVloopMatte matte)
{
  const GstVideoColorimetry *colours = &(*clip)->info.colorimetry;

  gst_vloop_recipe_init (recipe, "sprite", clip, 1);
  recipe->classes[0] = &gst_vloop_sprite_plan_class;
  gst_vloop_recipe_add_number (recipe, "matte", matte, GST_VLOOP_MATTE_AUTO);
  /* Unlike other plans, this one depends on more than the proxy shows. */
  gst_vloop_recipe_add_number (
      recipe, "alpha", !gst_vloop_clip_is_opaque (*clip), FALSE);
  gst_vloop_recipe_add_number (
      recipe, "colorimetry", colours->range << 8 | colours->matrix, 0);
}

static void
save_poses (const GstVloopSpritePlan *self, GVariantDict *data)
{
  const gsize n = self->parent.clip_frames;
  g_autofree guint16 *boxes = g_new0 (guint16, N_SIDES * n);
  g_autofree gfloat *numbers = g_new0 (gfloat, N_NUMBERS * n);

  for (gsize t = 0; t < n; t++) {
    const GstVloopPose *pose = &self->poses[t];
    const gint box[N_SIDES] = { pose->box.left, pose->box.top, pose->box.right,
      pose->box.bottom };
    const gfloat own[N_NUMBERS] = { pose->centre.x, pose->centre.y,
      pose->velocity.x, pose->velocity.y, pose->overrun.x, pose->overrun.y };

    for (gsize k = 0; pose->is_whole && k < N_SIDES; k++)
      boxes[N_SIDES * t + k] = box[k];
    for (gsize k = 0; pose->is_whole && k < N_NUMBERS; k++)
      numbers[N_NUMBERS * t + k] = own[k];
  }
  gst_vloop_data_put_words (data, "boxes", boxes, N_SIDES * n);
  gst_vloop_data_put_floats (data, "poses", numbers, N_NUMBERS * n);
}

/* A frame with an empty box has no subject. */
static void
load_poses (GstVloopSpritePlan *self, GstVloopReader *reader)
{
  const GstVideoInfo *info = &self->parent.clip_info;
  const gsize n = self->parent.clip_frames;
  g_autofree guint16 *boxes = gst_vloop_reader_get_words (
      reader, "boxes", N_SIDES * n, 0, GST_VLOOP_MAX_SIDE);
  g_autofree gfloat *numbers = gst_vloop_reader_get_floats (
      reader, "poses", N_NUMBERS * n, -MAX_DISTANCE, MAX_DISTANCE);

  self->poses = g_new (GstVloopPose, n);
  for (gsize t = 0; t < n; t++) {
    const guint16 *box = boxes + N_SIDES * t;
    const gfloat *own = numbers + N_NUMBERS * t;
    GstVloopPose *pose = &self->poses[t];

    *pose = (GstVloopPose){ .is_whole = box[0] < box[2] && box[1] < box[3],
      .box = { box[0], box[1], box[2], box[3] },
      .centre = { own[0], own[1] },
      .velocity = { own[2], own[3] },
      .overrun = { own[4], own[5] } };
    gst_vloop_reader_require (reader,
        pose->box.right <= info->width && pose->box.bottom <= info->height &&
            fabsf (pose->centre.x) <= 2 * info->width &&
            fabsf (pose->centre.y) <= 2 * info->height);
  }
}

static gboolean
is_played (const GstVloopSpritePlan *self, guint t)
{
  return t < self->parent.clip_frames && !isinf (self->futures[t]);
}

static gboolean
has_way_on (const GstVloopSpritePlan *self, guint t)
{
  const GstVloopTransitions *table = self->transitions;
  gboolean has_way = is_played (self, t + 1);

  if (t + 1 >= self->parent.clip_frames)
    return FALSE;
  for (guint k = table->first[t + 1]; k < table->first[t + 2]; k++)
    has_way |= is_played (self, table->links[k].to);
  return has_way;
}

/* A walk relies on never coming to a dead end, or to a frame with no subject.
 */
static gboolean
can_be_walked (const GstVloopSpritePlan *self)
{
  const gsize n = self->parent.clip_frames;

  for (guint t = 0; t < n; t++) {
    for (guint aim = 0; aim < GST_VLOOP_N_AIMS; aim++) {
      const gfloat future = self->futures[aim * n + t];

      if (is_played (self, t) ? future > MAX_FUTURE : !isinf (future))
        return FALSE;
    }
    if (is_played (self, t) &&
        !(self->poses[t].is_whole && has_way_on (self, t)))
      return FALSE;
  }
  return is_played (self, self->first_frame);
}

static gsize
get_plate_size (const GstVloopPlan *plan)
{
  return sizeof (GstVloopColour) * plan->clip_info.width *
      plan->clip_info.height;
}

void
gst_vloop_sprite_plan_save (const GstVloopPlan *plan, GVariantDict *data)
{
  const GstVloopSpritePlan *self = (const GstVloopSpritePlan *) plan;
  const GstVloopBackdrop *backdrop = &self->backdrop;

  g_variant_dict_insert (data, "matte", "i", backdrop->matte);
  g_variant_dict_insert (data, "noise", "d", backdrop->noise);
  g_variant_dict_insert (data, "contrast", "d", backdrop->contrast);
  if (backdrop->plate != NULL)
    gst_vloop_data_put_bytes (
        data, "plate", (const guint8 *) backdrop->plate, get_plate_size (plan));

  save_poses (self, data);
  g_variant_dict_insert (data, "anchor-x", "i", self->anchors[0]);
  g_variant_dict_insert (data, "anchor-y", "i", self->anchors[1]);
  g_variant_dict_insert (data, "radius", "d", self->radius);
  g_variant_dict_insert (data, "speed", "d", self->speed);
  g_variant_dict_insert (data, "discount", "d", self->discount);
  g_variant_dict_insert (data, "first-frame", "i", self->first_frame);
  gst_vloop_transitions_save (self->transitions, "links", data);
  gst_vloop_data_put_floats (data, "futures", self->futures,
      (gsize) GST_VLOOP_N_AIMS * plan->clip_frames);
}

void
gst_vloop_sprite_plan_load (GstVloopPlan *plan, GstVloopReader *reader,
    const GstVloopClip *const *clips, guint n_clips)
{
  GstVloopSpritePlan *self = (GstVloopSpritePlan *) plan;
  GstVloopBackdrop *backdrop = &self->backdrop;
  const gint n = plan->clip_frames;

  backdrop->matte = gst_vloop_reader_get_int (
      reader, "matte", GST_VLOOP_MATTE_ALPHA, GST_VLOOP_MATTE_KEY);

  /* With a plate, distances are divided by the noise. */
  const gboolean has_plate = backdrop->matte != GST_VLOOP_MATTE_ALPHA;
  backdrop->noise = gst_vloop_reader_get_double (
      reader, "noise", has_plate ? 0.01 : 0, MAX_LEVEL);
  backdrop->contrast = gst_vloop_reader_get_double (
      reader, "contrast", 0, MAX_LEVEL);
  if (has_plate)
    backdrop->plate = (GstVloopColour *) gst_vloop_reader_get_bytes (
        reader, "plate", get_plate_size (plan), G_MAXUINT8);

  load_poses (self, reader);
  self->anchors[0] = gst_vloop_reader_get_int (
      reader, "anchor-x", GST_VLOOP_ANCHOR_NONE, GST_VLOOP_ANCHOR_END);
  self->anchors[1] = gst_vloop_reader_get_int (
      reader, "anchor-y", GST_VLOOP_ANCHOR_NONE, GST_VLOOP_ANCHOR_END);
  self->radius = gst_vloop_reader_get_double (
      reader, "radius", 0, MAX_DISTANCE);
  self->speed = gst_vloop_reader_get_double (reader, "speed", 0, MAX_DISTANCE);
  self->discount = gst_vloop_reader_get_double (reader, "discount", 0.01, 1);
  self->first_frame = gst_vloop_reader_get_int (
      reader, "first-frame", 0, n - 1);
  self->transitions = gst_vloop_transitions_load (n, "links", reader);
  self->futures = gst_vloop_reader_get_floats (
      reader, "futures", (gsize) GST_VLOOP_N_AIMS * n, -MAX_FUTURE, INFINITY);
  gst_vloop_reader_require (reader, plan->length == 0 && can_be_walked (self));
}
