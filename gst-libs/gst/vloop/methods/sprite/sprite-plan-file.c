/* A sprite's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-plan-file.h"

#include <gst/vloop/methods/texture/texture-plan-file.h>
#include <gst/vloop/subject/subjects-file.h>

/* Of a pose: the box, and then the centre, the velocity and the overrun. */
#define N_SIDES 4
#define N_NUMBERS 6
/* Far beyond what the solver gives, but no sum of these overflows. */
#define MAX_DISTANCE 1e7f
#define MAX_FUTURE 1e30f
#define MAX_LEVEL 1000

void
gst_vloop_sprite_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopSpriteParams *params)
{
  const GstVideoColorimetry *colours = &(*clip)->info.colorimetry;

  gst_vloop_plan_key_init (plan_key, "sprite", clip, 1);
  plan_key->classes[0] = &gst_vloop_sprite_plan_class;
  gst_vloop_plan_key_add_number (
      plan_key, "matte", params->matte, GST_VLOOP_MATTE_AUTO);
  if (params->n_subjects > 0)
    g_variant_dict_insert_value (&plan_key->settings, "subject-numbers",
        g_variant_new_fixed_array (G_VARIANT_TYPE_UINT32, params->subjects,
            params->n_subjects, sizeof (guint)));
  /* Unlike other plans, this one depends on more than the proxy shows. */
  gst_vloop_plan_key_add_number (
      plan_key, "alpha", !gst_vloop_clip_is_opaque (*clip), FALSE);
  gst_vloop_plan_key_add_number (
      plan_key, "colorimetry", colours->range << 8 | colours->matrix, 0);
}

/* A frame with an empty box has no subject. */
static void
archive_poses (
    GstVloopSprite *self, const GstVideoInfo *info, GstVloopArchive *archive)
{
  const gsize n = self->n_frames;
  g_autofree GstVloopSpritePose *poses = g_new0 (GstVloopSpritePose, n);

  for (gsize t = 0; !archive->is_loading && t < n; t++) {
    if (self->poses[t].is_whole)
      poses[t] = self->poses[t];
  }
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "boxes", poses, n, box.left, N_SIDES, 0, GST_VLOOP_MAX_SIDE);
  GST_VLOOP_ARCHIVE_MEMBERS (archive, "poses", poses, n, centre.x, N_NUMBERS,
      -MAX_DISTANCE, MAX_DISTANCE);

  for (GstVloopSpritePose *pose = poses; pose < poses + n; pose++) {
    pose->is_whole = pose->box.left < pose->box.right &&
        pose->box.top < pose->box.bottom;
    gst_vloop_archive_require (archive,
        pose->box.right <= info->width && pose->box.bottom <= info->height &&
            fabsf (pose->centre.x) <= 2 * info->width &&
            fabsf (pose->centre.y) <= 2 * info->height);
  }
  if (archive->is_loading)
    self->poses = g_steal_pointer (&poses);
}

static gboolean
is_played (const GstVloopSprite *self, guint t)
{
  return t < (guint) self->n_frames && !isinf (self->futures[t]);
}

static gboolean
has_way_on (const GstVloopSprite *self, guint t)
{
  const GstVloopTransitions *table = self->transitions;
  gboolean has_way = is_played (self, t + 1);

  if (t + 1 >= (guint) self->n_frames)
    return FALSE;
  for (guint k = table->first[t + 1]; k < table->first[t + 2]; k++)
    has_way |= is_played (self, table->links[k].to);
  return has_way;
}

/* A walk relies on never coming to a dead end, or to a frame with no subject.
 */
