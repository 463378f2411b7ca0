#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""CPU time and peak memory to play 1080p with sound as it is, beside playbin.

usage: plain.py VLOOP

Each plays 10 s of H.264 and AAC in real time, into sinks that show nothing.
"""
import os
import statistics
import subprocess
import sys
import tempfile
import time

ROUNDS = 3
SECONDS = 10
SINK = "fakesink sync=true"


def measure(command):
    """Seconds of CPU, and MiB."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL) as child:
        time.sleep(SECONDS)
        child.terminate()
        usage = os.wait4(child.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(vloop):
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for command in (
                "-f lavfi -i testsrc2=s=1920x1080:r=30:d=2 -f lavfi "
                "-i sine=d=2 -ac 2 -preset veryfast -b:v 10M part.mp4",
                "-stream_loop 14 -i part.mp4 -c copy in.mp4"):
            subprocess.run(f"ffmpeg -v error {command}".split(), check=True)
        # The registry is then up to date.
        subprocess.run(["gst-inspect-1.0", "--exists", "playbin"], check=True)
        players = {
            "playbin": ["gst-launch-1.0", "playbin",
                        f"uri=file://{scratch}/in.mp4", f"video-sink={SINK}",
                        f"audio-sink={SINK}"],
            "vloop play": [vloop, "play", "--mode", "plain", "in.mp4",
                           "--video-sink", SINK, "--audio-sink", SINK],
        }
        rounds = [list(map(measure, players.values())) for _ in range(ROUNDS)]

    medians = [list(map(statistics.median, zip(*runs)))
               for runs in zip(*rounds)]
    print(f"{'':12}{'CPU s':>8}{'ratio':>7}{'MiB':>7}{'ratio':>7}")
    for name, (cpu, memory) in zip(players, medians):
        print(f"{name:12}{cpu:8.2f}{cpu / medians[0][0]:7.2f}"
              f"{memory:7.0f}{memory / medians[0][1]:7.2f}")


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]))
