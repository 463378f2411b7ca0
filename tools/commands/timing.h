/* What the options of time mean for the others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"

/* Before solving, once the command has set all else on the session. Options
 * that contradict each other are a usage error. */
gboolean vloop_timing_apply (const VloopOptions *options, GError **error);
