#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time viewinterp's analysis beside decoding, and its frames, at 720p.

The footage is 15 clips of 10 s of the generated scene with depth, at 8 Mbit/s.
A folder given as the argument keeps them for the next run.
"""
import os
import re
import subprocess
import sys
import tempfile
import time

N_CLIPS = 15
N_FRAMES = 600


def make_clips():
    """Each is two periods of the pendulum, four times over."""
    for i in range(N_CLIPS):
        if os.path.exists(f"{i}.mp4"):
            continue
        subprocess.run(
            "gst-launch-1.0 -q vlooptestsrc scene=depth noise=3 num-buffers=76"
            f" period=1266666667 time-offset={i * 530000000}"
            f" viewpoint-x={0.2 * i + 0.05 * (i % 3) - 1.4}"
            " ! video/x-raw,width=1280,height=720"
            " ! x264enc speed-preset=veryfast bitrate=8000"
            " ! mp4mux ! filesink location=short.mp4".split(), check=True)
        subprocess.run("ffmpeg -v error -stream_loop 3 -i short.mp4 -t 10"
                       f" -c copy {i}.mp4".split(), check=True)


def launch(element, n_clips):
    """Seconds by the clock and of CPU, peak MiB, and each stage's seconds."""
    words = f"gst-launch-1.0 -m {element} ! fakesink"
    for i in range(n_clips):
        words += f" filesrc location={i}.mp4 ! decodebin ! v.sink_{i}"
    began = time.monotonic()
    with subprocess.Popen(words.split(), stdout=subprocess.PIPE,
                          text=True) as child:
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, printed
    stages = re.findall(r"(\w+)-time=\(guint64\)(\d{1,15})\b", printed)
    return {"clock": time.monotonic() - began,
            "CPU": usage.ru_utime + usage.ru_stime,
            "MiB": usage.ru_maxrss / 1024,
            **{name: int(value) / 1e9 for name, value in stages}}


def analyse():
    decoding = launch("funnel name=v", N_CLIPS)
    print(f"decoding: {decoding['clock']:.1f} s, {decoding['CPU']:.1f} s CPU")
    for settings in ("metric=l2", "max-memory=1000000000", "metric=flow"):
        run = launch(f"viewinterp name=v num-buffers=1 {settings}", N_CLIPS)
        print(f"{settings}: {run['clock'] / decoding['clock']:.2f} times"
              f" decoding, {run['CPU'] / decoding['CPU']:.2f} times its CPU")
        print(" ", *(f"{name} {value:.1f}" for name, value in run.items()))


def play():
    element = "viewinterp name=v num-buffers="
    start = launch(element + "1", 3)
    for settings in ("position=0", "position=0.3",
                     "position=0.3 max-memory=200000000",
                     "sweep-duration=10000000000"):
        run = launch(f"{element}{N_FRAMES + 1} {settings}", 3)
        clock, cpu = (1000 * (run[key] - start[key]) / N_FRAMES
                      for key in ("clock", "CPU"))
        print(f"{settings}: {clock:.1f} ms a frame, {cpu:.1f} ms of CPU")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(sys.argv[1] if len(sys.argv) > 1 else scratch)
        make_clips()
        analyse()
        play()


if __name__ == "__main__":
    main()
