#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Drops every second frame, and has vloop and minterpolate rebuild them.

VLOOP_BENCHMARK_CLIP is a clip or a folder of them; the default is the lake.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

SKIP = 77
try:
    import numpy as np
except ImportError:
    print("NumPy is missing: run scripts/deps benchmark")
    sys.exit(SKIP)

N_FRAMES = 41
# A bounce begins with the clip's frames as they are.
UNCHANGED = "--method bounce --stabilize off --no-trim --no-equalize".split()
PEERS = {"minterpolate": "minterpolate=fps=60",
         "blend": "minterpolate=fps=60:mi_mode=blend"}


def run(*words):
    """Returns the CPU time, which other work on the machine hardly changes."""
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run([str(word) for word in words], check=True,
                   stdin=subprocess.DEVNULL)
    return used() - before


def ffmpeg(source, filters, out, *options):
    return run("ffmpeg", "-v", "error", "-y", "-i", source, "-an", "-vf",
               filters, *options, "-pix_fmt", "yuv420p", out)


def read_luma(path):
    header, _, data = Path(path).read_bytes().partition(b"\n")
    width, height = (int(word[1:]) for word in header.split()[1:3])
    size = len(b"FRAME\n") + width * height * 3 // 2
    planes = np.frombuffer(data, np.uint8).reshape(-1, size)[:, 6:]
    return planes[:, :width * height].reshape(-1, height, width)


def measure_detail(frames):
    """The root mean square of the difference between neighbouring pixels."""
    return np.sqrt(np.mean([
        np.mean(np.diff(frame.astype(np.float32), axis=axis) ** 2)
        for frame in frames for axis in (0, 1)]))


def report(name, path, seconds):
    # minterpolate stops two frames early.
    truth, video = (read_luma(p)[:N_FRAMES - 4] for p in ("truth.y4m", path))
    error = np.mean([np.mean((a.astype(np.float32) - b) ** 2)
                     for a, b in zip(truth[1::2], video[1::2])])
    detail = measure_detail(video[1::2]) / measure_detail(video[::2])
    print(f"  {name:13}{10 * np.log10(255 ** 2 / error):6.2f} dB"
          f"{100 * detail:6.1f}% of the detail"
          f"{1000 * seconds:8.1f} ms of CPU a frame", flush=True)


def compare(vloop, clip):
    ffmpeg(clip, "crop=trunc(iw/2)*2:trunc(ih/2)*2,setpts=N/60/TB",
           "truth.y4m", "-r", "60", "-frames:v", N_FRAMES)
    ffmpeg("truth.y4m", "framestep=2", "half.y4m")
    print(Path(clip).name, flush=True)

    plain, slow = (
        run(vloop, "half.y4m", "ours.y4m", "-fq", *UNCHANGED, "--rate", rate)
        for rate in (30, 60))
    report("vloop", "ours.y4m", (slow - plain) / (N_FRAMES - 1))
    plain = ffmpeg("half.y4m", "null", "peer.y4m")
    for name, filters in PEERS.items():
        seconds = ffmpeg("half.y4m", filters, "peer.y4m") - plain
        report(name, "peer.y4m", seconds / (len(read_luma("peer.y4m")) // 2))


def main():
    vloop = Path(sys.argv[1]).resolve()
    given = os.environ.get("VLOOP_BENCHMARK_CLIP")
    clips = [Path(given).resolve()] if given else [Path("lake.y4m")]
    if clips[0].is_dir():
        clips = sorted(clips[0].iterdir())

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if not given:
            run(*f"gst-launch-1.0 -q vlooptestsrc scene=lake "
                f"num-buffers={N_FRAMES} ! video/x-raw,format=I420,width=640,"
                "height=360 ! y4menc ! filesink location=lake.y4m".split())
        for clip in clips:
            compare(vloop, clip)


if __name__ == "__main__":
    main()
