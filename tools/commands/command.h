/* What a subcommand provides.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../encode/formats.h"
#include "options.h"
#include "report.h"

struct _VloopCommand
{
  const gchar *name; /* %NULL for the one that needs no name. */
  const gchar *element; /* Does the work; its properties give the options. */
  gboolean writes_file;
  guint max_inputs; /* If the element has a request pad for each; else 0. */
  const VloopFormat *format; /* %NULL for any video, by OUT's extension. */
  gboolean writes_stills; /* OUT may be a PNG too. */
  /* If not %NULL, the result's "plan" is written under OUT's name and this. */
  const gchar *plan_suffix;
  const gchar *const *omitted; /* Options that it has no use for, or %NULL. */
  /* How much of a long input to use, memory allowing. With 0 it is a few
   * seconds, and little memory. */
  GstClockTime window;
  gboolean reads_all; /* No part of a long input is chosen. */
  gboolean keeps_subjects; /* Passers-by may be in the part that is. */

  /* For --help. The last two are translated when shown. */
  const gchar *arguments;
  const gchar *summary;
  const gchar *description;

  /* For those that are not the element's. May be %NULL. */
  void (*add_options) (VloopOptions *options, GOptionContext *context);
  gboolean (*run) (
      const VloopOptions *options, VloopReport *report, GError **error);
  /* In place of all the above but the names and the help, for a command that
   * reads its own options. @args starts with its name. */
  gboolean (*run_alone) (gchar **args, GError **error);
};

extern const VloopCommand vloop_loop_command;
extern const VloopCommand vloop_analyze_command;
extern const VloopCommand vloop_check_command;
extern const VloopCommand vloop_pack_command;
extern const VloopCommand vloop_panorama_command;
extern const VloopCommand vloop_play_command;
extern const VloopCommand vloop_serve_command;
extern const VloopCommand vloop_still_command;
extern const VloopCommand vloop_texture_command;
extern const VloopCommand vloop_views_command;
