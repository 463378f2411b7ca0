/* Small systems of linear equations.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "linear.h"

#define SINGULAR 1e-12

gboolean
gst_vloop_solve_linear (gdouble *matrix, gdouble *rhs, gint n)
{
  for (gint i = 0; i < n; i++) {
    const gdouble *pivot = matrix + (gsize) i * n;

    if (!(pivot[i] > SINGULAR))
      return FALSE;
    for (gint j = i + 1; j < n; j++) {
      gdouble *row = matrix + (gsize) j * n;
      const gdouble factor = row[i] / pivot[i];

      for (gint k = i; k < n && factor != 0; k++)
        row[k] -= factor * pivot[k];
      rhs[j] -= factor * rhs[i];
    }
  }
  for (gint i = n - 1; i >= 0; i--) {
    const gdouble *row = matrix + (gsize) i * n;

    for (gint k = i + 1; k < n; k++)
      rhs[i] -= row[k] * rhs[k];
    rhs[i] /= row[i];
  }
  return TRUE;
}

void
gst_vloop_add_equation (gdouble *matrix, gdouble *rhs, gint n,
    const gdouble *row, gdouble value, gdouble weight)
{
  for (gint i = 0; i < n; i++) {
    for (gint k = 0; k < n; k++)
      matrix[i * n + k] += weight * row[i] * row[k];
    rhs[i] += weight * row[i] * value;
  }
}
