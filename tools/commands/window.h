/* Chooses the part of a long input to decode in full.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../cli/progress.h"
#include "options.h"

/* If the input is too long to keep, scans it and sets the start and stop of
 * @options->source. May lower the element's highest frame rate instead, or as
 * well. Does nothing to an input that can be read only once. */
void vloop_window_choose (const VloopOptions *options, VloopProgress *progress);