static gboolean
can_be_walked (const GstVloopSprite *self)
{
  const gsize n = self->n_frames;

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

static void
archive_sprite (GstVloopArchive *archive, guint index, GstVloopSpritePlan *plan)
{
  GstVloopSprite *self = archive->is_loading
      ? gst_vloop_sprite_plan_init_sprite (plan, index)
      : &plan->sprites[index];
  const gint n = self->n_frames;

  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "contrast", self->matte.contrast, 0, MAX_LEVEL);
  archive_poses (self, &plan->parent.clip_info, archive);
  GST_VLOOP_ARCHIVE_INT (archive, "anchor-x", self->anchors[0],
      GST_VLOOP_ANCHOR_NONE, GST_VLOOP_ANCHOR_END);
  GST_VLOOP_ARCHIVE_INT (archive, "anchor-y", self->anchors[1],
      GST_VLOOP_ANCHOR_NONE, GST_VLOOP_ANCHOR_END);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "radius", self->radius, 0, MAX_DISTANCE);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "speed", self->speed, 0, MAX_DISTANCE);
  GST_VLOOP_ARCHIVE_DOUBLE (archive, "discount", self->discount, 0.01, 1);
  GST_VLOOP_ARCHIVE_INT (archive, "first-frame", self->first_frame, 0, n - 1);
  gst_vloop_archive_transitions (archive, "links", &self->transitions, n);
  GST_VLOOP_ARCHIVE_ARRAY (archive, "futures", self->futures,
      (gsize) GST_VLOOP_N_AIMS * n, -MAX_FUTURE, INFINITY);
  gst_vloop_archive_require (archive, can_be_walked (self));

  if (plan->looks_ahead) {
    GST_VLOOP_ARCHIVE_DOUBLE (
        archive, "body-length", self->length, 1, MAX_DISTANCE);
    GST_VLOOP_ARCHIVE_DOUBLE (
        archive, "reach-x", self->reach.x, 1, MAX_DISTANCE);
    GST_VLOOP_ARCHIVE_DOUBLE (
        archive, "reach-y", self->reach.y, 1, MAX_DISTANCE);
  } else if (archive->is_loading) {
    self->reach.x = self->reach.y = MAX (self->radius, 1);
    self->length = 2 * self->reach.x;
  }
}

static void
archive_other (GstVloopArchive *archive, guint index, gpointer plan)
{
  archive_sprite (archive, index + 1, plan);
}

void
gst_vloop_sprite_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive)
{
  GstVloopSpritePlan *self = (GstVloopSpritePlan *) plan;
  GstVloopBackdrop *backdrop = &self->backdrop;
  guint8 *plate = (guint8 *) backdrop->plate;
  guint n_others = MAX (self->n_sprites, 1) - 1;

  GST_VLOOP_ARCHIVE_INT (archive, "matte", backdrop->matte,
      GST_VLOOP_MATTE_ALPHA, GST_VLOOP_MATTE_KEY);

  /* With a plate, distances are divided by the noise. */
  const gboolean has_plate = backdrop->matte != GST_VLOOP_MATTE_ALPHA;
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "noise", backdrop->noise, has_plate ? 0.01 : 0, MAX_LEVEL);
  if (has_plate)
    GST_VLOOP_ARCHIVE_ARRAY (archive, "plate", plate,
        sizeof (GstVloopColour) * plan->clip_info.width *
            plan->clip_info.height,
        0, G_MAXUINT8);
  if (archive->is_loading)
    backdrop->plate = (GstVloopColour *) plate;

  if (gst_vloop_archive_has (archive, "looks-ahead", self->looks_ahead))
    GST_VLOOP_ARCHIVE_BOOLEAN (archive, "looks-ahead", self->looks_ahead);
  if (gst_vloop_archive_has (archive, "subjects", self->subjects != NULL))
    gst_vloop_archive_subjects (archive, &self->subjects, 0);
  archive_sprite (archive, 0, self);
  if (gst_vloop_archive_has (archive, "others", n_others > 0))
    GST_VLOOP_ARCHIVE_LIST (archive, "others", n_others,
        GST_VLOOP_MAX_SPRITES - 1, archive_other, self);
  GST_VLOOP_ARCHIVE_STORE (archive, self->n_sprites, n_others + 1);
  gst_vloop_archive_require (archive,
      plan->length == 0 &&
          self->n_sprites == (self->subjects ? self->subjects->list->len : 1));
}
