/* Draws an analysis as one picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#include "../cli/outfile.h"

/* @analysis is a vloop-analysis message with details; @title is UTF-8. */
gboolean vloop_sheet_write (const GstStructure *analysis, const gchar *title,
    VloopOutfile *file, GError **error);
