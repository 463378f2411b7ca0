#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pulls frames of a video texture into Python, and saves them as PNG.

usage: frames.py CLIP COUNT
"""

import sys
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def save_frames(clip: str, count: int) -> None:
    pipeline = Gst.parse_launch(
        "videotexturesrc name=source audio=false ! videoconvert ! pngenc"
        " ! appsink name=sink sync=false max-buffers=2")
    source, sink = map(pipeline.get_by_name, ("source", "sink"))
    # As a property, a file's name needs no quoting.
    source.set_property("location", clip)
    source.get_child_by_name("solver").set_property("seed", 7)

    pipeline.set_state(Gst.State.PLAYING)
    try:
        n_saved = 0
        while n_saved < count:
            if failure := pipeline.get_bus().pop_filtered(
                    Gst.MessageType.ERROR):
                sys.exit(failure.parse_error()[0].message)
            if sample := sink.emit("try-pull-sample", 100 * Gst.MSECOND):
                frame = sample.get_buffer()
                Path(f"frame{n_saved:04}.png").write_bytes(
                    frame.extract_dup(0, frame.get_size()))
                n_saved += 1
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    if len(sys.argv) != 3 or not sys.argv[2].isdecimal():
        sys.exit(__doc__)
    Gst.init(None)
    save_frames(sys.argv[1], int(sys.argv[2]))
