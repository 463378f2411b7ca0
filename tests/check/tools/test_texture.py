# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop texture."""

import math
import random
from pathlib import Path

import harness

PLAIN = ("--transition", "cut", "--max-regions", "1", "--stabilize", "off",
         "--no-equalize")
WIDTH, HEIGHT = 160, 96
AREA = WIDTH * HEIGHT
DARK, LIGHT = 60, 200


def write(path, lumas):
    Path(path).write_bytes(
        f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F30:1 Ip A1:1 C420\n".encode()
        + b"".join(b"FRAME\n" + luma + bytes([128]) * (AREA // 2)
                   for luma in lumas))


def read(path):
    return [frame[:AREA]
            for frame in Path(path).read_bytes().split(b"FRAME\n")[1:]]


def stripes(t):
    """They have two greys, and never sway the same way twice."""
    def grey(x):
        share = min(max((abs(x / 8 % 32 - 16) - 8) / 3 + 0.5, 0), 1)
        return round(DARK + (LIGHT - DARK) * share * share * (3 - 2 * share))

    wave = bytes(grey(x) for x in range(8 * (WIDTH + 32)))
    starts = (round(128 + 50 * math.sin(y / 17 - t / 5)
                    + 40 * math.sin(y / 29 + t / 8.1) + 30 * math.sin(t / 19))
              for y in range(HEIGHT))
    return b"".join(wave[start::8][:WIDTH] for start in starts)


def stage(shift, has_card=True):
    """A card before a wall, which move this far to the left and the right."""
    def paint(seed, low):
        rng = random.Random(seed)
        blocks = [[low + rng.randrange(90) for _ in range(50)]
                  for _ in range(HEIGHT // 4)]
        return [bytes(blocks[y // 4][x // 4] for x in range(200))
                for y in range(HEIGHT)]

    rows = [bytearray(row[20 - shift:][:WIDTH]) for row in paint(1, 30)]
    for row, card in list(zip(rows, paint(2, 140)))[24:72 * has_card]:
        row[56 - shift:104 - shift] = card[:48]
    return b"".join(rows)


class Jumps(harness.Case):
    def play(self, *words):
        self.vloop("texture", "in.y4m", "out.y4m", "--force", *PLAIN, *words)
        return read("out.y4m")

    def find_jumps(self, clip, length):
        path = [clip.index(luma) for luma in self.play("--length", length)]
        return [(n, path[n - 1], path[n]) for n in range(1, len(path))
                if path[n] != path[n - 1] + 1]

    def test_each_has_half_a_crossfades_ghosting_and_no_jolt(self):
        clip = [stripes(t) for t in range(120)]
        write("in.y4m", clip)
        jumps = [n for n, _, _ in self.find_jumps(clip, "10s") if 4 < n < 296]
        cut, faded, hidden = (
            self.play("--length", "10s", "--transition", kind)
            for kind in ("cut", "crossfade", "auto"))
        between = bytes(max((v - DARK) * (LIGHT - v), 0) // 20
                        for v in range(256))
        self.assertGreater(len(jumps), 1)
        for n in jumps:
            own, plain, edges = (
                sum(b"".join(video[n - 4:n + 4]).translate(between))
                for video in (hidden, faded, cut))
            self.assertLess(own - edges, (plain - edges) / 2)
            steps = [max(map(harness.difference, video[n - 4:n + 4],
                             video[n - 3:n + 5])) for video in (hidden, cut)]
            self.assertLess(steps[0], 0.8 * steps[1])

    def test_a_small_passer_is_never_lost(self):
        clip = []
        for t in range(180):
            sky = bytearray([LIGHT]) * (16 * WIDTH)
            x = 3 * (t - 60)
            for y in range(5, 11 * (0 <= x < WIDTH - 6)):
                sky[y * WIDTH + x:y * WIDTH + x + 6] = bytes([DARK]) * 6
            clip.append(bytes(sky) + stripes(t)[len(sky):])
        write("in.y4m", clip)
        jumps = self.find_jumps(clip, "40s")
        self.assertGreater(len(jumps), 5)
        self.assertEqual([jump for jump in jumps
                          if 62 < jump[1] < 109 or 62 < jump[2] < 109], [])

    def test_shuffle_shows_the_loops_frames_in_new_orders(self):
        write("in.y4m", map(stripes, range(120)))
        loop = self.play("--loop", "--length", "10s")
        video = self.play("--shuffle", "10s", "--length", "40s")
        passes = {tuple(video[n:n + 300]) for n in range(0, 1200, 300)}
        self.assertGreater(len(passes), 1)
        for frames in passes:
            self.assertTrue(sorted(frames) == sorted(loop))

    def test_multiway_needs_no_good_jump(self):
        write("in.y4m", (bytes([40 + 2 * t]) * AREA for t in range(90)))
        _, err = self.vloop("texture", "in.y4m", "out.y4m", *PLAIN,
                            "--no-trim", "--transition", "multiway",
                            "--length", "5s")
        greys = [luma[0] for luma in read("out.y4m")]
        self.assertNotIn("plays as a loop", err)
        self.assertGreater(len(set(greys)), 10)
        self.assertLess(max(abs(a - b) for a, b in zip(greys, greys[1:])), 8)


class Depth(harness.Case):
    def setUp(self):
        super().setUp()
        write("in.y4m", [stage(0)] * 12)
        Path("depth.pgm").write_bytes(b"P5 160 96 255\n" + bytes(
            255 * (grey >= 140) for grey in stage(0)))

    def look(self, words):
        self.vloop("texture", "in.y4m", "out.y4m", "--force", "--length", "1s",
                   "--parallax", "0.05", *words.split())
        return read("out.y4m")

    def assert_shows(self, words, shift, most):
        """The picture's edges show what no camera saw."""
        a, b = (bytes(grey for i, grey in enumerate(luma)
                      if 4 <= i % WIDTH < WIDTH - 4)
                for luma in (self.look(words)[0], stage(shift)))
        self.assertLessEqual(harness.difference(a, b), most)

    def test_from_a_file(self):
        Path("plate.pgm").write_bytes(b"P5 160 96 255\n" + bytes(
            round((grey - 16) * 255 / 219) for grey in stage(0, False)))
        given = "--depth-map depth.pgm --viewpoint-x"
        self.assert_shows(f"{given} 0", 0, 0)
        self.assert_shows(f"{given} 1", 4, 1.5)
        self.assert_shows(f"{given} -1 --plate plate.pgm", -4, 0.8)

    def test_from_a_second_view_on_either_side(self):
        for shift, switch in (2, ""), (-2, "--depth-invert"):
            write("other.y4m", [stage(shift)])
            self.assert_shows(
                f"--second-view other.y4m {switch} --viewpoint-x -1", -4, 5)

    def test_a_loop_sways_a_whole_number_of_times(self):
        video = self.look("--depth-map depth.pgm --loop --repeat 2")
        self.assertTrue(video[:30] == video[30:])
        self.assertGreater(len(set(video)), 20)
        self.assertLess(harness.wrap_step(video[:30]), 2)

    def test_refusals(self):
        write("other.y4m", [stripes(0)])
        Path("square.pgm").write_bytes(b"P5 2 2 255\nabcd")
        for words, phrase, status in (
                ("--sway 2", "--depth-map", 2),
                ("--depth-map depth.pgm --second-view in.y4m", "only one", 2),
                ("--depth-map depth.pgm --viewpoint-x -2", "-1 to 1", 2),
                ("--depth-map none.png", "none.png", 1),
                ("--depth-map square.pgm", "shape", 1),
                ("--depth-map depth.pgm --plate square.pgm", "size", 1),
                ("--second-view none.mp4", "none.mp4", 1),
                ("--second-view in.y4m", "no depth", 1),
                ("--second-view other.y4m", "does not match", 1)):
            self.refuses(["texture", "in.y4m", "out.y4m", *words.split()],
                         phrase, status=status)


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
                       for where in ("158:96:0", "140:96:180"))
        self.assertEqual(len(left), 1)
        self.assertGreater(len(right), 3)

    def test_half_a_minute_is_used_whole(self):
        harness.scene("long.y4m", "scene=pendulum", 900)
        result = self.texture("--length", "1", name="long.y4m")
        self.assertEqual(result["n_clip_frames"], 900)

    def test_refusals(self):
        for words, phrase in (("--repeat 2", "--loop"),
                              ("--loop --focus 0.5", "--focus"),
                              ("--shuffle 2 --loop", "--shuffle"),
                              ("--shuffle 0", "--shuffle"),
                              ("--transition multiway --focus 1", "--focus"),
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
