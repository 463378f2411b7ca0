#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Show how a loop's time and memory grow with its pixels and its frames.

Each job runs with no limit, and under one. The footage is that of loop.py,
enlarged, or played to and fro.
"""
import os
import subprocess
import sys
import tempfile

sys.dont_write_bytecode = True
from loop import make_clip, measure  # noqa: E402

JOBS = ((1920, 1080, 150), (3840, 2160, 150), (6080, 3420, 150),
        (1920, 1080, 600), (1920, 1080, 1500))
LIMIT_MIB = 600


def ffmpeg(options):
    subprocess.run(f"ffmpeg -v error -y {options}".split(), check=True)


def make_to_and_fro():
    make_clip()
    ffmpeg("-i in.mp4 -filter_complex split[a][b];[b]reverse[c];"
           "[a][c]concat -preset ultrafast -crf 16 both.mp4")


def make_job(width, height, frames):
    ffmpeg(f"-stream_loop -1 -i both.mp4 -frames:v {frames} -s"
           f" {width}x{height} -sws_flags fast_bilinear"
           " -preset ultrafast job.mp4")


def launch(element):
    return measure("gst-launch-1.0 -m filesrc location=job.mp4 ! decodebin"
                   f" ! {element} ! fakesink".split())


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_to_and_fro()
        print("picture    frames   size  decoding  seconds     MiB"
              f"  in {LIMIT_MIB} MiB     MiB")
        for width, height, frames in JOBS:
            make_job(width, height, frames)
            # Untrimmed, or a clip that repeats would be played as it is.
            solver = ("vloopsolve capture-duration=-1 trim=false"
                      f" num-buffers={frames}")
            free = launch(solver)
            bound = launch(f"{solver} max-memory={LIMIT_MIB << 20}")
            size = width * height * frames / (1920 * 1080 * 150)
            print(f"{width}x{height} {frames:7} {size:6.1f}"
                  f" {launch('identity')['total']:9.2f}"
                  f" {free['total']:8.2f} {free['MiB']:7.0f}"
                  f" {bound['total']:11.2f} {bound['MiB']:7.0f}", flush=True)


if __name__ == "__main__":
    main()
