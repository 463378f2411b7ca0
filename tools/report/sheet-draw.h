/* The report's colours, text and pictures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <cairo.h>
#include <gst/gst.h>

#define VLOOP_PAPER 0x14171c
#define VLOOP_PANEL 0x1e232b
#define VLOOP_RULE 0x333a46
#define VLOOP_FAINT 0x939dad
#define VLOOP_INK 0xeef1f6

typedef struct
{
  gdouble x, y, width, height;
} VloopArea;

typedef struct
{
  gdouble size;
  guint32 color; /* 0xRRGGBB */
  gboolean is_bold;
  gdouble align; /* 0 is left, 1 is right. */
  gdouble room; /* Longer text is set smaller; 0 is no limit. */
} VloopFont;

void vloop_draw_set_color (cairo_t *cr, guint32 color);
void vloop_draw_box (
    cairo_t *cr, VloopArea area, gdouble radius, guint32 color);

/* @y is the baseline. Returns the width. */
gdouble vloop_draw_text (cairo_t *cr, gdouble x, gdouble y, VloopFont font,
    const gchar *format, ...) G_GNUC_PRINTF (5, 6);

/* Draws @picture as large as fits into @area, with a colour laid over each
 * pixel: the entry of @tints (0xAARRGGBB) that @map gives there. If there is an
 * @amount map, small values of it weaken the colour. */
void vloop_draw_map (cairo_t *cr, VloopArea area, GstSample *picture,
    GstSample *map, GstSample *amount, const guint32 tints[256]);
