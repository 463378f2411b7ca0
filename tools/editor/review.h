/* What the page draws over a loop: what moves, its parts, its worst moments.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/decode/libav.h>

#include "solution.h"

typedef struct _VloopReview VloopReview;

/* @solution must outlive it. The frames will begin with @first. */
VloopReview *vloop_review_new (const VloopSolution *solution, guint first);
void vloop_review_free (VloopReview *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopReview, vloop_review_free)

/* Planar, with 8 bits, and always of one size. */
gboolean vloop_review_add (
    VloopReview *self, const AVFrame *picture, GError **error);

/* As docs/reference/http.md has it. */
JsonObject *vloop_review_finish (VloopReview *self);
