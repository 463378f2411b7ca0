/* Sets of options for the usual deliveries.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"

/* The text for --help. */
gchar *vloop_presets_describe (void);

/* After parsing: fills in the options of the preset that was named, if any, but
 * for those that were given and those that the command lacks. */
gboolean vloop_presets_apply (VloopOptions *options, GError **error);

/* Each has a "name" and its "options". */
JsonArray *vloop_presets_list (void);
