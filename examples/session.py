#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes one pass of a loop as raw frames. usage: session.py CLIP OUT"""
import sys

import gi

gi.require_versions({"Gst": "1.0", "GstVloop": "1.0"})
from gi.repository import Gst, GstVloop  # noqa: E402

Gst.init(None)
session = GstVloop.Session.new()
session.add_source(sys.argv[1])
session.solve(None)
with open(sys.argv[2], "wb") as out:
    for n in range(session.get_length()):
        frame = session.get_frame(n).get_buffer()
        out.write(frame.extract_dup(0, frame.get_size()))
print(session.get_caps().to_string())
