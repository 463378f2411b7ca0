/* What a subcommand provides.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"
#include "report.h"

struct _VloopCommand
{
  const gchar *name; /* %NULL for the one that needs no name. */
  GType (*mode) (void); /* Of the session; its properties give the options. */
  gboolean only_reads; /* Then only those for reading are of use. */
  gboolean writes_file;
  gboolean writes_only_stills;
  gboolean writes_stills; /* OUT may be a PNG too. */
  /* If not %NULL, the result's "plan" is written under OUT's name and this. */
  const gchar *plan_suffix;
  const gchar *const *omitted; /* Options that it has no use for, or %NULL. */

  /* For --help. The last two are translated when shown. */
  const gchar *const *common; /* The options that it lists; %NULL for all. */
  const gchar *arguments;
  const gchar *summary;
  const gchar *description;

  /* For those that are not the session's. May be %NULL. */
  void (*add_options) (VloopOptions *options, GOptionContext *context);
  /* Checks what its options mean together, and sets what follows from them. May
   * be %NULL. */
  gboolean (*prepare) (VloopOptions *options, GError **error);
  gboolean (*run) (
      const VloopOptions *options, VloopReport *report, GError **error);
  /* In place of all the above but the names and the help, for a command that
   * reads its own options. @args starts with its name. */
  gboolean (*run_alone) (gchar **args, GError **error);
};

extern const VloopCommand vloop_loop_command;
extern const VloopCommand vloop_analyze_command;
extern const VloopCommand vloop_check_command;
extern const VloopCommand vloop_edit_command;
extern const VloopCommand vloop_pack_command;
extern const VloopCommand vloop_panorama_command;
extern const VloopCommand vloop_play_command;
extern const VloopCommand vloop_serve_command;
extern const VloopCommand vloop_sprite_command;
extern const VloopCommand vloop_still_command;
extern const VloopCommand vloop_texture_command;
extern const VloopCommand vloop_views_command;
