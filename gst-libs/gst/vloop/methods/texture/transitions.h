/* The places where play can jump unseen (Schödl et al. 2000, section 3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "signatures.h"

/* No frame is compared with more others than this: its nearest in time, and
 * stretches from all over the clip. So time grows with the clip's length, and
 * not with its square, past about two minutes. */
#define GST_VLOOP_MAX_PARTNERS 4096

/* The weights of the diagonal filter, eq. (3). */
static const gfloat gst_vloop_filter_taps[] = { 1 / 8.0f, 3 / 8.0f, 3 / 8.0f,
  1 / 8.0f };

/* Where frame @from would come next, frame @to is shown instead. */
typedef struct
{
  guint16 from, to;
  gfloat cost; /* D' of eq. (3). */
} GstVloopLink;

/* Whether a viewer would take the two for one: they go the same way, and three
 * quarters of what they repeat or skip is the same. */
static inline gboolean
gst_vloop_links_are_alike (const GstVloopLink *a, const GstVloopLink *b)
{
  const gint span = MAX (ABS (a->from - a->to), ABS (b->from - b->to));

  return 4 * (ABS (a->from - b->from) + ABS (a->to - b->to)) <= span;
}

typedef struct
{
  /* The diagonal filter has four taps, this many frames apart. */
  gint spread;
  /* Links skip or repeat at least so many frames; 0 between two clips. */
  gint min_span;
  /* The cheapest so many local minima are kept for each frame. */
  gint max_links;

  /* May be %NULL. What to add to the distance between two frames before it is
   * filtered; INFINITY forbids the pair. Called from several threads at once.
   */
  gfloat (*extra_cost) (gint from, gint to, gconstpointer data);
  gconstpointer data;
} GstVloopTransitionSpec;

/* A sparse table: those of frame i are links[first[i]] up to links[first[i +
 * 1]], cheapest first. */
typedef struct
{
  gint n_frames;
  guint *first;
  GstVloopLink *links;
} GstVloopTransitions;

/* Links from the frames of @from to those of @to, which may be the same. Each
 * is a local minimum among the destinations of its frame (section 3.3). The
 * filter must fit, so frames within 2 * spread of a start or spread of an end
 * have none and are the target of none. */
GstVloopTransitions *gst_vloop_transitions_new (const GstVloopSignatures *from,
    const GstVloopSignatures *to, const GstVloopTransitionSpec *spec,
    GstVloopJob *job, GError **error);

/* A table of @n links, which come in order of their frames. */
GstVloopTransitions *gst_vloop_transitions_new_from_links (
    gint n_frames, const GstVloopLink *links, guint n);
void gst_vloop_transitions_free (GstVloopTransitions *transitions);

static inline guint
gst_vloop_transitions_count (const GstVloopTransitions *transitions)
{
  return transitions->first[transitions->n_frames];
}

/* What any one link costs; INFINITY if the filter does not fit. */
gfloat gst_vloop_transition_get_cost (const GstVloopSignatures *from,
    gint from_frame, const GstVloopSignatures *to, gint to_frame,
    const GstVloopTransitionSpec *spec);

/* Within one clip: for each frame, the least that all the future will cost once
 * it is on show (m of eq. 7), each frame counting @alpha times the one before.
 * @frame_costs may be %NULL, or say what showing each frame costs, INFINITY
 * being never. A dead end gets INFINITY. */
void gst_vloop_transitions_anticipate (const GstVloopTransitions *transitions,
    const gfloat *frame_costs, gfloat alpha, gfloat *futures);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopTransitions, gst_vloop_transitions_free)
