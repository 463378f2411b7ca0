/* What a run was asked to do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#include "../encode/output-options.h"

typedef struct _VloopCommand VloopCommand;

enum
{
  VLOOP_INPUT_START,
  VLOOP_INPUT_STOP,
  VLOOP_INPUT_TRACK,
  VLOOP_INPUT_FPS,
  VLOOP_N_INPUT_OPTIONS
};

#define VLOOP_N_REGION_OPTIONS 3

typedef struct
{
  const VloopCommand *command;
  GstElement *element; /* The command's own, with its properties set. */
  GstElement *source; /* A vloopclipsrc, likewise. */
  gchar *reading[VLOOP_N_INPUT_OPTIONS]; /* As typed, or %NULL. */
  gchar **regions[VLOOP_N_REGION_OPTIONS]; /* Likewise, each time given. */
  gchar *input;
  /* Of a command that takes many, %NULL-terminated, and their sources. The
   * first of each is the same as above. Else %NULL. */
  gchar **inputs;
  GPtrArray *sources;
  gchar *output; /* %NULL if the command writes no file. */
  VloopOutputOptions writing;
  gboolean wants_audio; /* The output can hold it, and it is not turned off. */
  gchar *sheet; /* Where analyze draws its report, or %NULL. */
  gdouble threshold; /* The highest score that check lets pass. */
  gboolean is_loop; /* texture writes a loop, not random play. */
  gboolean runs_free; /* What pack writes has no common length. */
  gboolean force;
  gboolean json;
  gboolean quiet;
  gboolean version; /* If set, the files are not. */
} VloopOptions;

void vloop_options_clear (VloopOptions *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (VloopOptions, vloop_options_clear)
