# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the library scales keeps the detail that ffmpeg's Lanczos keeps."""

from harness import Reading, difference, ffmpeg, frames, main, tool


def detail(name, plane):
    samples = frames(name, f"extractplanes={plane}")[0]
    return difference(samples[1:], samples[:-1])


class Resampling(Reading):
    def setUp(self):
        super().setUp()
        ffmpeg("-f lavfi -i color=gray:s=384x216,noise=alls=80 -frames:v 1 "
               "-pix_fmt yuv420p in.y4m")
        ffmpeg("-i in.y4m -vf scale=160:90:flags=lanczos lanczos.y4m")

    def assert_is_sharp(self, name):
        for plane in "yu":
            self.assertAlmostEqual(
                detail(name, plane) / detail("lanczos.y4m", plane), 1,
                delta=0.07, msg=plane)

    def test_as_it_is_read(self):
        self.read("in.y4m", "--max-width=160")
        self.assert_is_sharp("out.y4m")

    def test_a_loop_in_place_of_a_panorama(self):
        tool(*"gst-launch-1.0 -q vloopclipsrc location=in.y4m ! "
             "panostitch num-buffers=1 ! video/x-raw,width=160,height=90 ! "
             "y4menc ! filesink location=out.y4m".split())
        self.assert_is_sharp("out.y4m")


if __name__ == "__main__":
    main()
