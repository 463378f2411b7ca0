#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time the command with no limit on its memory, and under one.

usage: memory.py VLOOP

The footage is that of loop.py, resized, and played to and fro.
"""
import filecmp
import os
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
from growth import make_job, make_to_and_fro  # noqa: E402
from loop import measure  # noqa: E402

JOBS = (("1080p loop", (1920, 1080, 150), "job.mp4 {}.y4m", 300),
        ("4K loop", (3840, 2160, 150), "job.mp4 {}.y4m", 600),
        ("a minute's texture", (1280, 720, 1800),
         "texture job.mp4 {}.y4m --length 5s --seed 1", 400),
        ("1080p pack", (1920, 1080, 150), "pack job.mp4 {}.mp4", 500))


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    vloop = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        make_to_and_fro()
        print(" " * 20, "seconds     MiB   limit seconds     MiB  same")
        for name, shape, words, mib in JOBS:
            make_job(*shape)
            free, bound = (
                measure([vloop, *words.format(out).split(), "--force", *more])
                for out, more in (("free", ()),
                                  ("bound", ("--max-memory", f"{mib}M"))))
            ending = "mp4" if "pack" in words else "y4m"
            same = filecmp.cmp(f"free.{ending}", f"bound.{ending}", False)
            print(f"{name:20} {free['total']:7.2f} {free['MiB']:7.0f} {mib:7}"
                  f" {bound['total']:7.2f} {bound['MiB']:7.0f}  {same}",
                  flush=True)


if __name__ == "__main__":
    main()
