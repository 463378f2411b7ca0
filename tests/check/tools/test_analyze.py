# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop analyze."""

import json
import subprocess
from pathlib import Path

from harness import TIMEOUT, Case, main, pattern, scene


class Analyze(Case):
    def test_json(self):
        scene("in.y4m", "scene=pendulum period=1200000000", frames=120)
        result = self.json("analyze", "in.y4m")
        self.assertEqual(set(result), {
            "input", "width", "height", "framerate", "n_frames", "duration",
            "loopable_share", "unloopable_share", "unchanging_share",
            "motion_periods", "cuts", "advice", "elapsed", "warnings",
            "regions", "clip_start", "clip_duration", "is_already_loop",
            "is_deinterlaced", "enlargement", "n_repeated_frames",
            "is_equalized", "shake", "is_stabilized", "subjects"})
        self.assertEqual((result["n_frames"], result["duration"]), (120, 4))
        self.assertEqual(result["motion_periods"][0]["n_frames"], 36)
        self.assertEqual(result["motion_periods"][0]["duration"], 1.2)
        self.assertEqual(set(result["cuts"][0]), {
            "start_frame", "start", "n_frames", "duration", "cost"})
        self.assertEqual(result["advice"][0]["code"], "clean-cut")

    def test_words(self):
        out, err = self.vloop("analyze", scene("in.y4m", "scene=still"))
        for phrase in ("in.y4m: 160x96, 2.00 s at 30 frames", "100% is still",
                       "Nothing in the clip can loop"):
            self.assertIn(phrase, out)
        self.assertEqual(err, "")

    def test_stops_reading_a_stream_that_never_ends(self):
        clip = Path(pattern("in.y4m", size="32x24", frames=45)).read_bytes()
        process = self.start("analyze", "/dev/stdin", "--json",
                             "--capture-duration", "1", stdin=subprocess.PIPE)
        process.stdin.write(clip)
        process.stdin.flush()
        process.wait(TIMEOUT)
        out, err = self.finish(process)
        self.assertEqual(json.loads(out)["n_frames"], 30)
        self.assertIn("longer than --capture-duration", err)

    def test_bad_input(self):
        Path("notes.mp4").write_text("not a video\n" * 50)
        self.refuses(["analyze", "notes.mp4"], "notes.mp4", "not a video")


if __name__ == "__main__":
    main()
