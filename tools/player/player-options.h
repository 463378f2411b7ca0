/* The options that vloop play and vloop serve share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../commands/command.h"
#include "budget.h"
#include "outlet.h"

typedef enum
{
  VLOOP_MODE_LOOP,
  VLOOP_MODE_TEXTURE,
  VLOOP_MODE_PANORAMA,
  VLOOP_MODE_VIEWS,
  VLOOP_MODE_PLAIN, /* The file as it is. */
} VloopMode;

/* As --mode takes it. */
const gchar *vloop_mode_get_name (VloopMode mode);

typedef struct
{
  gchar *name, *path;
} VloopAction;

typedef struct
{
  GstVloopSession *model; /* Never solved: elements take over its settings. */
  gboolean is_quiet;
  const gchar *solver; /* The element of the mode. */
  /* The same settings, as the options of the command that solves a file. */
  gchar **solver_args;

  gchar **sources;
  gchar **views; /* All the sources of that mode; there is one item then. */
  VloopMode mode;
  GstClockTime item_time, dissolve;
  GstClockTime refresh, cover; /* For cameras; 0 is never. */
  gboolean is_manual;
  GArray *actions; /* VloopAction */
  gint width, height; /* 0 for each item's own. */
  gboolean no_audio, no_cache;
  guint64 cache_size;
  VloopBudget budget;

  gboolean has_item_time; /* It was given. */
  gboolean shuffles;
  gchar *fallback;
  GStrv hours, on_command, off_command;
  gchar *hours_file;
  gchar *control, *token_file, *save_folder;
  gboolean json;

  /*< private >*/
  VloopSettings *settings;
  gint max_width, max_height; /* At which clips are read; 0 is any. */
} VloopPlayerOptions;

/* @entries are the command's own. Prints the help and exits if asked to. */
gboolean vloop_player_options_parse (VloopPlayerOptions *self,
    const VloopCommand *command, const GOptionEntry *entries, gchar **args,
    GError **error);

/* Has clips read at the size that @outlet shows, and divides the memory. Fails
 * if there is too little. */
gboolean vloop_player_options_fit (VloopPlayerOptions *self,
    const VloopOutlet *outlet, gboolean is_clock_shared, GError **error);

/* Those of an item with the settings @args, each as --name=value. The rest is
 * borrowed from @parent, which has been fitted. */
VloopPlayerOptions *vloop_player_options_derive (
    const VloopPlayerOptions *parent, gchar **args, GError **error);
void vloop_player_options_free_derived (VloopPlayerOptions *self);

void vloop_player_options_clear (VloopPlayerOptions *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (
    VloopPlayerOptions, vloop_player_options_clear)

/* Reads two whole numbers from 1 to @max with @separator between them. */
gboolean vloop_parse_pair (
    const gchar *text, const gchar *separator, gint max, gint *a, gint *b);
