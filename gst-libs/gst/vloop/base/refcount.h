/* Reference counting.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Defines prefix_ref() and prefix_unref(), for a @Type that comes from
 * g_atomic_rc_box_alloc(). @clear frees what it holds, and may be %NULL. */
#define GST_VLOOP_DEFINE_REF(Type, prefix, clear) \
  __typeof__ (Type *) prefix##_ref (__typeof__ (Type *) self) \
  { \
    return g_atomic_rc_box_acquire (self); \
  } \
  void prefix##_unref (__typeof__ (Type *) self) \
  { \
    g_atomic_rc_box_release_full (self, (GDestroyNotify) (clear)); \
  }
