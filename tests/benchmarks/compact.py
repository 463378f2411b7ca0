#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Compare the size of the compact form with that of the clip it came from.

usage: compact.py VLOOP [CLIP...]

As in Liao et al. 2013, table 1, a clip is up to 150 frames of up to 540 rows.
Both videos are encoded from raw frames with the same settings, and the plan
counts with the compact one. Without clips, the footage is the file that
VLOOP_BENCHMARK_CLIP names, or else the generated lake.
"""
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ENCODER = "-c:v libx264 -preset veryfast -crf 20 -threads 1"
SETTINGS = {"default": "", "free": "--effort best --free-run",
            "short": "--max-period 2.5s"}


def ffmpeg(source: Path, options: str) -> None:
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", source,
                    *options.split()], check=True)


def make_lake() -> Path:
    subprocess.run(
        "gst-launch-1.0 -q vlooptestsrc scene=lake noise=3 num-buffers=150"
        " ! video/x-raw,width=960,height=540 ! y4menc"
        " ! filesink location=lake.y4m".split(), check=True)
    return Path("lake.y4m")


def encode(name: str) -> int:
    ffmpeg(Path(name), f"{ENCODER} coded.mp4")
    return os.path.getsize("coded.mp4")


def measure(vloop: Path, clip: Path) -> list[float]:
    """The clip's kB, then the video's, the plan's and their ratio to it."""
    ffmpeg(clip, r"-an -vf scale=-2:min(ih\,540) -pix_fmt yuv420p"
           " -frames:v 150 -vsync 0 in.y4m")
    whole = encode("in.y4m")
    row = [whole / 1000]
    for words in SETTINGS.values():
        subprocess.run([vloop, "pack", "in.y4m", "out.y4m", "-q", "-f",
                        "--stabilize", "off", *words.split()], check=True)
        video, plan = encode("out.y4m"), os.path.getsize("out.y4m.vloop")
        row += [video / 1000, plan / 1000, (video + plan) / whole]
    return row


def main() -> None:
    names = sys.argv[2:] or [os.environ.get("VLOOP_BENCHMARK_CLIP", "")]
    vloop, *clips = (Path(name).resolve()
                     for name in [sys.argv[1], *names] if name)
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(f"Sizes in kB, with {ENCODER}")
        print(f"{'':24} {'input':>8}", *(
            f"{name:>8} {'plan':>8} {'ratio':>8}" for name in SETTINGS))
        for clip in clips or [make_lake()]:
            row = measure(vloop, clip)
            ratios.append(row[3::3])
            print(f"{clip.stem:24}", *(
                f"{value:8.{2 if i > 0 and i % 3 == 0 else 0}f}"
                for i, value in enumerate(row)), flush=True)
    print(f"{'mean':33}", *(
        f"{statistics.mean(column):26.2f}" for column in zip(*ratios)))


if __name__ == "__main__":
    main()
