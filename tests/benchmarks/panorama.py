#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time a generated panorama of 6000x1200, and a 1080p window onto it.

The camera slides for 50 s along a wall whose lower half is water.
"""
import os
import subprocess
import sys
import tempfile

sys.dont_write_bytecode = True
from loop import measure  # noqa: E402

WIDTH, HEIGHT, WINDOW, N_FRAMES = 6000, 1200, 900, 1500
STAGES = ("collect", "track", "adjust", "project", "mosaic", "seams", "blend",
          "draw")


def make_pan():
    subprocess.run(
        "gst-launch-1.0 -q vlooptestsrc scene=passer-by period=1000000000"
        f" num-buffers=30 ! video/x-raw,format=I420,width={WIDTH},"
        f"height={HEIGHT} ! y4menc ! filesink location=wide.y4m".split(),
        check=True)
    speed = (WIDTH - WINDOW) / (N_FRAMES - 120)
    subprocess.run(
        "ffmpeg -v error -stream_loop -1 -i wide.y4m -vf"
        f" crop={WINDOW}:{HEIGHT}:'clip((n-60)*{speed},0,{WIDTH - WINDOW})':0"
        f" -frames:v {N_FRAMES} -preset ultrafast -crf 16 in.mp4".split(),
        check=True)


def launch(rest):
    return measure("gst-launch-1.0 -m filesrc location=in.mp4 ! decodebin"
                   f" ! {rest} ! fakesink".split())


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_pan()
        run = launch("panostitch loop-count=1 plan-location=plan"
                     f" view=whole ! video/x-raw,width={WIDTH}")
        run["decoding"] = launch("identity")["total"]
        for key in (*STAGES, "total", "decoding"):
            print(f"{key:10} {run[key]:7.2f} s")
        print(f"{'peak':10} {run['MiB']:7.0f} MiB")

        short, long = (launch(
            f"panostitch plan-location=plan tour=true num-buffers={n}"
            " ! video/x-raw,width=1920,height=1080") for n in (1, 3001))
        print(f"A 1080p window: {3000 / (long['total'] - short['total']):.0f}"
              " frames a second")


if __name__ == "__main__":
    main()
