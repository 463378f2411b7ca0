/* The commands that go to the solver of the item on show.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "branch.h"

/* Whether @word is one of them. */
gboolean vloop_steer_knows (const gchar *word);

/* @words are the command and its arguments. @branch may be %NULL. */
gboolean vloop_steer (VloopBranch *branch, gchar **words, GError **error);
