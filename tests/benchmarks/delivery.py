#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Compare codecs at one size, a GIF with palettegen's, and time --also.

usage: delivery.py VLOOP [CLIP or FOLDER...]

Without clips it takes what VLOOP_BENCHMARK_CLIP names, or the generated lake.
"""
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
from loop import list_clips, make_clip, measure, show  # noqa: E402

GIF_BYTES = 1000000
COLUMNS = ("H.264", "VP9", "AV1", "GIF px", "peer px", "GIF dB", "peer dB",
           "--also")


def ffmpeg(words):
    return subprocess.run(["ffmpeg", "-y", *words.split()], text=True,
                          check=True, capture_output=True).stderr


def write(vloop, words):
    return json.loads(subprocess.check_output(
        [vloop, "small.mp4", "--force", "--json", *words.split()]))


def find_ssim(name):
    count = "settb=1,setpts=N"
    return float(re.search(r"All:(\S+)", ffmpeg(
        f"-i {name} -i clean.y4m -lavfi [0]{count}[a];[1]{count}[b];"
        "[a][b]ssim "
        "-f null -"))[1])


def find_ssim_at(vloop, n_bytes, codec):
    """Between the two settings of --quality that lie round that size."""
    def encode(quality):
        size = write(vloop, f"out.webm --codec {codec} --quality {quality}")
        return math.log(size["n_bytes"] / n_bytes), find_ssim("out.webm")

    quality, last = 75, encode(75)
    step = -5 if last[0] > 0 else 5
    while (now := encode(quality := quality + step))[0] * last[0] > 0 and \
            0 < quality < 100:
        last = now
    return last[1] + (now[1] - last[1]) * last[0] / (last[0] - now[0])


def compare_codecs(vloop):
    n_bytes = write(vloop, "out.mp4 --also clean.y4m")["n_bytes"]
    return (find_ssim("out.mp4"), find_ssim_at(vloop, n_bytes, "vp9"),
            find_ssim_at(vloop, n_bytes, "av1"))


def find_psnr(name, n_frames, n_clean):
    """In RGB at the loop's size, against the frames that the GIF shows."""
    picked = "+".join(f"eq(n\\,{int(n * n_clean / n_frames + 0.5)})"
                      for n in range(n_frames))
    count = "format=gbrp,settb=1,setpts=N"
    return float(re.search(r"average:(\S+)", ffmpeg(
        f"-i {name} -i clean.y4m -lavfi [0]format=gbrp,scale=640:360,"
        f"{count}[a]"
        f";[1]select={picked},{count}[b];[a][b]psnr -f null -"))[1])


def make_peer_gif():
    """The widest that fits, at 10 frames a second."""
    def fits(width):
        ffmpeg(f"-i clean.y4m -vf select=not(mod(n\\,3)),scale={width}:-1:"
               "flags"
               "=lanczos,split[a][b];[a]palettegen[p];[b][p]paletteuse -vsync "
               "0"
               " peer.gif")
        return os.path.getsize("peer.gif") <= GIF_BYTES

    low, high = 32, 641
    while high - low > 4:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    fits(low)
    return low


def compare_gifs(vloop):
    """Both have the same 4 s, so vloop cannot gain by giving up length."""
    result = write(vloop, f"out.gif --length 4s --max-file-size {GIF_BYTES}")
    write(vloop, "clean.y4m --length 4s")
    return (result["width"], make_peer_gif(),
            find_psnr("out.gif", result["n_frames"], 120),
            find_psnr("peer.gif", 40, 120))


def time_also(vloop):
    """What a second MP4 adds, over FFmpeg's time to encode the same frames."""
    def seconds(*words):
        return min(measure(words)["total"] for _ in range(3))

    run = (vloop, "--force", "--quiet", "in.mp4")
    measure([*run, "large.y4m"])
    return (seconds(*run, "a.mp4", "--also", "b.mp4") - seconds(*run, "a.mp4")
            ) / seconds(*"ffmpeg -v error -y -i large.y4m -preset veryfast "
                        "-qp 20 -bf 0 c.mp4".split())


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    vloop, clips = Path(sys.argv[1]).resolve(), list_clips(sys.argv[2:])
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(f"{'':24}", *(f"{title:>8}" for title in COLUMNS))
        for clip in clips or [None]:
            make_clip(clip)
            ffmpeg("-i in.mp4 -vf scale=640:360 -preset ultrafast -qp 0 "
                   "small.mp4")
            rows.append((*compare_codecs(vloop), *compare_gifs(vloop),
                         time_also(vloop)))
            show(clip.name if clip else "lake", rows[-1], digits=4)
        show("mean", map(statistics.mean, zip(*rows)), digits=4)


if __name__ == "__main__":
    main()
