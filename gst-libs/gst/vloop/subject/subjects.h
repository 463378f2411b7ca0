/* People, vehicles and animals: where they are, and what a loop does with them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/model/clip-private.h>
#include <gst/vloop/render/composite.h>

#include "tube.h"

#define GST_VLOOP_MAX_SUBJECTS 4096
/* The most entries round a matte that are drawn with it. */
#define GST_VLOOP_MAX_MARGIN 4

/* Plan files hold these numbers. */
typedef enum
{
  GST_VLOOP_TREATMENT_REMOVE,
  GST_VLOOP_TREATMENT_FREEZE,
  GST_VLOOP_TREATMENT_KEEP, /* Its whole passage is laid into the loop. */
  GST_VLOOP_TREATMENT_FADE, /* A part of it is, and fades in or out. */
  GST_VLOOP_TREATMENT_MORPH, /* It wraps as one. */
  GST_VLOOP_TREATMENT_BOUNCE,
  GST_VLOOP_N_TREATMENTS,
  GST_VLOOP_TREATMENT_AUTO = GST_VLOOP_N_TREATMENTS /* Only as a wish. */
} GstVloopTreatment;

typedef struct
{
  GstVloopTube *tube; /* What stands out from the background. */
  /* Both are empty for one that passes. One that stays is only partly told from
   * the background, so all of @zone goes with it; behind @core nothing is
   * known. Its tube lasts the whole clip. */
  GstVloopShape *zone, *core;
  gint still; /* The frame in which it is frozen. */
  gboolean is_in_still;
  GstVloopTreatment wanted; /* By the user; it may be impossible. */

  GstVloopTreatment treatment;
  /* Frame t shows at t + @delay of the cycle, with the opacity @opacities[t -
   * the tube's first]. Even one that is removed may show for a moment, as it
   * fades into one that is kept. */
  guint8 *opacities;
  gint delay;
  gint start; /* The first frame of a morph or a bounce. */
  gint n_bounces; /* In a cycle. */
  gboolean is_severed; /* A mask cuts through it. */

  /* These are not saved. */
  gboolean is_waiting; /* It stays where others pass. */
  gboolean is_one_way; /* It would be seen to go backwards. */
} GstVloopSubject;

/* A plan's subjects never change. */
typedef struct
{
  GstVloopGrid size;
  gint n_frames;
  gint second; /* Frames. */
  gint cycle; /* The frames after which they all repeat; it divides a pass. */
  GArray *list; /* GstVloopSubject, the largest first; numbered from 1. */
} GstVloopSubjects;

/* With none in it. */
GstVloopSubjects *gst_vloop_subjects_new (const GstVloopClip *clip);
void gst_vloop_subjects_free (GstVloopSubjects *subjects);

/* Appends one that is removed. It takes the arguments; the last two may be
 * %NULL. */
GstVloopSubject *gst_vloop_subjects_add (GstVloopSubjects *subjects,
    GstVloopTube *tube, GstVloopShape *zone, GstVloopShape *core);

/* Searches @clip's proxy. What it finds has yet to be given treatments. */
GstVloopSubjects *gst_vloop_subjects_find (
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

#define GST_VLOOP_FOREACH_SUBJECT(subject, subjects) \
  for (GstVloopSubject * (subject) = \
           (GstVloopSubject *) (subjects)->list->data; \
       (subject) != NULL && \
       (subject) < \
           (GstVloopSubject *) (subjects)->list->data + (subjects)->list->len; \
       (subject)++)

static inline guint
gst_vloop_subjects_get_index (
    const GstVloopSubjects *subjects, const GstVloopSubject *subject)
{
  return subject - (const GstVloopSubject *) subjects->list->data;
}

static inline gboolean
gst_vloop_subject_stays (const GstVloopSubject *subject)
{
  return subject->zone->area > 0;
}

/* Whether a fair part of its zone is always covered. */
static inline gboolean
gst_vloop_subject_has_core (const GstVloopSubject *subject)
{
  return 20 * subject->core->area > subject->zone->area;
}

static inline gboolean
gst_vloop_subject_moves (const GstVloopSubject *subject)
{
  return subject->treatment >= GST_VLOOP_TREATMENT_KEEP;
}

/* Whether there are so many that no one of them is what was filmed. */
gboolean gst_vloop_subjects_are_crowd (const GstVloopSubjects *subjects);

static inline gboolean
gst_vloop_subject_passes (const GstVloopSubject *subject)
{
  return subject->treatment == GST_VLOOP_TREATMENT_KEEP ||
      subject->treatment == GST_VLOOP_TREATMENT_FADE;
}

/* All that has to be shown of frame @t for the subject to be whole there.
 * With @is_tight, its core stands in for its zone. */
GstVloopShape *gst_vloop_subject_get_matte (
    const GstVloopSubject *subject, gint t, gboolean is_tight);

/* In entries: a cell is feathered as far as the centres of the next. */
static inline gint
gst_vloop_subjects_get_cell_feather (
    const GstVloopSubjects *subjects, const GstVloopGrid *grid)
{
  return (1 << (grid->shift - subjects->size.shift)) / 2;
}

/* A map that is 0 but where subjects ever are: @moving for those that the loop
 * shows in motion, and else @resting. */
guint8 *gst_vloop_subjects_draw_paths (
    const GstVloopSubjects *subjects, guint8 moving, guint8 resting);

/* The number of the subject whose centre is nearest to the clip's pixel (@x,
 * @y) in frame @t, of those whose box has it; or 0. Out of its time, a subject
 * is taken to wait for a second at its first and its last place. */
guint gst_vloop_subjects_find_at (
    const GstVloopSubjects *subjects, gdouble x, gdouble y, gint t);

/* Sets to @value the cells of @grid that come within @margin of @shape. */
void gst_vloop_subjects_mark_cells (const GstVloopSubjects *subjects,
    const GstVloopShape *shape, gint margin, const GstVloopGrid *grid,
    guint8 *cells, guint8 value);

/* Whether the loop shows any that moves. @subjects may be %NULL. */
gboolean gst_vloop_subjects_move (const GstVloopSubjects *subjects);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSubjects, gst_vloop_subjects_free)
