/* What a run was asked to do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../cli/settings.h"
#include "../encode/output-options.h"
#include "../project/project.h"

typedef struct _VloopCommand VloopCommand;

#define VLOOP_N_REGION_OPTIONS 3

typedef struct
{
  const VloopCommand *command;
  GstVloopSession *session; /* With its properties set. */
  VloopSettings *settings;
  gchar **regions[VLOOP_N_REGION_OPTIONS]; /* As typed, each time given. */
  gchar *input;
  /* Of a command that takes many; the first is the same as above. Else %NULL.
   */
  gchar **inputs;
  gchar *output; /* %NULL if the command writes no file. */
  VloopOutputWords words;
  gchar *preset;
  VloopOutputOptions writing; /* Without a format. */
  GPtrArray *outputs; /* VloopOutput; %NULL if there is no @output. */
  GstClockTime length; /* To write, if not whole passes; else 0. */
  VloopProject *project; /* May be %NULL. */
  gboolean is_still; /* They hold one picture each. */
  gchar *background; /* What sprite shows behind it, or %NULL. */
  gchar *sheet; /* Where analyze draws its report, or %NULL. */
  gdouble threshold; /* The highest score that check lets pass. */
  gboolean is_loop; /* texture writes a loop, not random play. */
  gchar *shuffle; /* As typed: the length of a loop that texture shuffles. */
  gboolean runs_free; /* What pack writes has no common length. */
  gboolean force;
  gboolean estimates, prints_progress;
  gboolean json;
  gboolean quiet;
  gboolean version; /* If set, the files are not. */
} VloopOptions;

void vloop_options_clear (VloopOptions *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (VloopOptions, vloop_options_clear)
