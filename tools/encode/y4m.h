/* The YUV4MPEG2 format, where the stock elements fall short.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#define VLOOP_Y4M_MAGIC "YUV4MPEG2 "
#define VLOOP_Y4M_FRAME "FRAME"
#define VLOOP_Y4M_FULL_RANGE " XCOLORRANGE=FULL"

/* Registers "vloopy4menc" in this process. y4menc writes the padding of each
 * row into the file, which spoils any width that is not a multiple of 8. */
GST_ELEMENT_REGISTER_DECLARE (vloopy4menc);
