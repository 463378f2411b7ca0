#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time loops of 5 s of 1080p beside ffmpeg's crossfade, clip by clip.

usage: loop.py VLOOP [CLIP or FOLDER...]

Without clips it takes what VLOOP_BENCHMARK_CLIP names, or the generated lake.
"""
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 3
CROSSFADE = (
    "[0:v]split[a][b];[a]trim=start=1,setpts=PTS-STARTPTS[m];"
    "[b]trim=end=1,setpts=PTS-STARTPTS[h];"
    "[m][h]xfade=transition=fade:duration=1:offset=3")
STAGES = ("prepare", "subjects", "classify", "periods", "costs", "labels",
          "morphs", "blend")
# As vloop encodes.
X264 = "-c:v libx264 -preset veryfast -qp 20 -bf 0"
COLUMNS = ("seconds", "collect", "solve", "/decode", "/ffmpeg", "MiB",
           "MP4 s", "/ffmpeg")


def list_clips(names=()):
    names = names or filter(None, [os.environ.get("VLOOP_BENCHMARK_CLIP")])
    return [clip for path in map(Path, names) for clip in (
        sorted(filter(Path.is_file, path.resolve().iterdir()))
        if path.is_dir() else [path.resolve()])]


def make_clip(source=None):
    """Writes in.mp4, as a camera would. A short clip goes to and fro."""
    source = source or next(iter(list_clips()), None)
    if source is None:
        source = "lake.y4m"
        subprocess.run(
            "gst-launch-1.0 -q vlooptestsrc scene=lake noise=3 num-buffers=150"
            " ! video/x-raw,width=1920,height=1080 ! y4menc"
            " ! filesink location=lake.y4m".split(), check=True)
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", "-i", source,
         *"-an -filter_complex trim=end_frame=150,split[a][b];[b]reverse[c];"
         "[a][c]concat,loop=-1:300,setpts=N/30/TB,scale=1920:1080,setsar=1"
         " -r 30 -frames:v 150 -c:v libx264 -preset veryfast -b:v 12M"
         " -pix_fmt yuv420p in.mp4".split()], check=True)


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


def launch(rest):
    return measure("gst-launch-1.0 -m filesrc location=in.mp4 ! decodebin"
                   f" ! {rest} ! fakesink".split())


def crossfade(output):
    return measure(["ffmpeg", "-v", "error", "-y", "-i", "in.mp4",
                    "-filter_complex", CROSSFADE, *output.split()])["total"]


def race_pipeline():
    run = launch("vloopsolve num-buffers=150")
    solving = sum(run.get(stage, 0) for stage in STAGES)
    return (run["total"], run["collect"], solving,
            run["total"] / launch("identity")["total"],
            run["total"] / crossfade("-f null -"), run["MiB"])


def race_command(vloop):
    """Both write 4 s."""
    seconds = measure([vloop, "in.mp4", "out.mp4", "--length", "4s",
                       "--force", "--quiet"])["total"]
    return seconds, seconds / crossfade(f"{X264} out.mp4")


def take_medians(race, *args):
    # The first round only warms the caches.
    rounds = [race(*args) for _ in range(ROUNDS + 1)][1:]
    return [statistics.median(column) for column in zip(*rounds)]


def show(name, row, digits=3):
    print(f"{name[:24]:24}", *(f"{value:8.{digits}g}" for value in row),
          flush=True)


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    vloop, clips = Path(sys.argv[1]).resolve(), list_clips(sys.argv[2:])
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(f"Medians of {ROUNDS} rounds: a pipeline, then the command.")
        print(" " * 24, *(f"{name:>8}" for name in COLUMNS))
        for clip in clips or [None]:
            try:
                make_clip(clip)
            except subprocess.CalledProcessError:
                print(f"{clip} is left out: ffmpeg cannot read it")
                continue
            rows.append(take_medians(race_pipeline)
                        + take_medians(race_command, vloop))
            show(clip.stem if clip else "lake", rows[-1])
    if not rows:
        sys.exit("No clip could be timed.")
    show("mean", map(statistics.mean, zip(*rows)))
    show("worst", map(max, zip(*rows)))


if __name__ == "__main__":
    main()
