/* The options that say what to write.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "format.h"

#define VLOOP_N_OUTPUT_OPTIONS 9
#define VLOOP_MAX_EXTRA_FILES 16

typedef enum
{
  VLOOP_HDR_AUTO,
  VLOOP_HDR_KEEP,
  VLOOP_HDR_MAP
} VloopHdrMode;

/* How to write one file. */
typedef struct
{
  const VloopFormat *format;
  const VloopCodec *codec; /* %NULL leaves the choice to the clip. */
  guint depth, chroma; /* So does 0. */
  guint quality;
  guint n_passes;
  gint box_width, box_height; /* The picture is fitted into this; 0 is open. */
  gboolean box_has_shape; /* Both sides were given. */
  gboolean box_is_exact; /* It is filled, whatever the shape. */
  gboolean may_crop; /* --crop would work, and was not given. */
  guint64 max_bytes; /* 0 is no limit. */
  /* Whether these may be lowered to stay under that. */
  gboolean rate_is_free, length_is_free;
  VloopHdrMode hdr;
  gboolean flatten; /* Even if the format could hold the transparency. */
  guint32 background; /* 0xRRGGBB */
  gboolean no_audio;
  gboolean keeps_location;
  gboolean estimates; /* The size alone is wanted. */
  gboolean keeps_matrix; /* Even in a format that cannot name it. */
  gboolean is_exact; /* Every frame, its colours and its alpha must be kept. */
} VloopOutputOptions;

/* The same as typed, and the other files that are asked for. */
typedef struct
{
  gchar *values[VLOOP_N_OUTPUT_OPTIONS];
  gchar *poster;
  gchar **also;
  gboolean no_audio, keeps_audio, keeps_location, is_live_photo;
  const gchar *const *omitted;
} VloopOutputWords;

void vloop_output_words_clear (VloopOutputWords *words);

/* @words must outlive @context. The options in @omitted, which may be %NULL,
 * are not offered. */
void vloop_output_words_add (VloopOutputWords *words,
    const gchar *const *omitted, GOptionContext *context);

/* For an option that takes a value. */
gboolean vloop_output_words_has (
    const VloopOutputWords *words, const gchar *option);

/* After parsing: gives --@option this @value, unless it has one. Returns
 * whether it is one of these options. */
gboolean vloop_output_words_fill (
    VloopOutputWords *words, const gchar *option, const gchar *value);

/* Sets all of @options that the words give, which leaves out the format. */
gboolean vloop_output_options_parse (
    VloopOutputOptions *options, const VloopOutputWords *words, GError **error);

/* Sees that the options suit their format, and that this can be written. */
gboolean vloop_output_options_check (
    VloopOutputOptions *options, GError **error);

/* %NULL if the file is to be silent. */
const VloopAudioCodec *vloop_output_options_get_audio (
    const VloopOutputOptions *options);
