#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time a loop of 5 s of 1080p, stage by stage, beside ffmpeg's crossfade.

The footage is the generated lake, or the file that VLOOP_BENCHMARK_CLIP names.
"""
import os
import re
import statistics
import subprocess
import tempfile
import time

ROUNDS = 5
CROSSFADE = (
    "[0:v]split[a][b];[a]trim=start=1,setpts=PTS-STARTPTS[m];"
    "[b]trim=end=1,setpts=PTS-STARTPTS[h];"
    "[m][h]xfade=transition=fade:duration=1:offset=3")
STAGES = ("collect", "prepare", "classify", "periods", "costs", "labels",
          "morphs", "blend")


def make_clip():
    source = os.environ.get("VLOOP_BENCHMARK_CLIP")
    if source is None:
        source = "lake.y4m"
        subprocess.run(
            "gst-launch-1.0 -q vlooptestsrc scene=lake noise=3 num-buffers=150"
            " ! video/x-raw,width=1920,height=1080 ! y4menc"
            " ! filesink location=lake.y4m".split(), check=True)
    subprocess.run(
        ["ffmpeg", "-v", "error", "-i", source,
         *"-an -vf setpts=N/30/TB,scale=1920:1080 -r 30 -frames:v 150"
         " -c:v libx264 -preset veryfast -b:v 12M in.mp4".split()], check=True)


def measure(words):
    """Seconds, peak MiB, and the seconds that each stage reported."""
    began = time.monotonic()
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as child:
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.monotonic() - began
    assert status == 0, printed
    stages = re.findall(r"(\w+)-time=\(guint64\)(\d+)", printed)
    return {"total": seconds, "MiB": usage.ru_maxrss / 1024,
            **{name: int(value) / 1e9 for name, value in stages}}


def race(effort):
    ours = ("gst-launch-1.0 -m filesrc location=in.mp4 ! decodebin"
            f" ! vloopsolve effort={effort} num-buffers=150"
            " ! fakesink").split()
    peer = ["ffmpeg", "-v", "error", "-i", "in.mp4",
            "-filter_complex", CROSSFADE, "-f", "null", "-"]
    runs = []
    # The first round only warms the caches.
    for _ in range(ROUNDS + 1):
        run = measure(ours)
        run["play"] = run["total"] - sum(run[stage] for stage in STAGES)
        run["ffmpeg"] = measure(peer)["total"]
        run["ratio"] = run["total"] / run["ffmpeg"]
        runs.append(run)
    return {key: statistics.median(run[key] for run in runs[1:])
            for key in runs[0]}


def main():
    columns = (*STAGES, "play", "total", "ffmpeg", "ratio", "MiB")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_clip()
        print(f"Medians of {ROUNDS} rounds, in seconds;"
              " 'play' includes starting and ending the process.")
        print("effort  ", *(f"{name:>8}" for name in columns))
        for effort in ("fast", "balanced", "best"):
            result = race(effort)
            print(f"{effort:8}", *(f"{result[name]:8.3g}" for name in columns))


if __name__ == "__main__":
    main()
