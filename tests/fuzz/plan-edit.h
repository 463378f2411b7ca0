/* Reads a fuzzer's bytes as changes to a plan's data.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Nearly every change to the bytes of a plan makes it unreadable. These leave
 * it readable, and so reach the code that trusts the values. */
typedef struct
{
  /* Pairs of an entry and, where that is a list, one of its dictionaries. */
  guint8 path[5];
  guint8 action;
  guint8 at[2]; /* The first element to change, */
  guint8 n[2]; /* and how many more. */
  guint8 value[2];
} PlanEdit;

/* @data is an a{sv} in normal form. Returns a floating one. */
GVariant *plan_edit_apply (const PlanEdit *edit, GVariant *data);

/* A full reference to the same value, in the form that is quickest to edit and
 * to look things up in. */
GVariant *plan_edit_prepare (GVariant *data);
