#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time the wrap of <video loop> in headless Chromium.

usage: browser.py VLOOP

Plays loops of the generated lake, or of the file that VLOOP_BENCHMARK_CLIP
names, and prints by how much each wrap holds the picture up.
"""
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1] / "check" / "tools"))
from chromium import BROWSER, evaluate  # noqa: E402

WRAPS = 10
SKIPPED = 77
# Gives each frame's time in the file and on screen.
PLAY = """
const video = document.body.appendChild(document.createElement("video"));
const frames = [];
video.loop = video.autoplay = true;
video.src = URL.createObjectURL(await load("%s"));
for (let wraps = 0, afterwards = 0; wraps <= %d || ++afterwards <= 5;) {
  const frame = await new Promise((done, fail) => {
    video.requestVideoFrameCallback((now, shown) => done(shown));
    video.onerror = () => fail(video.error.message);
  });
  if (frames.length && frame.mediaTime < frames.at(-1).media) wraps++;
  frames.push({media: frame.mediaTime, wall: frame.expectedDisplayTime});
}
return {frames, length: video.duration};
"""


def run(*words: str) -> bytes:
    return subprocess.check_output(words)


def report(name: str, result: Any) -> None:
    if "error" in result:
        sys.exit(f"{name} does not play: {result['error']}")
    frames = result["frames"]

    def delay(n: int) -> float:
        """How much longer the steps round frame n took than the file says."""
        a, b = frames[n - 3], frames[n + 3]
        due = (b["media"] - a["media"]) % result["length"]
        return float(b["wall"] - a["wall"] - 1000 * due)

    # The first wrap is left out: the browser is still starting.
    wraps = [n for n in range(1, len(frames))
             if frames[n]["media"] < frames[n - 1]["media"]][1:]
    middles = [(a + b) // 2 for a, b in zip(wraps, wraps[1:])]
    figures = (statistics.mean(map(delay, middles)),
               statistics.mean(map(delay, wraps)), max(map(delay, wraps)))
    print(f"{name:24}", *(f"{value:9.1f}" for value in figures), flush=True)


def make_clip() -> None:
    source = os.environ.get("VLOOP_BENCHMARK_CLIP")
    if source is None:
        source = "lake.y4m"
        run(*"gst-launch-1.0 -q vlooptestsrc scene=lake num-buffers=90"
            " ! video/x-raw,width=640,height=360 ! y4menc"
            " ! filesink location=lake.y4m".split())
    run("ffmpeg", "-v", "error", "-i", source,
        *"-f lavfi -i anoisesrc=a=0.1:seed=1 -map 0:v:0 -map 1 -t 3 -r 30 -vf"
        " scale=640:360 -c:v libx264 -preset ultrafast -qp 0 in.mp4".split())


def main() -> None:
    vloop = os.path.abspath(sys.argv[1])
    if BROWSER is None:
        print("Chromium is not installed.")
        sys.exit(SKIPPED)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.chdir(scratch)
        make_clip()
        for name in ("silent.mp4", "silent.webm", "silent.y4m"):
            run(vloop, "-q", "in.mp4", name, "--no-audio")
        for name in ("sound.mp4", "sound.webm", "sound.mkv"):
            run(vloop, "-q", "in.mp4", name)
        run(*"ffmpeg -v error -i silent.y4m silent-ffmpeg.mp4".split())
        run(*"ffmpeg -v error -i sound.mkv sound-ffmpeg.mp4".split())

        print(f"Delay in ms, as a mean of {WRAPS}. A frame lasts 33.3 ms.")
        print(f"{'':24}", *(f"{title:>9}" for title in (
            "mid-file", "at wrap", "worst")))
        for kind in ("silent", "sound"):
            for ending in (".mp4", "-ffmpeg.mp4", ".webm"):
                report(kind + ending, evaluate(PLAY % (kind + ending, WRAPS)))


if __name__ == "__main__":
    main()
