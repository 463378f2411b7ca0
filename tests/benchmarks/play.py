#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""CPU time to play a solved 1080p loop, beside ffmpeg decoding it over again.

The footage is the generated lake, or the file that VLOOP_BENCHMARK_CLIP names.
Neither side shows its frames. Arguments are passed on to sign.py, which then
measures the command's sign and stream.
"""
import os
import subprocess
import sys
import tempfile

sys.dont_write_bytecode = True
import sign  # noqa: E402
from loop import make_clip  # noqa: E402

FIRST = 300
MINUTE = 1800
N_MINUTES = 5
SOURCE = "gst-launch-1.0 -q videotexturesrc location=in.mp4 mode=loop"
PLAYERS = {
    "videotexturesrc": SOURCE + " solver::num-buffers={} ! fakesink",
    "the same, scaled to 720p": SOURCE + " solver::num-buffers={}"
    " ! video/x-raw,width=1280,height=720 ! fakesink",
    "ffmpeg -stream_loop": "ffmpeg -v error -stream_loop -1 -i loop.mp4"
    " -frames:v {} -f null -",
}


def spend(command):
    """Seconds of CPU, user and system."""
    with subprocess.Popen(command.split()) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_clip()
        spend(SOURCE + " solver::loop-count=1 ! y4menc"
              " ! filesink location=loop.y4m")
        spend("ffmpeg -v error -i loop.y4m -preset veryfast -b:v 12M loop.mp4")
        print("Seconds of CPU. The first 10 s include reading and solving.")
        print(f"{'':26}{'first 10 s':>12}{'each minute':>12}")
        for name, command in PLAYERS.items():
            first = spend(command.format(FIRST))
            more = spend(command.format(FIRST + N_MINUTES * MINUTE)) - first
            print(f"{name:26}{first:12.2f}{more / N_MINUTES:12.2f}",
                  flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        sign.main()
        print()
    main()
