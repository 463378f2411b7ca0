/* The commands that the user has bound to keys, touches and buttons.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "scheduler.h"

/* Starts zeroed. */
typedef struct
{
  gboolean is_locked; /* Only what is bound counts. */
  VloopScheduler *scheduler;

  /*< private >*/
  gboolean has_screen;
  gchar **given;
  GArray *bindings;
  GHashTable *devices;
} VloopBindings;

/* Appends to an array of #GOptionEntry. Without a screen, there is only evdev.
 */
void vloop_bindings_add_entries (
    VloopBindings *self, gboolean has_screen, GArray *entries);

/* Once those are parsed. */
gboolean vloop_bindings_read (VloopBindings *self, GError **error);

/* Opens the devices. Commands go to @scheduler, whenever that runs. */
void vloop_bindings_start (VloopBindings *self, VloopScheduler *scheduler);

/* Each runs what is bound, and returns whether anything is. @key has its X11
 * name; @x and @y are from 0 to 1. */
gboolean vloop_bindings_press (VloopBindings *self, const gchar *key);
gboolean vloop_bindings_touch (VloopBindings *self, gdouble x, gdouble y);

void vloop_bindings_clear (VloopBindings *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (VloopBindings, vloop_bindings_clear)
