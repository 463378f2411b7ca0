/* The options that say how the output is written.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "format.h"

typedef enum
{
  VLOOP_HDR_AUTO,
  VLOOP_HDR_KEEP,
  VLOOP_HDR_MAP
} VloopHdrMode;

typedef struct
{
  const VloopFormat *format;
  guint n_passes;
  gint box_width, box_height; /* The picture is fitted into this; 0 is open. */
  guint64 max_bytes; /* 0 is no limit. */
  VloopHdrMode hdr;
  gboolean flatten; /* Even if the format could hold the transparency. */
  guint32 background; /* 0xRRGGBB */
  gboolean no_audio;
  gboolean is_exact; /* Every frame, its colours and its alpha must be kept. */
} VloopOutputOptions;

/* Becomes the main group of @context, which must have none yet. @options must
 * outlive it. The options in @omitted, which may be %NULL, are not offered. */
void vloop_output_options_add (VloopOutputOptions *options,
    const gchar *const *omitted, GOptionContext *context);

/* After parsing: picks the format for @path, unless it is set, and sees that
 * the options suit it.
 */
gboolean vloop_output_options_finish (
    VloopOutputOptions *options, const gchar *path, GError **error);

gboolean vloop_output_options_want_audio (const VloopOutputOptions *options);
