#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time videotexture's analysis beside decoding, and its play on one thread.

The footage is the generated lake, or the file that VLOOP_BENCHMARK_CLIP names.
About five seconds of it are repeated to make up the length.
"""
import os
import statistics
import subprocess
import sys
import tempfile

sys.dont_write_bytecode = True
from loop import make_clip, measure  # noqa: E402

ROUNDS = 3
# Frames. Were it a divisor of the length, the stabiliser's evenly spaced
# glances would all see one frame, as they never do in real footage.
PIECE = 149


def lengthen(name, seconds, scale, rate):
    subprocess.run(f"ffmpeg -v error -y -i in.mp4 -vf scale={scale}"
                   f" -frames:v {PIECE} -preset veryfast -b:v {rate}"
                   " short.mp4".split(), check=True)
    subprocess.run(f"ffmpeg -v error -stream_loop -1 -i short.mp4 -t {seconds}"
                   f" -c copy {name}".split(), check=True)


def launch(name, element):
    return measure(f"gst-launch-1.0 -m filesrc location={name} ! decodebin"
                   f" ! {element} ! fakesink".split())


def analyse(name, what):
    runs = []
    for _ in range(ROUNDS):
        run = launch(name, "videotexture capture-duration=-1 trim=false"
                           " num-buffers=1")
        run["decoding"] = launch(name, "identity")["total"]
        run["ratio"] = run["total"] / run["decoding"]
        runs.append(run)
    print(f"{what:16}", *(
        f"{statistics.median(run[key] for run in runs):11.4g}" for key in
        ("collect", "transitions", "total", "decoding", "ratio", "MiB")))


def play(transition):
    element = f"videotexture n-threads=1 transition={transition} num-buffers="
    spent = (launch("in.mp4", element + "6001")["total"]
             - launch("in.mp4", element + "1")["total"])
    print(f"{transition:10} {6000 / max(spent, 0.01):8.0f} frames a second")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_clip()
        lengthen("minute.mp4", 60, "1920:1080", "12M")
        lengthen("one.mp4", 60, "426:240", "600k")
        lengthen("ten.mp4", 600, "426:240", "600k")
        print(f"Medians of {ROUNDS} rounds, in seconds.")
        print(" " * 16, *(f"{name:>11}" for name in (
            "collect", "transitions", "total", "decoding", "ratio", "MiB")))
        analyse("minute.mp4", "1 min of 1080p")
        analyse("one.mp4", "1 min of 240p")
        analyse("ten.mp4", "10 min of 240p")
        print("1080p on one thread:")
        for transition in ("crossfade", "morph", "seams", "auto"):
            play(transition)


if __name__ == "__main__":
    main()
