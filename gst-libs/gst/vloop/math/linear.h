/* Small systems of linear equations.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Solves @matrix x = @rhs, for a symmetric positive definite @matrix of @n by
 * @n. @rhs becomes x, and @matrix is defective. Returns %FALSE if it is
 * singular.
 */
gboolean gst_vloop_solve_linear (gdouble *matrix, gdouble *rhs, gint n);

/* Adds the equation @row x = @value to the normal equations above. */
void gst_vloop_add_equation (gdouble *matrix, gdouble *rhs, gint n,
    const gdouble *row, gdouble value, gdouble weight);
