# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop views."""

from pathlib import Path

import harness
from harness import difference, scene, tool


def view(path, x, frames=1):
    return scene(path, f"scene=depth period=400000000 viewpoint-x={x}",
                 frames, (128, 72))


def frames(path):
    return Path(path).read_bytes().split(b"FRAME\n")[1:]


class Views(harness.Case):
    def test_it_stands_still_or_sweeps(self):
        clips = view("a.y4m", 0), view("b.y4m", 0.2), view("c.y4m", 0.8)
        truth, = frames(view("true.y4m", 0.4))

        result = self.json("views", *clips, "at.y4m", "--position", "0.5",
                           "--length", "100ms")
        self.assertEqual(result["inputs"], list(clips))
        self.assertAlmostEqual(result["views"][1]["position"], 0.25, 1)
        self.assertLess(difference(frames("at.y4m")[-1], truth), 1.5)

        out, _ = self.vloop("views", *clips, "sweep.y4m", "--length", "1s")
        self.assertIn("from 3 views", out)
        sweep = frames("sweep.y4m")
        self.assertEqual([sweep[0], sweep[15]],
                         frames("a.y4m") + frames("c.y4m"))
        steps = list(map(difference, sweep, sweep[1:]))
        for turn in 0, 14, 15:
            self.assertLess(steps[turn], 0.4 * steps[7])

    def test_a_mask_freezes_a_part_in_every_view(self):
        clips = view("a.y4m", 0, 30), view("b.y4m", 0.2, 30)
        Path("mask.pgm").write_bytes(
            b"P5 128 72 255\n" + (b"\0" * 64 + b"\xff" * 64) * 72)
        self.vloop("views", *clips, "out.y4m", "--position", "1", "--length",
                   "400ms", "--mask", "mask.pgm", "--no-trim")
        rows = [frame[48 * 128:49 * 128] for frame in frames("out.y4m")]
        self.assertEqual(len({row[:56] for row in rows}), 1)
        self.assertGreater(len({row[72:] for row in rows}), 3)

    def test_messages_name_the_files(self):
        view("a.y4m", 0)
        scene("lake.y4m", "scene=lake", 1, (128, 72))
        Path("empty.mp4").touch()

        _, err = self.vloop("views", "a.y4m", "lake.y4m", "out.y4m",
                            "--length", "100ms")
        self.assertIn("a.y4m and lake.y4m have too little in common", err)
        self.refuses(["views", "a.y4m", "empty.mp4", "new.y4m"], "empty.mp4: ")
        self.refuses(["views", "a.y4m", "lake.y4m", "lake.y4m", "--force"],
                     "never overwritten")
        self.refuses(["views", *["a.y4m"] * 65, "new.y4m"], "limit is 64",
                     status=2)

    def test_a_source_that_links_late_is_waited_for(self):
        view("a.y4m", 0)
        view("b.y4m", 0.5)
        tool(*"gst-launch-1.0 -q viewinterp name=v position=1 num-buffers=1"
             " ! y4menc ! filesink location=out.y4m"
             " vloopclipsrc location=a.y4m ! v.sink_0"
             " filesrc location=b.y4m ! identity sleep-time=30000"
             " ! decodebin ! v.sink_1".split())
        self.assertEqual(frames("out.y4m"), frames("b.y4m"))


if __name__ == "__main__":
    harness.main()
