# SPDX-License-Identifier: LGPL-2.1-or-later
"""Dynamism, regions and masks from the command line, and vloop still."""

from pathlib import Path

import harness
from patches import moves, two_patches


class Loop(harness.Case):
    def setUp(self):
        super().setUp()
        two_patches("in.y4m")

    def loop(self, *words):
        self.vloop("in.y4m", "out.y4m", "--force", *words)
        return moves("out.y4m")

    def test_analyze_numbers_the_regions_that_the_options_set(self):
        regions = self.json("analyze", "in.y4m")["regions"]
        self.assertEqual([(r["id"], r["x"] > 80) for r in regions],
                         [(1, False), (2, True)])
        self.assertIn("\n  2: ", self.vloop("analyze", "in.y4m")[0])
        self.assertEqual(
            self.json("in.y4m", "a.y4m", "--freeze", "1")["regions"], regions)
        self.assertEqual(moves("a.y4m"), [False, True])
        self.assertEqual(self.loop("--dynamism", "0", "--wake", "1"),
                         [True, False])
        self.assertEqual(self.loop("--region", "1=1,2=0"), [True, False])
        self.assertEqual(self.loop("--freeze=1", "--freeze=2"), [False] * 2)
        self.assertNotIn(
            "regions", self.json("analyze", "in.y4m", "--no-regions"))

    def test_waves_that_all_run_one_way_are_no_pan(self):
        advice = self.json("analyze", "in.y4m")["advice"]
        self.assertNotIn("camera-moves", [each["code"] for each in advice])

    def test_the_summary_claims_no_motion_that_is_frozen(self):
        for words in [], ["--dynamism=0"], ["--freeze=1"]:
            summary = self.vloop("in.y4m", "out.y4m", "-f", *words)[0]
            self.assertEqual("picture moves" in summary, not words)

    def test_a_mask_that_lets_nothing_move_is_named(self):
        harness.ffmpeg("-f lavfi -i color=red:s=160x96 -frames:v 1 red.png")
        self.assertIn('"red.png" has nothing brighter', self.vloop(
            "in.y4m", "out.y4m", "--mask", "red.png")[1])

    def test_mask_painted_on_the_still(self):
        self.vloop("still", "in.y4m", "still.png")
        harness.ffmpeg("-i still.png -vf", "format=gray,geq=255*gt(X\\,80)",
                       "mask.png")
        self.assertEqual(self.loop("--mask", "mask.png"), [False, True])

    def write_half_mask(self):
        harness.ffmpeg("-i in.y4m -frames:v 1 -vf",
                       "format=gray,geq=255*gt(X\\,80)", "mask.png")

    def test_an_inverted_mask_frees_the_other_half(self):
        self.write_half_mask()
        self.assertEqual(self.loop("--mask", "mask.png", "--mask-invert"),
                         [True, False])

    def test_a_mask_over_nothing_that_moves_is_named(self):
        harness.ffmpeg("-i in.y4m -frames:v 1 -vf",
                       "format=gray,geq=255*lt(X+Y\\,4)", "corner.png")
        self.assertIn('"corner.png" leaves nothing that moves', self.vloop(
            "in.y4m", "out.y4m", "--mask", "corner.png")[1])

    def test_a_plan_depends_on_the_feather_but_not_on_the_still(self):
        self.write_half_mask()
        words = "in.y4m", "out.y4m", "-f", "--plan=plan", "--mask=mask.png"
        self.vloop(*words)
        self.assertTrue(
            self.json(*words, "--still=mask.png")["is_plan_loaded"])
        for option in "--mask-feather=8", "--mask-invert":
            self.assertIn("is stale", self.vloop(*words, option)[1])

    def test_the_written_still_comes_back(self):
        self.vloop("still", "in.y4m", "still.png")
        self.vloop("in.y4m", "own.y4m", "--dynamism=0")
        self.vloop("in.y4m", "given.y4m", "--dynamism=0", "--still=still.png")
        own, given = (harness.ffmpeg(f"-i {name} -frames:v 1 -f rawvideo -")
                      for name in ("own.y4m", "given.y4m"))
        self.assertLess(harness.difference(own, given), 0.5)

    def test_a_wrong_still_is_named(self):
        harness.ffmpeg("-f lavfi -i color=s=80x48 -frames:v 1 small.png")
        Path("notes.png").write_text("notes")
        for name, phrase in (("small.png", '"small.png" is 80x48'),
                             ("notes.png", '"notes.png": It is not an image'),
                             ("none.png", '"none.png"')):
            self.refuses(["in.y4m", "out.y4m", "--still", name], phrase)

    def test_free_run_has_the_length_asked_for(self):
        result = self.json("in.y4m", "out.y4m", "--free-run", "--length", "7")
        self.assertEqual(result["n_frames"], 210)
        self.assertEqual(len(harness.frames("out.y4m")), 210)

    def test_still_time_chooses_the_frame(self):
        for time, n in ("0", 0), ("0.5", 15):
            self.vloop("still", "in.y4m", "a.png", "-f", "--still-time", time)
            wanted = harness.ffmpeg(
                f"-i in.y4m -vf trim=start_frame={n} -frames:v 1 "
                "-pix_fmt rgb24 -f rawvideo -")
            found = harness.ffmpeg("-i a.png -pix_fmt rgb24 -f rawvideo -")
            self.assertLess(harness.difference(found, wanted), 1.5)

    def test_wrong_usage(self):
        for words, phrase in (
                ("--dynamism 1.5", "from 0 to 1"), ("--freeze 0", "from 1 up"),
                ("--freeze=", "from 1 up"), ("--wake 1=1", "from 1 up"),
                ("--region 2", "2=0.5"), ("--region 2=nan", "2=0.5"),
                ("--freeze 1,2 --wake 2", "Region 2"),
                ("--still-time x", "Give a time"),
                ("--free-run --repeat 2", "--free-run")):
            self.refuses(["in.y4m", "out.y4m", *words.split()], phrase,
                         status=2)
        self.refuses(["still", "in.y4m", "a.mp4"], ".png", status=2)
        self.refuses(["still", "in.y4m", "a.png", "--repeat=2"], status=2)
        self.refuses(["still", "in.y4m", "a.png", "--still-time", "9"],
                     "--still-time (9 s) is outside")


class Still(harness.Case):
    def test_upright_with_square_pixels(self):
        harness.pattern("wide.mp4", "-vf setsar=2")
        harness.ffmpeg("-i wide.mp4 -c copy -metadata:s:v rotate=90 in.mp4")
        self.vloop("still", "in.mp4", "a.png", "--still-time", "0")
        found = harness.probe("a.png")
        self.assertEqual(found["width"] * 128, found["height"] * 48)
        self.assertLess(harness.difference(
            harness.as_rgb("a.png"), harness.as_rgb("in.mp4")), 8)

    def test_alpha_is_kept(self):
        harness.ffmpeg(
            "-f lavfi -i testsrc=s=64x48 -frames:v 12 -c:v png -vf",
            "format=rgba,geq=r=200:g=N:b=0:a=255*gt(X\\,31)", "in.mov")
        self.assertTrue(self.json("still", "in.mov", "a.png")["has_alpha"])
        alpha = harness.ffmpeg("-i a.png -pix_fmt rgba -f rawvideo -")[3::4]
        self.assertEqual(alpha, (bytes(32) + b"\xff" * 32) * 48)

    def test_an_existing_file_is_kept(self):
        harness.pattern("in.y4m")
        Path("a.png").write_text("mine")
        self.refuses(["still", "in.y4m", "a.png"], "--force")


if __name__ == "__main__":
    harness.main()
