/* The scenery without the subjects: what is behind them, from other moments.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "subjects.h"

typedef struct _GstVloopFill GstVloopFill;

/* @grid is of 2 proxy pixels or more. With @is_in_step, the loop shows only
 * such frames of the scenery as its cycle has at that time. Then nothing is
 * filled in where the subjects' layers will show the same, or cover it.
 * Without, the result does not depend on their treatments. */
GstVloopFill *gst_vloop_fill_new (const GstVloopSubjects *subjects,
    const GstVloopGrid *grid, gboolean is_in_step, GstVloopWorkers *workers,
    GError **error);
void gst_vloop_fill_free (GstVloopFill *fill);
gsize gst_vloop_fill_get_size (const GstVloopFill *fill);

/* Leads the @taps that would show a subject to frames that do not. There is an
 * entry for each cell; so there is in @shifts, unless that is %NULL. */
void gst_vloop_fill_apply (
    const GstVloopFill *fill, GstVloopTaps *taps, GstVloopShifts *shifts);

/* @proxy without the subjects. It shares the frames that have none, and so all
 * of them if @subjects is %NULL. */
GstVloopProxy *gst_vloop_fill_proxy (const GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopFill, gst_vloop_fill_free)
