/* The subjects, put for people and programs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "subjects-describe.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>

#include "requests.h"

typedef struct
{
  const GstVloopSubjects *subjects;
  const GstVideoInfo *info;
  GstStructure *structure;
} Report;

/* Where and when a subject fades most plainly. */
typedef struct
{
  guint id;
  gint area;
  gint n; /* The frame of the loop. */
  GstVideoRectangle box;
} Tear;

static GstVideoRectangle
get_box_at (const Report *self, const GstVloopSubject *subject, gint t)
{
  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      subject, t, FALSE);

  return gst_vloop_grid_get_rectangle (
      &self->subjects->size, &matte->box, self->info);
}

/* The middle of a zone, or of two who walk together, may be empty. */
static GstVideoRectangle
get_largest_part (const Report *self, const GstVloopSubject *subject, gint t)
{
  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      subject, t, TRUE);
  g_autoptr (GPtrArray) parts = gst_vloop_shape_split (matte);
  const GstVloopShape *largest = subject->zone;

  for (guint i = 0; i < parts->len; i++) {
    const GstVloopShape *part = parts->pdata[i];

    largest = i == 0 || part->area > largest->area ? part : largest;
  }
  return gst_vloop_grid_get_rectangle (
      &self->subjects->size, &largest->box, self->info);
}

static Tear
find_tear (const Report *self, const GstVloopSubject *subject)
{
  const GstVloopTube *tube = subject->tube;
  const gint length = tube->shapes->len;
  Tear worst = {
    .id = gst_vloop_subjects_get_index (self->subjects, subject) + 1, .area = -1
  };

  for (gint i = 0; i < length; i++) {
    const guint8 *opacity = &subject->opacities[i];
    const gint t = tube->first + i;
    const gboolean is_end = *opacity > G_MAXINT8 &&
        (i == 0 || i + 1 == length ||
            MIN (opacity[-1], opacity[1]) <= G_MAXINT8);
    const gint area = gst_vloop_tube_get_area (tube, t) + subject->core->area;

    if (is_end && area > worst.area) {
      worst.area = area;
      worst.n = (t + subject->delay) % self->subjects->cycle;
      worst.box = get_largest_part (self, subject, t);
    }
  }
  return worst;
}

static void
describe_subject (const Report *self, const GstVloopSubject *subject)
{
  const GstVloopTube *tube = subject->tube;
  const GstVideoRectangle box = get_box_at (self, subject, subject->still);
  GstStructure *entry = gst_structure_new ("subject", "id", G_TYPE_UINT,
      gst_vloop_subjects_get_index (self->subjects, subject) + 1, "x",
      G_TYPE_INT, box.x, "y", G_TYPE_INT, box.y, "width", G_TYPE_INT, box.w,
      "height", G_TYPE_INT, box.h, "time", G_TYPE_UINT64,
      gst_vloop_frame_to_time (self->info, subject->still), "start",
      G_TYPE_UINT64, gst_vloop_frame_to_time (self->info, tube->first), "stop",
      G_TYPE_UINT64,
      gst_vloop_frame_to_time (self->info, gst_vloop_tube_get_end (tube)),
      "stays", G_TYPE_BOOLEAN, gst_vloop_subject_stays (subject), "treatment",
      G_TYPE_STRING, gst_vloop_treatment_get_name (subject->treatment), NULL);

  if (subject->treatment == GST_VLOOP_TREATMENT_FADE) {
    const Tear tear = find_tear (self, subject);

    gst_structure_set (entry, "fade-time", G_TYPE_UINT64,
        gst_vloop_frame_to_time (self->info, tear.n), "fade-x", G_TYPE_INT,
        tear.box.x + tear.box.w / 2, "fade-y", G_TYPE_INT,
        tear.box.y + tear.box.h / 2, NULL);
  }
  gst_vloop_structure_append (self->structure, "subjects", entry);
}

static void
advise_on_tears (const Report *self)
{
  Tear worst = { .area = -1 };
  guint n = 0;

  GST_VLOOP_FOREACH_SUBJECT (subject, self->subjects) {
    if (subject->treatment == GST_VLOOP_TREATMENT_FADE) {
      const Tear tear = find_tear (self, subject);

      worst = tear.area > worst.area ? tear : worst;
      n++;
    }
  }
  if (n == 0)
    return;

  g_autofree gchar *count = g_strdup_printf (
      _ ("%u subjects do not enter and leave within one loop, so they fade in "
         "or out."),
      n);
  g_autofree gchar *text = g_strdup_printf (
      _ ("Subject %u fades at %.2f s of the loop, near x=%d, y=%d. Use a "
         "longer clip, in which subjects come and go, or freeze or remove them "
         "with --subjects or --subject."),
      worst.id, gst_vloop_frames_to_seconds (self->info, worst.n),
      worst.box.x + worst.box.w / 2, worst.box.y + worst.box.h / 2);
  g_autofree gchar *both = g_strconcat (count, " ", text, NULL);
  gst_vloop_structure_advise (
      self->structure, "subject-fades", n > 1 ? both : text);
}

/* Each kind is given for the largest subject that it applies to. */
static void
advise (const Report *self)
{
  gboolean has_severed = FALSE, has_unremoved = FALSE, has_unkept = FALSE;

  GST_VLOOP_FOREACH_SUBJECT (subject, self->subjects) {
    const guint id = gst_vloop_subjects_get_index (self->subjects, subject) + 1;
    const GstVideoRectangle box = get_box_at (self, subject, subject->still);
    const gboolean is_frozen = subject->treatment == GST_VLOOP_TREATMENT_FREEZE;
    g_autofree gchar *text = NULL;

    if (subject->is_severed && !has_severed) {
      has_severed = TRUE;
      text = g_strdup_printf (
          _ ("Subject %u, near x=%d, y=%d, moves across the mask's edge and is "
             "cut off there. Paint all that it reaches white, or freeze it "
             "with --subject %u=freeze."),
          id, box.x + box.w / 2, box.y + box.h / 2, id);
      gst_vloop_structure_advise (self->structure, "subject-masked", text);
    } else if (subject->wanted == GST_VLOOP_TREATMENT_REMOVE && is_frozen &&
        !has_unremoved) {
      has_unremoved = TRUE;
      text = g_strdup_printf (
          _ ("Subject %u, near x=%d, y=%d, never leaves its place, so it is "
             "frozen and not removed. Use a part of the clip without it."),
          id, box.x + box.w / 2, box.y + box.h / 2);
      gst_vloop_structure_advise (self->structure, "subject-stays", text);
    } else if (subject->wanted >= GST_VLOOP_TREATMENT_KEEP &&
        subject->wanted != GST_VLOOP_TREATMENT_AUTO &&
        !gst_vloop_subject_moves (subject) && !has_unkept) {
      has_unkept = TRUE;
      text = g_strdup_printf (
          _ ("Subject %u, near x=%d, y=%d, should move, but its motion does "
             "not fit in the loop. Use a longer loop or clip."),
          id, box.x + box.w / 2, box.y + box.h / 2);
      gst_vloop_structure_advise (self->structure, "subject-left-out", text);
    }
  }
  advise_on_tears (self);
}

void
gst_vloop_subjects_describe (const GstVloopSubjects *subjects,
    const GstVideoInfo *info, GstStructure *structure)
{
  const Report self = { subjects, info, structure };

  gst_vloop_structure_ensure_array (structure, "subjects");
  if (subjects == NULL)
    return;
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects)
    describe_subject (&self, subject);
  advise (&self);
}
