# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop play and vloop serve on a small machine."""

import json
import os
import re
import shutil
from pathlib import Path

import harness
import shows
from shows import GREEN, QUICK, RED, cache_entries, clip, colour_of

# Two of these loops, decoded, are more than the player's part of the limit.
LONG = ("--method", "bounce", "--no-equalize", "--stabilize", "off",
        "--no-trim", "--max-memory", "260M")


def large(path, colour, frames=90):
    harness.ffmpeg("-i", clip("small.y4m", colour, frames=frames), "-vf",
                   "scale=640:480", *harness.LOSSLESS.split(), path)
    return path


def cached_sizes():
    results = (json.loads(path.read_text())
               for path in cache_entries("*/result.json"))
    return sorted((result["width"], result["height"]) for result in results)


def is_replaying(show):
    tasks = Path(f"/proc/{show.process.pid}/task").glob("*/comm")
    return "vloop-replay\n" in map(read_or_empty, tasks)


def read_or_empty(path):
    try:
        return path.read_text()
    except OSError:
        return ""


def get_peak(show):
    status = Path(f"/proc/{show.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


class Memory(shows.InStep):
    def least(self, *words):
        """What the command names as it refuses."""
        err = self.vloop(*words, status=1, env=self.env())[1]
        given = words[words.index("--max-memory") + 1].rstrip("M")
        found = re.search(
            rf"--max-memory is {given}\.0 MiB, but .* at least (\d+) MiB", err)
        self.assertTrue(found, err)
        return found[1] + "M"

    def test_clips_are_solved_at_the_size_shown_and_never_larger(self):
        for mode in "loop", "texture":
            show = self.play(large("a.mkv", RED, 45), clip("b.y4m", GREEN),
                             "--mode", mode, "--size", "160x160", "-t", "0.1",
                             size=(16, 16))
            show.hear("Showing .*b.y4m")
            show.stop()
            self.assertEqual(cached_sizes(), [(64, 48), (160, 120)])
            self.assertEqual(show.said("plan"), [])
            shutil.rmtree("cache")

    def test_loops_that_do_not_fit_dissolve_from_their_files(self):
        show = self.play(large("a.mkv", RED), large("b.mkv", GREEN), *LONG)
        show.see(RED)
        self.assertTrue(is_replaying(show))
        show.order("next")
        show.see(GREEN)
        seen = [colour_of(frame) for frame in show.frames]
        self.assertIn(None, seen[seen.index(RED):])

        shutil.rmtree("cache/vloop")
        self.assertGreater(len(set(show.next_frames(200)[-30:])), 10)
        self.assertLess(get_peak(show), 150)
        show.stop()
        self.assertEqual(show.said("warning: Memory|Showing"), 2 * ["Showing"])

    def test_the_limit_is_no_part_of_what_is_cached(self):
        self.start_playing(large("a.mkv", RED), *LONG).stop()
        show = self.start_playing("a.mkv", *LONG, "--max-memory", "2G")
        self.assertFalse(is_replaying(show))
        show.stop()
        self.assertEqual(show.said("Solving"), [])

    def test_screens_that_decode_as_they_play_are_in_step(self):
        words = large("a.mkv", RED), *LONG, "--clock", "system"
        first = self.start_playing(*words)
        self.assert_in_step(first, self.start_playing(*words))

    def test_the_least_that_is_named_will_do(self):
        large("a.mkv", RED, 45)
        for words in (("--max-memory", "50M", "--size", "640x480"),
                      ("--max-memory", "200M")):
            least = self.least("play", "a.mkv", "--video-sink", "fakesink",
                               *QUICK, *words)
            self.start_playing(
                "a.mkv", *QUICK, *words, "--max-memory", least).stop()
            shutil.rmtree("cache")

    def test_the_encoder_counts(self):
        self.require_features("hls")
        words = clip("a.y4m"), "--max-memory", "50M"
        play = self.least("play", *words, "--video-sink", "fakesink")
        serve = self.least("serve", *words, "--hls", "0")
        self.assertGreater(int(serve[:-1]), int(play[:-1]))

    def test_a_compact_video_that_does_not_fit_is_told_so(self):
        harness.pattern("in.y4m", size="1920x1080", frames=3)
        self.vloop("pack", "in.y4m", "c.mkv", *harness.UNCHANGED)
        least = self.least("play", "c.mkv", "--video-sink", "fakesink",
                           "--max-memory", "250M")
        self.start_playing("c.mkv", "--max-memory", least).stop()

    def test_a_full_disk_is_told_and_the_cache_is_kept(self):
        self.require_programs("prlimit")
        words = (large("a.mkv", RED, 450), "--mode", "texture", "--no-trim",
                 "--max-memory", "260M")
        self.start_playing(*words).stop()
        before = cache_entries("*/plan.vloop")
        err = self.vloop(
            "--fsize=1000000", harness.VLOOP, "play", *words, "--video-sink",
            "fakesink", program="prlimit", env=self.env(), status=1)[1]
        self.assertIn("a.mkv: --max-memory is used up", err)
        self.assertEqual(cache_entries("*/plan.vloop"), before)

    def test_a_list_that_needs_the_disk_is_warned_of(self):
        os.mkdir("in")
        large("in/a.mkv", RED, 450)
        show = self.play("in", "--mode", "texture", "--no-trim",
                         "--max-memory", "260M")
        show.hear("warning: Memory is short")
        self.assertLess(get_peak(show), 1.1 * 0.57 * 260)
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=2)
