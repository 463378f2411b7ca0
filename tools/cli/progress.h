/* A progress bar on the terminal.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct
{
  gboolean is_enabled;
  gchar *line; /* What is on show, or %NULL. */
} VloopProgress;

/* The bar stays hidden unless stderr is a terminal. */
void vloop_progress_init (VloopProgress *self);

/* @done runs from 0 to 1. */
void vloop_progress_show (
    VloopProgress *self, const gchar *stage, gdouble done);

/* Erases the bar, to make way for a message or for good. */
void vloop_progress_hide (VloopProgress *self);
