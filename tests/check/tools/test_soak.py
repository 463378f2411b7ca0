# SPDX-License-Identifier: LGPL-2.1-or-later
"""A mixed list through many changes, while a client polls.

VLOOP_SOAK_CHANGES gives their number. With that, gaps are timed too.
"""

import os
import statistics
from pathlib import Path

import harness
import remotes
from shows import BLUE, GREEN, QUICK, RED, clip, plain

ASKED = os.environ.get("VLOOP_SOAK_CHANGES")
CHANGES = int(ASKED or 120)


class Soak(remotes.Case):
    def test_no_frame_is_black_and_nothing_grows(self):
        clip("loop.y4m", RED)
        clip("advert.y4m", GREEN, frames=6)
        harness.ffmpeg("-i", clip("other.y4m", BLUE, frames=6), "-f", "lavfi",
                       "-i", "sine=d=0.2", "sound.mp4")
        harness.ffmpeg("-i", plain("still.mkv", "yellow", "64x48"),
                       "-frames:v", "1", "still.png")
        Path("broken.mp4").write_text("no video")
        Path("list.m3u").write_text(
            "loop.y4m\n#EXTVLOOP:mode=plain\nadvert.y4m\nstill.png\n"
            "broken.mp4\n#EXTVLOOP:mode=plain\nsound.mp4\n")
        show, remote = self.control(
            "list.m3u", "-t", "0.1", "--dissolve", "0.05", "--size", "64x48",
            "--audio-sink", "fakesink sync=true", *QUICK)
        process = Path(f"/proc/{show.process.pid}")
        show.hear("Showing", 8)
        first, samples = len(show.frames), []
        while (status := remote.status())["changes"] < CHANGES + 8:
            self.assertEqual(remote.ask("GET", "screenshot")[0], 200)
            samples.append((status["memory"] / 2**20, *(
                len(os.listdir(process / name)) for name in ("task", "fd"))))
            self.assertLess(status["uptime"], 60 + 2 * CHANGES)
        frames, times = show.frames[first:], show.times[first:]
        show.stop()

        quarter = len(samples) // 4
        early, late = (
            [statistics.median(column) for column in zip(*part)]
            for part in (samples[quarter:2 * quarter], samples[-quarter:]))
        gap = max(b - a for a, b in zip(times, times[1:]))
        print(f"# MiB, threads, descriptors: {early}, then {late}; "
              f"gap {1000 * gap:.0f} ms; {status['late_frames']} late frames")
        self.assertGreater(min(max(frame[-3:]) for frame in frames), 60)
        # A sanitizer holds on to what is freed.
        if b"__asan_init" not in Path(harness.VLOOP).read_bytes():
            self.assertLess(late[0] - early[0], 6)
        self.assertLess(late[1] - early[1], 5)
        self.assertLess(late[2] - early[2], 5)
        if ASKED:
            self.assertLess(gap, 2 / 30)


if __name__ == "__main__":
    harness.main()
