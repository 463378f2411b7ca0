#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Memory, late frames and CPU time of vloop play and vloop serve at 1080p.

usage: sign.py VLOOP [CLIP...]

The clips are made into a folder of 1080p at 30 frames a second. Without any,
it has the generated lake, or the file that VLOOP_BENCHMARK_CLIP names, three
times. Each run starts with an empty cache, and shows each clip twice.
"""
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

sys.dont_write_bytecode = True
from loop import make_clip  # noqa: E402

FRAME_TIME = 1 / 30
ITEM_SECONDS = 5
STILL_SECONDS = 10
# It converts each frame as for a display, and passes on one pixel of it.
SINK = ("capsfilter caps=video/x-raw,format=BGRx,width={0},height={1} "
        "! videocrop right={2} bottom={3} ! fdsink fd={4}")
RUNS = (("play", "600M", None), ("play", "8G", None),
        ("play", "400M", (1280, 720)), ("serve", "600M", None))


def ffmpeg(source, options, path):
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, *options.split(),
                    path], check=True)


def make_folder(clips):
    os.mkdir("clips")
    if not clips:
        make_clip()
    for i, clip in enumerate(clips or ["in.mp4"] * 3):
        ffmpeg(clip, "-vf setpts=N/30/TB,scale=1920:1080,setsar=1 -r 30 -t 6 "
               "-c:v libx264 -preset veryfast -b:v 12M", f"clips/{i}.mp4")


def read_resident(pid):
    """MiB of the process, and of all below it."""
    sizes = [0, 0]
    with contextlib.suppress(OSError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        sizes[0] = pages * os.sysconf("SC_PAGESIZE") / 2**20
        for child in Path(
                f"/proc/{pid}/task/{pid}/children").read_text().split():
            # Until it has begun its own program, its pages are the parent's.
            if (Path(f"/proc/{child}/cmdline").read_bytes()
                    != Path(f"/proc/{pid}/cmdline").read_bytes()):
                sizes[1] += sum(read_resident(child))
    return sizes


def read_spent(pid):
    """The time, and the process's seconds of CPU and MiB written so far."""
    times = Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()
    counts = Path(f"/proc/{pid}/io").read_text().split()
    return (time.monotonic(),
            (int(times[11]) + int(times[12])) / os.sysconf("SC_CLK_TCK"),
            int(counts[counts.index("write_bytes:") + 1]) / 2**20)


@contextlib.contextmanager
def running(words, **options):
    """Gives the process, and a list of what it had spent at each new item."""
    shutil.rmtree("cache", ignore_errors=True)
    shown = []

    def listen():
        for line in process.stdout:
            if line.startswith("Showing"):
                shown.append(read_spent(process.pid))

    with subprocess.Popen(words, stdin=subprocess.DEVNULL, text=True,
                          stdout=subprocess.PIPE, **options) as process:
        listener = threading.Thread(target=listen)
        listener.start()
        try:
            yield process, shown
        finally:
            process.terminate()
            listener.join()


def count_late(times):
    """Frames that came so late that the one before stood for two or more."""
    gaps = [after - before for before, after in zip(times, times[1:])]
    late = sum(gap >= 2 * FRAME_TIME for gap in gaps)
    return f"{late} of {len(times)}", f"{1000 * max(gaps):.0f}"


def run_folder(vloop, command, limit, size):
    n_clips = len(os.listdir("clips"))
    width, height = size or (1920, 1080)
    pipe = os.pipe()
    words = [vloop, command, "clips", "--time", str(ITEM_SECONDS),
             "--max-memory", limit]
    words += ["--size", f"{width}x{height}"] if size else []
    words += ["--hls", "0"] if command == "serve" else [
        "--audio-sink", "fakesink sync=true", "--video-sink",
        SINK.format(width, height, width - 1, height - 1, pipe[1])]
    times, sizes = [], []

    def watch():
        while os.read(pipe[0], 4):
            times.append(time.monotonic())

    threading.Thread(target=watch, daemon=True).start()
    with running(words, pass_fds=pipe[1:]) as (process, shown):
        os.close(pipe[1])
        while len(shown) <= 2 * n_clips:
            assert process.poll() is None, words
            sizes.append(read_resident(process.pid))
            time.sleep(0.02)

    # By the second round all are solved.
    seconds, cpu, written = (
        last - first for first, last in zip(shown[n_clips], shown[-1]))
    times = [at for at in times if shown[0][0] < at < shown[-1][0]]
    return (*(f"{max(map(pick, sizes)):.0f}" for pick in (
        sum, lambda size: size[0], lambda size: size[1])),
        *(count_late(times) if times else ("", "")),
        f"{cpu / seconds:.2f}", f"{written:.1f}")


def run_still(vloop, *words):
    with running([vloop, "play", "-F", "--no-audio", *words]) as (process,
                                                                  shown):
        while not shown:
            assert process.poll() is None, words
            time.sleep(0.1)
        time.sleep(2)
        first = read_spent(process.pid)
        time.sleep(STILL_SECONDS)
        last = read_spent(process.pid)
    return (last[1] - first[1]) / (last[0] - first[0])


def run_stills(vloop):
    ffmpeg("clips/0.mp4", "-frames:v 1", "wide.png")
    ffmpeg("clips/0.mp4", "-frames:v 1 -vf crop=1440:1080", "narrow.png")
    print("\nCores that a still takes, on Xvfb at 1080p.")
    with subprocess.Popen(
            "Xvfb -displayfd 1 -nolisten tcp -noreset -screen 0 1920x1080x24"
            .split(), stdout=subprocess.PIPE, text=True) as server:
        try:
            os.environ["DISPLAY"] = ":" + server.stdout.readline().strip()
            os.environ.pop("WAYLAND_DISPLAY", None)
            for words in ("wide.png", "narrow.png --size 1920x1080",
                          "clips/0.mp4 --dynamism 0 --max-memory 600M"):
                print(f"{words:44}{run_still(vloop, *words.split()):6.3f}",
                      flush=True)
        finally:
            server.terminate()


def print_row(name, cells):
    print(f"{name:34}" + "".join(f"{cell:>12}" for cell in cells), flush=True)


def main():
    vloop, *clips = map(os.path.abspath, sys.argv[1:])
    # Not in /tmp, which may be memory.
    with tempfile.TemporaryDirectory(dir="/var/tmp") as scratch:
        os.chdir(scratch)
        os.environ.update(XDG_CACHE_HOME=os.path.abspath("cache"), LC_ALL="C")
        make_folder(clips)
        print("Peak MiB and late frames of the whole run; cores and MiB "
              "written of the second round.")
        print_row("", ("together", "player", "child", "late", "longest ms",
                       "cores", "written"))
        for command, limit, size in RUNS:
            print_row(f"{command} --max-memory {limit}"
                      + (f", {size[1]}p" if size else ""),
                      run_folder(vloop, command, limit, size))
        run_stills(vloop)


if __name__ == "__main__":
    main()
