# SPDX-License-Identifier: LGPL-2.1-or-later
"""Subjects of known shape over moving water, from the command line."""

from pathlib import Path

from harness import Case, difference, ffmpeg, frames, main, scene

WIDTH, HEIGHT = 320, 180
LUMA = WIDTH * HEIGHT
CHROMA = LUMA // 4
AREA = 0.0106 * CHROMA  # Of a subject that passes.
# A subject's chroma is below 99 and the lake's above 123. A mix is neither.
IS_LOW = bytes(value <= 104 for value in range(256))
IS_MIXED = bytes(104 < value < 120 for value in range(256))


def find(frame, table=IS_LOW):
    """The chroma samples that are of a subject, as (x, y)."""
    both = bytes(map(max, frame[LUMA:LUMA + CHROMA], frame[LUMA + CHROMA:]))
    flags = both.translate(table)
    at = -1
    while (at := flags.find(1, at + 1)) >= 0:
        yield at % (WIDTH // 2), at // (WIDTH // 2)


def follow(path):
    """For each frame: how many subjects' worth shows, and their mean x."""
    found = [[x for x, _ in find(frame)] for frame in frames(path)]
    return [(len(xs) / AREA, 2 * sum(xs) / max(len(xs), 1)) for xs in found]


def steps(values):
    return [b - a for a, b in zip(values, values[1:] + values[:1])]


def codes(result):
    return [advice["code"] for advice in result["advice"]]


class Subjects(Case):
    def film(self, kind, length=180):
        scene("in.y4m", f"scene=lake subjects={kind} noise=2", length,
              (WIDTH, HEIGHT))

    def loop(self, *words):
        """Returns the treatments."""
        self.result = self.json("in.y4m", "out.y4m", "--force", *words)
        return [subject["treatment"] for subject in self.result["subjects"]]

    def assert_whole(self, path="out.y4m"):
        """Only outlines are mixed, and nothing comes or goes at once."""
        for n, frame in enumerate(frames(path)):
            mixed = len(list(find(frame, IS_MIXED)))
            self.assertLess(mixed, 0.3 * len(list(find(frame))) + 20, n)
        shares = [share for share, _ in follow(path)]
        self.assertLess(max(map(abs, steps(shares))), 0.45)

    def assert_water_moves(self):
        video = [frame[LUMA * 7 // 8:LUMA] for frame in frames("out.y4m")]
        self.assertGreater(difference(video[0], video[len(video) // 2]), 2)

    def assert_still(self, size=1.0):
        shares, places = zip(*follow("out.y4m"))
        self.assertAlmostEqual(min(shares) / size, 1, delta=0.2)
        self.assertLess(max(places) - min(places), 0.5)

    def assert_gone(self):
        self.assertEqual(max(follow("out.y4m"))[0], 0)

    def test_scenery_has_none(self):
        self.film("none")
        self.assertEqual(self.loop(), [])
        self.vloop("in.y4m", "off.y4m", "--subjects", "off")
        self.assertEqual(frames("out.y4m"), frames("off.y4m"))

    def test_a_passage_is_kept_whole(self):
        self.film("crosses")
        self.assertEqual(self.loop(), ["keep"])
        self.assertEqual(self.result["warnings"], [])
        self.assert_whole()
        self.assert_water_moves()

        def whole(path):
            return sorted(round(x) for share, x in follow(path) if share > 0.8)

        self.assertGreater(len(whole("in.y4m")), 50)
        self.assertEqual(whole("out.y4m"), whole("in.y4m"))

    def test_analyze_says_where_and_when(self):
        self.film("crosses")
        subject, = self.json("analyze", "in.y4m")["subjects"]
        track = follow("in.y4m")
        seen = [n / 30 for n, (share, _) in enumerate(track) if share > 0]
        self.assertAlmostEqual(subject["start"], seen[0], delta=0.2)
        self.assertAlmostEqual(subject["stop"], seen[-1], delta=0.2)
        self.assertAlmostEqual(subject["x"] + subject["width"] / 2,
                               track[round(30 * subject["time"])][1], delta=8)
        self.assertRegex(self.vloop("analyze", "in.y4m")[0],
                         r"\n  1: seen from .* kept whole\n")

    def test_what_arrives_or_leaves_for_good_is_removed(self):
        for kind in "arrives", "leaves":
            self.film(kind)
            self.assertEqual(self.loop(), ["remove"], kind)
            self.assertIn("one-way-change", codes(self.result))
            self.assert_gone()
            self.assert_water_moves()

    def test_what_never_finishes_is_frozen(self):
        self.film("drifts")
        self.assertEqual(self.loop(), ["freeze"])
        self.assert_still()
        self.assert_water_moves()

    def test_one_that_stays_moves_without_a_jump(self):
        self.film("stays")
        self.assertIn(self.loop(), (["bounce"], ["morph"]))
        shares, places = zip(*follow("out.y4m"))
        self.assertAlmostEqual(min(shares), 6.25, delta=0.5)
        self.assertGreater(max(places) - min(places), 2)
        self.assertLess(max(map(abs, steps(list(places)))), 0.8)

        self.assertEqual(self.loop("--subjects", "remove"), ["freeze"])
        self.assertIn("never leaves its place", self.result["warnings"][0])
        self.assert_still(6.25)

    def test_several_stay_whole(self):
        self.film("crowd", 300)
        self.assertGreater(self.loop().count("keep"), 2)
        self.assertEqual(self.result["warnings"], [])
        self.assert_whole()

    def test_most_of_dense_traffic_is_kept_whole(self):
        self.film("traffic", 240)
        treatments = self.loop()
        self.assertGreater(treatments.count("keep"), 8)
        self.assertLess(treatments.count("fade"), 4)
        self.assertFalse(any(one["stays"] for one in self.result["subjects"]))

    def test_a_loop_of_a_loop_is_left_as_it_is(self):
        self.film("crosses")
        self.vloop("in.y4m", "once.y4m")
        self.vloop("once.y4m", "twice.y4m")
        self.assertEqual(frames("twice.y4m"), frames("once.y4m"))

    def test_a_wish_that_is_not_met_is_warned_of(self):
        self.film("crosses")
        self.assertEqual(self.loop("--length", "0.2", "--subject", "1=keep"),
                         ["remove"])
        self.assertEqual(codes(self.result), ["subject-left-out"])
        self.assertIn("does not fit in the loop", self.result["warnings"][0])

    def test_the_user_overrules(self):
        self.film("crosses")
        for words in ["--subjects", "freeze"], ["--subject", "1=freeze"]:
            self.assertEqual(self.loop(*words), ["freeze"])
            self.assert_still()
        for words in ["--subjects", "remove"], ["--subject", "1=remove"]:
            self.assertEqual(self.loop(*words), ["remove"])
            self.assert_gone()
        self.assertEqual(self.loop("--subject", "1=bounce"), ["bounce"])
        moves = steps([x for share, x in follow("out.y4m") if share > 0.8])
        self.assertGreater(sum(move < -1 for move in moves), 10)

    def test_a_fade_is_warned_of_with_its_time_and_place(self):
        self.film("arrives")
        self.assertEqual(self.loop("--subjects", "keep"), ["fade"])
        self.assertIn("subject-fades", codes(self.result))
        subject, = self.result["subjects"]
        self.assertIn(f"at {subject['fade_time']:.2f} s of the loop, near "
                      f"x={subject['fade_x']}", self.result["warnings"][0])

        self.assertEqual(self.json("still", "in.y4m", "still.png",
                                   "--subjects", "keep")["warnings"], [])

        track, n = follow("out.y4m"), round(30 * subject["fade_time"])
        near = [track[(n + k) % len(track)] for k in range(-5, 6)]
        self.assertEqual(min(near)[0], 0)
        self.assertAlmostEqual(max(near)[1], subject["fade_x"], delta=12)

    def test_nonsense_is_refused(self):
        self.film("crosses", 30)
        for words in (["--subjects", "some"], ["--subject", "0=keep"],
                      ["--subject", "1=fade"],
                      ["--subject", "1=keep", "--subject", "1=remove"],
                      ["--subjects", "off", "--subject", "1=keep"]):
            self.refuses(["in.y4m", "out.y4m", *words], "subject", status=2)
        self.refuses(["in.y4m", "out.y4m", "--mask-invert"], "need --mask",
                     status=2)
        self.loop("--subject", "9=keep")
        self.assertIn("no subject 9", self.result["warnings"][0])

    def test_the_view_shows_it_where_it_is(self):
        self.film("crosses")
        self.loop()
        self.vloop("in.y4m", "map.y4m", "--view", "subjects")
        for frame, shown in zip(frames("out.y4m"), frames("map.y4m")):
            missed = [x for x, y in find(frame)
                      if shown[LUMA + CHROMA + y * WIDTH // 2 + x] < 200]
            self.assertLess(len(missed), 0.05 * AREA)
            self.assertGreater(shown[LUMA + CHROMA:].count(128), 0.9 * CHROMA)

    def test_dynamism_wakes_it_whole_or_not_at_all(self):
        self.film("crosses")
        counts = []
        for level in "0", "0.2", "0.5", "0.8", "1":
            self.loop("--dynamism", level, "--plan", "plan.vloop")
            self.assert_whole()
            counts.append(sum(share > 0.8 for share, _ in follow("out.y4m")))
        self.assertEqual(set(counts), {0, counts[-1]})
        self.assertGreater(counts[-1], 50)

    def test_a_plan_and_a_pack_carry_it(self):
        self.film("crosses")
        self.loop("--plan", "plan.vloop")
        first = frames("out.y4m")
        self.assertEqual(self.loop("--plan", "plan.vloop"), ["keep"])
        self.assertTrue(self.result["is_plan_loaded"])
        self.assertEqual(frames("out.y4m"), first)

        self.vloop("pack", "in.y4m", "small.y4m")
        self.assertEqual(follow("small.y4m")[1:], follow("out.y4m"))

        self.loop("--plan", "plan.vloop", "--subject", "1=remove")
        self.assertFalse(self.result["is_plan_loaded"])
        self.assert_gone()

    def test_a_mask_does_not_sever_it(self):
        self.film("crosses")
        ffmpeg("-i in.y4m -frames:v 1 -vf", "format=gray,geq=255*gt(X\\,160)",
               "mask.png")
        self.assertEqual(self.loop("--mask", "mask.png"), ["remove"])
        self.assert_gone()

    def test_a_pan_is_crossfaded_unless_a_method_is_asked_for(self):
        scene("in.y4m", "scene=lake pan-distance=600 pan-duration=4000000000",
              120, (WIDTH, HEIGHT))
        self.loop("--no-trim")
        self.assertIn("whole-frame", codes(self.result))
        self.assertIn("vloop panorama", str(self.result["advice"]))
        self.vloop("in.y4m", "fade.y4m", "--no-trim", "--method", "crossfade")
        self.assertEqual(Path("out.y4m").read_bytes(),
                         Path("fade.y4m").read_bytes())
        self.loop("--no-trim", "--method", "pixel")
        self.assertNotIn("whole-frame", codes(self.result))


if __name__ == "__main__":
    main()
