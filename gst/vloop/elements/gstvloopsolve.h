/* The vloopsolve element, which others derive from.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

GType gst_vloop_solve_get_type (void);
