#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Show how a loop's time and memory grow with its pixels and its frames.

The footage is that of loop.py, enlarged, or played to and fro.
"""
import os
import subprocess
import sys
import tempfile

sys.dont_write_bytecode = True
from loop import make_clip, measure  # noqa: E402

JOBS = ((1920, 1080, 150), (3840, 2160, 150), (6080, 3420, 150),
        (1920, 1080, 600), (1920, 1080, 1500))


def ffmpeg(options):
    subprocess.run(f"ffmpeg -v error -y {options}".split(), check=True)


def launch(element):
    return measure("gst-launch-1.0 -m filesrc location=job.mp4 ! decodebin"
                   f" ! {element} ! fakesink".split())


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_clip()
        ffmpeg("-i in.mp4 -filter_complex split[a][b];[b]reverse[c];"
               "[a][c]concat -preset ultrafast -crf 16 both.mp4")
        print("picture    frames   size  seconds  decoding     MiB")
        for width, height, frames in JOBS:
            ffmpeg(f"-stream_loop -1 -i both.mp4 -frames:v {frames} -s"
                   f" {width}x{height} -sws_flags fast_bilinear"
                   " -preset ultrafast job.mp4")
            # Untrimmed, or a clip that repeats would be played as it is.
            run = launch("vloopsolve capture-duration=-1 trim=false"
                         f" num-buffers={frames}")
            size = width * height * frames / (1920 * 1080 * 150)
            print(f"{width}x{height} {frames:7} {size:6.1f}"
                  f" {run['total']:8.2f} {launch('identity')['total']:9.2f}"
                  f" {run['MiB']:7.0f}", flush=True)


if __name__ == "__main__":
    main()
