# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop texture."""

from pathlib import Path

import harness

PLAIN = ("--transition", "cut", "--max-regions", "1", "--stabilize", "off",
         "--no-equalize")


class Texture(harness.Case):
    def setUp(self):
        super().setUp()
        harness.scene("in.y4m", "scene=pendulum", 200)

    def texture(self, *words, name="in.y4m", out="out.y4m"):
        return self.json("texture", name, out, "--force", *words)

    def test_random_play_has_its_length_and_the_clips_frames(self):
        result = self.texture("--length", "20s", *PLAIN)
        video = harness.frames("out.y4m")
        self.assertEqual((result["n_frames"], len(video)), (600, 600))
        self.assertEqual(result["n_regions"], 1)
        self.assertGreater(result["n_jumps"], 0)
        self.assertLessEqual(set(video), set(harness.frames("in.y4m")))

    def test_default_length_and_summary(self):
        out, _ = self.vloop("texture", "in.y4m", "out.y4m", "--size", "16")
        self.assertIn("out.y4m: a texture of 60.00 s", out)

    def test_steered_play_claims_no_share_of_the_clip(self):
        out, _ = self.vloop("texture", "in.y4m", "out.y4m", "--length", "1s",
                            "--dilation", "2")
        self.assertIn("out.y4m: a steered texture of 1.00 s, made in", out)

    def test_seed(self):
        harness.ffmpeg("-i in.y4m -vf noise=c0s=2:c0f=t noisy.y4m")
        files = []
        for seed in "112":
            self.texture("--length", "20", "--seed", seed, name="noisy.y4m")
            files.append(Path("out.y4m").read_bytes())
        self.assertTrue(files[0] == files[1] != files[2])

    def test_loop_repeats_exactly(self):
        self.texture("--loop", "--length", "6s", "--repeat", "2")
        video = harness.frames("out.y4m")
        self.assertEqual(len(video), 360)
        self.assertTrue(video[:180] == video[180:])
        self.assertLess(harness.wrap_step(video[:180]), 2)

    def test_sound(self):
        harness.ffmpeg("-i in.y4m -f lavfi -i sine=d=6.7 in.mkv")
        result = self.texture("--length", "9s", name="in.mkv", out="out.mkv")
        self.assertTrue(result["has_sound"])
        samples = harness.ffmpeg("-i out.mkv -ar 8000 -f u8 -")
        self.assertAlmostEqual(len(samples) / 8000, 9, delta=0.1)

    def test_black_in_a_mask_is_still(self):
        Path("mask.pgm").write_bytes(
            b"P5 10 3 255\n" + bytes([0] * 5 + [255] * 5) * 3)
        harness.ffmpeg("-i in.y4m -vf split,hstack two.y4m")
        self.texture("--length", "3s", "--mask", "mask.pgm", name="two.y4m")
        left, right = (set(harness.frames("out.y4m", f"crop={where}:0"))
                       for where in ("140:96:0", "140:96:180"))
        self.assertEqual(len(left), 1)
        self.assertGreater(len(right), 3)

    def test_half_a_minute_is_used_whole(self):
        harness.scene("long.y4m", "scene=pendulum", 900)
        result = self.texture("--length", "1", name="long.y4m")
        self.assertEqual(result["n_clip_frames"], 900)

    def test_refusals(self):
        for words, phrase in (("--repeat 2", "--loop"),
                              ("--loop --focus 0.5", "--focus"),
                              ("--focus 2", "from 0 to 1"),
                              ("--sigma nan", "--sigma"),
                              ("--seed -1", "--seed"),
                              ("--length 0", "--length"),
                              ("--method cut", "--method")):
            self.refuses(["texture", "in.y4m", "out.y4m", *words.split()],
                         phrase, status=2)
        self.refuses(["texture", "in.y4m", "out.y4m", "--mask", "none.png"],
                     "none.png")


harness.main()
