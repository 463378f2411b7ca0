/* The steps of finding where subjects hide the scenery.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "cover.h"

/* Scenery is believed once it is this many cells clear of a subject. */
#define CLEAR 3

/* What is known of one cell in one frame. */
typedef struct
{
  guint8 is_busy : 1, is_fixed : 1, is_strange : 1, is_core : 1;
  guint8 distance; /* In cells, to the nearest that is a subject's. */
} Mark;

typedef struct
{
  GstVloopPoint start, start_in_frame;
  gint first, n_frames;
  gint n_busy, n_inside; /* Frames in a busy cell, and in a subject. */
  gboolean has_left, has_slid, is_in_flow, is_followed;
} Journey;

typedef struct
{
  GstVloopVolume *volume;
  const GstVloopCanvas *canvas;
  const GstVloopPan *pan;
  const GstVloopTracks *tracks;
  Journey *journeys;
  guint8 *is_crossed; /* For each row of cells: a subject may come near. */
  gfloat *calms; /* For each cell. */
  /* For each cell that is ever covered: whether it is free for just a moment
   * (1) or not (-1) as it comes into view, and as it leaves; 0 if it is in view
   * at the clip's end. */
  gint8 (*votes)[2];
  Mark *marks; /* One for each block of the volume. */
} Finder;

static inline Mark *
get_marks (const Finder *self, gint t)
{
  return self->marks +
      (self->volume->frames[t].blocks - self->volume->blocks) / GST_VLOOP_BLOCK;
}

/* Lists the frames that see @cell, and its marks in them. Returns how many. */
static inline gint
list_frames (const Finder *self, gint cell, gint *frames, Mark **marks)
{
  gint n = 0;

  for (gint t = 0; t < self->volume->n_frames; t++) {
    const gint i = gst_vloop_volume_find (self->volume, cell, t);

    if (i >= 0) {
      marks[n] = get_marks (self, t) + i;
      frames[n++] = t;
    }
  }
  return n;
}

/* cover-review.c */

/* Corrects the cells' states by what comes before and after them. */
gboolean gst_vloop_cover_review (
    Finder *finder, GstVloopJob *job, GError **error);
