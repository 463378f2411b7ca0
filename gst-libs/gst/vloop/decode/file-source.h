/* The packets of one file, pipe or download.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"
#include "packet-source.h"

/* Takes @bytes, which are not yet open. */
GstVloopPacketSource *gst_vloop_file_source_new (GstVloopByteSource *bytes);
