# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop still --long-exposure."""

from harness import Case, ffmpeg, main, pattern
from pictures import distance, read

AS_IT_IS = "--no-trim", "--no-equalize", "--stabilize=off"
# Half of white's light, in sRGB.
HALF = 188


def blink(layout, red="255*mod(N,2)", rest="255*mod(N,2)", alpha="255"):
    ffmpeg("-f lavfi -i color=s=64x48:r=30 -frames:v 12 -vf",
           f"format=gbrap,geq=r='{red}':g='{rest}':b='{rest}':a='{alpha}'",
           *f"-pix_fmt {layout} -c:v ffv1 in.mkv".split())
    return "in.mkv"


class LongExposure(Case):
    def still(self, name, *words):
        self.vloop("still", name, "out.png", "--force", *AS_IT_IS, *words)
        return read("out.png")[0]

    def assert_colour(self, name, expected):
        found = self.still(name, "--long-exposure").at(0.5, 0.5)
        self.assertLessEqual(distance(found, expected), 3, found)

    def test_light_is_averaged(self):
        for layout in "yuv420p", "yuv422p10le", "bgr0", "gray":
            with self.subTest(layout):
                self.assert_colour(blink(layout), (HALF, HALF, HALF, 255))

    def test_each_colour_by_itself(self):
        self.assert_colour(blink("yuv420p", rest="255-255*mod(N,2)"),
                           (HALF, HALF, HALF, 255))

    def test_what_is_transparent_gives_no_light(self):
        for layout in "bgra", "yuva420p":
            self.assert_colour(blink(layout, rest="255-255*mod(N,2)",
                                     alpha="255*mod(N,2)"), (255, 0, 0, 128))

    def test_what_never_moves_is_unchanged(self):
        for options in ("", "-pix_fmt yuv420p10le -color_trc arib-std-b67",
                        "-pix_fmt yuv420p10le -color_trc smpte2084"):
            with self.subTest(options):
                pattern("in.mkv", f"-vf loop=-1:1:1 -ss 1 -c:v ffv1 {options}",
                        size="65x49")
                self.assertTrue(self.still("in.mkv", "--long-exposure").data
                                == self.still("in.mkv").data)

    def test_black_in_a_mask_stays_sharp(self):
        ffmpeg("-f lavfi -i color=s=64x48 -frames:v 1 -vf",
               "format=gray,geq=lum='255*gte(X,33)'", "mask.png")
        sharp = self.still(blink("bgr0")).at(0, 0)
        picture = self.still("in.mkv", "--long-exposure", "--mask=mask.png",
                             "--crop=32x48+16+0")
        self.assertIn(sharp[0], (0, 255))
        self.assertEqual(picture.at(16 / 32, 0.5), sharp)
        self.assertEqual(picture.at(17 / 32, 0.5), (HALF, HALF, HALF, 255))


if __name__ == "__main__":
    main()
