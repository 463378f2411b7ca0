/* Evening out the camera's automatic exposure over a pan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "volume.h"

/* Gains are counted in steps of 1/256 of a doubling, up to two doublings. */
#define GST_VLOOP_MAX_GAIN_STEPS 512

/* A sample is given its frame's gain, less the level of its place along the
 * pan. One gain for each frame would do if the picture could hold all that the
 * camera adapted to; but a pan from shade into the sun would have one end burnt
 * out. */
typedef struct
{
  gint16 *gains; /* For each frame. */
  gint16 *levels; /* For each column of cells; for a vertical pan, each row. */
} GstVloopExposure;

/* Fills in @exposure. @black is the 8-bit level of black. */
void gst_vloop_exposure_find (GstVloopExposure *exposure,
    const GstVloopVolume *volume, const GstVloopCanvas *canvas, gint black);

void gst_vloop_exposure_apply_to_volume (const GstVloopExposure *exposure,
    GstVloopVolume *volume, const GstVloopCanvas *canvas, gint black);

/* Applies an exposure to one component of a picture of the canvas. */
typedef struct _GstVloopExposureLut GstVloopExposureLut;

GstVloopExposureLut *gst_vloop_exposure_lut_new (
    const GstVloopExposure *exposure, const GstVloopCanvas *canvas,
    const GstVloopComponent *shape, gboolean is_chroma, gint black);
void gst_vloop_exposure_lut_free (GstVloopExposureLut *lut);

/* To @n samples of frame @t from (@x, @y) on, which have the shape's step. */
void gst_vloop_exposure_lut_apply (const GstVloopExposureLut *lut, gint t,
    gint x, gint y, gint n, guint8 *samples);
