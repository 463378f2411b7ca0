/* Optimal loops of a set length (Schödl et al. 2000, sections 4.1 to 4.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "shuffle.h"
#include "texture.h"

/* A primitive loop is a backward link: it plays frames @to up to @from - 1. */

/* How often to play each of the @n @primitives, for the cheapest playable loop
 * of exactly @length frames. Returns its cost; INFINITY if there is none. */
gfloat gst_vloop_compound_select (
    const GstVloopLink *primitives, guint n, guint length, guint *counts);

/* Writes that loop's frames, in an order that needs no other jump. */
void gst_vloop_compound_schedule (const GstVloopLink *primitives, guint n,
    const guint *counts, guint16 *frames);

/* Both, on the texture's best primitives and such others as it takes to reach
 * @length. Returns the frames; dearer ones than the
 * cheapest, if a stretch would else come three times in a row. The texture must
 * be good. */
guint16 *gst_vloop_compound_new (const GstVloopTexture *texture,
    const GstVloopSignatures *signatures, const GstVloopTransitionSpec *spec,
    guint length);
