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
gst_vloop_sprite_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, GstVloopMatte matte)
{
  const GstVideoColorimetry *colours = &(*clip)->info.colorimetry;

  gst_vloop_plan_key_init (plan_key, "sprite", clip, 1);
  plan_key->classes[0] = &gst_vloop_sprite_plan_class;
  gst_vloop_plan_key_add_number (
      plan_key, "matte", matte, GST_VLOOP_MATTE_AUTO);
  /* Unlike other plans, this one depends on more than the proxy shows. */
  gst_vloop_plan_key_add_number (
      plan_key, "alpha", !gst_vloop_clip_is_opaque (*clip), FALSE);
  gst_vloop_plan_key_add_number (
      plan_key, "colorimetry", colours->range << 8 | colours->matrix, 0);
}

/* A frame with an empty box has no subject. */
static void
archive_poses (GstVloopSpritePlan *self, GstVloopArchive *archive)
{
  const GstVideoInfo *info = &self->parent.clip_info;
  const gsize n = self->parent.clip_frames;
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

void
gst_vloop_sprite_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive)
{
  GstVloopSpritePlan *self = (GstVloopSpritePlan *) plan;
  GstVloopBackdrop *backdrop = &self->backdrop;
  guint8 *plate = (guint8 *) backdrop->plate;
  const gint n = plan->clip_frames;

  GST_VLOOP_ARCHIVE_INT (archive, "matte", backdrop->matte,
      GST_VLOOP_MATTE_ALPHA, GST_VLOOP_MATTE_KEY);

  /* With a plate, distances are divided by the noise. */
  const gboolean has_plate = backdrop->matte != GST_VLOOP_MATTE_ALPHA;
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "noise", backdrop->noise, has_plate ? 0.01 : 0, MAX_LEVEL);
  GST_VLOOP_ARCHIVE_DOUBLE (
      archive, "contrast", backdrop->contrast, 0, MAX_LEVEL);
  if (has_plate)
    GST_VLOOP_ARCHIVE_ARRAY (archive, "plate", plate,
        sizeof (GstVloopColour) * plan->clip_info.width *
            plan->clip_info.height,
        0, G_MAXUINT8);
  if (archive->is_loading)
    backdrop->plate = (GstVloopColour *) plate;

  archive_poses (self, archive);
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
  gst_vloop_archive_require (
      archive, plan->length == 0 && can_be_walked (self));
}
