# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop sprite."""

import harness

WIDTH, HEIGHT = 160, 120


def read(path, pixels="gray"):
    """Each frame's samples."""
    data = harness.ffmpeg("-i", path, "-pix_fmt", pixels, "-f", "rawvideo",
                          "-")
    size = len(data) // int(harness.probe(path)["nb_read_frames"])
    return [data[i:i + size] for i in range(0, len(data), size)]


def find_white(frame, width):
    """The centre of the bright pixels, and how many they are."""
    places = [i for i, level in enumerate(frame) if level > 200]
    return (sum(i % width for i in places) / len(places),
            sum(i // width for i in places) / len(places), len(places))


class Sprite(harness.Case):
    def setUp(self):
        super().setUp()
        harness.tool(*"gst-launch-1.0 -q videotestsrc pattern=ball "
                     "num-buffers=300 ! video/x-raw,format=I420,width=200,"
                     "height=150,framerate=30/1 ! y4menc ! "
                     "filesink location=in.y4m".split())

    def sprite(self, *words, out="out.y4m", name="in.y4m"):
        return self.json("sprite", name, out, "--force", "--length", "2s",
                         *words)

    def test_it_is_transparent_without_a_background(self):
        result = self.sprite(out="out.apng")
        self.assertTrue(result["has_alpha"])
        self.assertEqual(result["n_frames"], 60)
        self.assertAlmostEqual(result["subject_length"], 39, delta=2)
        self.assertEqual(read("out.apng", "rgba")[0][3], 0)

    def test_it_follows_a_path_over_an_image(self):
        harness.ffmpeg("-f lavfi -i color=0x606060:s=320x200 -frames:v 1",
                       "floor.png")
        result = self.sprite("--background", "floor.png", "--scale", "0.5",
                             "--path", "0.2,0.3 0.8,0.3", "--no-repeat-path",
                             "--length", "8s")
        self.assertEqual((result["width"], result["height"]), (320, 200))
        video = read("out.y4m")
        self.assertAlmostEqual(video[0][-1], 0x60, delta=2)
        places = [find_white(frame, 320) for frame in video[::30]]
        self.assertAlmostEqual(places[0][0], 64, delta=2)
        self.assertAlmostEqual(places[-1][0], 256, delta=20)
        for _, y, area in places:
            self.assertAlmostEqual(y, 60, delta=15)
            self.assertAlmostEqual(area, 290, delta=40)

    def test_a_video_behind_it_plays_at_its_own_rate_and_repeats(self):
        harness.ffmpeg("-f lavfi -i color=s=64x48:r=10:d=1 -vf",
                       "geq=lum=30+15*N:cb=128:cr=128", "steps.y4m")
        self.sprite("--background", "steps.y4m", "--size", "160x120")
        corners = [frame[0] for frame in harness.frames("out.y4m")]
        for n, level in enumerate(corners):
            self.assertAlmostEqual(level, 30 + 15 * (n // 3 % 10), delta=3)

    def test_colour_and_copies(self):
        self.sprite("--background", "404040", "--copies", "3", "--size",
                    "320x240")
        for frame in read("out.y4m")[::10]:
            self.assertAlmostEqual(frame[0], 0x40, delta=2)
            self.assertAlmostEqual(find_white(frame, 320)[2], 3 * 1100,
                                   delta=150)

    def test_own_background(self):
        self.assertFalse(
            self.sprite("--keep-background", out="out.apng")["has_alpha"])

    def test_each_subject_that_analyze_lists_can_be_the_sprite(self):
        harness.scene("street.y4m", "scene=passer-by", 150, (WIDTH, HEIGHT))
        listed = self.json("analyze", "street.y4m")["subjects"]
        self.assertGreater(len(listed), 0)
        for number, subject in enumerate(listed, 1):
            result = self.sprite("--subject", str(number), name="street.y4m")
            self.assertAlmostEqual(
                result["subject_length"]
                / max(subject["width"], subject["height"]), 1, delta=0.35)
        self.refuses(["sprite", "street.y4m", "none.y4m", "--subject",
                      str(len(listed) + 1)], f"{len(listed)} were found")

    def test_refusals(self):
        start = ["sprite", "in.y4m", "out.y4m"]
        self.refuses([*start, "--path", "0.5,up"], "0.5,up", status=2)
        self.refuses([*start, "--subject", "1=keep"], "1=keep", status=2)
        self.refuses([*start, "--copies", "17"], "--copies", status=2)
        self.refuses([*start, "--background", "white", "--keep-background"],
                     "either", status=2)
        self.refuses([*start, "--background", "lost.png"], "lost.png")
        self.refuses(["sprite", "in.y4m", "in.y4m.y4m", "--size", "16x16"],
                     "must hold the subject")


harness.main()
