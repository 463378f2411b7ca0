/* Draws a sprite over a picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

#include "sprite-walk.h"

typedef struct _GstVloopSpritePainter GstVloopSpritePainter;

/* It uses the sources and the workers of @scene, which must outlive it. No pose
 * may be wider or taller than @largest. */
GstVloopSpritePainter *gst_vloop_sprite_painter_new (
    const GstVloopScene *scene, GstVloopBox largest, GError **error);
void gst_vloop_sprite_painter_free (GstVloopSpritePainter *painter);

/* A canvas is planar RGB with alpha, as a layout holds it. */
void gst_vloop_sprite_painter_clear_canvas (const GstVloopPicture *canvas);
void gst_vloop_sprite_painter_draw (GstVloopSpritePainter *painter,
    const GstVloopWalk *walk, gfloat scale, const GstVloopPicture *canvas);
