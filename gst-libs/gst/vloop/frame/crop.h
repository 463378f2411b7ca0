/* The part of a frame that is to be kept.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/picture.h>

typedef enum
{
  GST_VLOOP_CROP_NONE,
  GST_VLOOP_CROP_BOX,
  GST_VLOOP_CROP_SHAPE, /* Its centre has yet to be chosen. */
  GST_VLOOP_CROP_PLACED_SHAPE,
} GstVloopCropKind;

typedef struct
{
  GstVloopCropKind kind;
  GstVideoRectangle box; /* In the pixels of the source. */
  gdouble ratio; /* A shape's width over its height, as shown. */
  gdouble x, y; /* A shape's centre, from 0 to 1. */
} GstVloopCrop;

/* Reads W:H, W:H@X,Y or WxH+X+Y. %NULL and "none" are no crop. */
gboolean gst_vloop_crop_parse (
    GstVloopCrop *crop, const gchar *text, GError **error);

/* Fails if @crop is a box that a source of @width by @height does not hold. */
gboolean gst_vloop_crop_check (
    const GstVloopCrop *crop, gint width, gint height, GError **error);

/* Where @crop lies in frames of @layout, which the source's of @width by
 * @height were scaled to. A shape is as large as it can be with even sides. No
 * box begins inside a chroma sample. */
GstVideoRectangle gst_vloop_crop_find_box (const GstVloopCrop *crop,
    const GstVideoInfo *layout, gint width, gint height);

/* Fills @to with the samples of @from that begin at pixel (@x, @y). Both have
 * the same format. */
void gst_vloop_picture_crop (
    const GstVloopPicture *to, const GstVloopPicture *from, gint x, gint y);
