# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop panorama."""

from harness import LOSSLESS, Case, ffmpeg, frames, main, probe, scene


def pan(path="in.mp4"):
    """Slides along a wall with water at its foot."""
    scene("wide.y4m", "scene=passer-by period=1000000000", 30, (320, 96))
    ffmpeg("-stream_loop -1 -i wide.y4m -vf crop=128:96:n*2:0 -frames:v 97 "
           + LOSSLESS, path)
    return path


class Panorama(Case):
    def test_the_whole_loop(self):
        result = self.json("panorama", pan(), "out.mp4", "--repeat", "2")
        stream = probe("out.mp4")
        self.assertEqual((stream["width"], stream["height"]), (320, 96))
        self.assertEqual(result["panorama_width"], 320)
        self.assertEqual(int(stream["nb_read_frames"]), result["n_frames"])
        self.assertEqual(result["n_frames"] % 60, 0)

    def test_a_tour_has_the_size_asked_for(self):
        result = self.json("panorama", pan(), "out.y4m", "--tour", "--size",
                           "160x64", "--length", "4s")
        self.assertEqual((result["width"], result["height"]), (160, 64))
        self.assertEqual(len(frames("out.y4m")), 120)

    def test_a_tour_of_a_slow_clip_is_smooth(self):
        ffmpeg(f"-r 12 -i {pan()} {LOSSLESS} slow.mp4")
        for words in (["--length", "5s"], ["--duration", "5s"]):
            result = self.json("panorama", "slow.mp4", "out.y4m", "--tour",
                               "--force", *words)
            self.assertEqual(result["framerate"],
                             {"numerator": 30, "denominator": 1})
            made = frames("out.y4m")
            # --length is rounded to whole loops.
            self.assertAlmostEqual(len(made), 150,
                                   delta=30 if "--length" in words else 0)
            self.assertEqual(len(set(made[10:65])), 55)

    def test_a_mask_keeps_a_part_out_of_the_registration(self):
        """Most of the picture is a pattern that goes with the camera."""
        ffmpeg("-f lavfi -i nullsrc=s=100x48,geq=random(1)*255:128:128 "
               "-frames:v 1 -vf scale=400:192 wall.y4m")
        ffmpeg("-stream_loop -1 -i wall.y4m -filter_complex "
               "split[a][b];[a]crop=200:192:n*4:0[c];[b]crop=200:128,hflip[d];"
               "[c][d]overlay=0:64 -frames:v 51 in.y4m")
        ffmpeg("-f lavfi -i color=white:s=200x64,pad=200:192 -frames:v 1 "
               "mask.png")
        self.assertNotIn("panorama_width",
                         self.json("panorama", "in.y4m", "loop.y4m"))
        words = ["panorama", "in.y4m", "out.y4m", "--force", "--plan", "plan",
                 "--registration-mask"]
        self.assertEqual(self.json(*words, "mask.png")["panorama_width"], 400)
        made = frames("out.y4m")
        self.assertTrue(self.json(*words, "mask.png")["is_plan_loaded"])
        self.assertEqual(frames("out.y4m"), made)

        ffmpeg("-f lavfi -i color=black:s=200x192 -frames:v 1 black.png")
        self.refuses([*words, "black.png"], "black.png", "all black")
        ffmpeg("-i mask.png -vf scale=200:50 wide.png")
        self.refuses([*words, "wide.png"], "wide.png", "200x192")

    def test_a_still_serves_for_a_mask(self):
        self.vloop("panorama", pan(), "still.png")
        self.assertEqual(probe("still.png")["width"], 320)
        ffmpeg("-i still.png -vf geq=0:128:128 mask.png")
        result = self.json("panorama", "in.mp4", "out.y4m",
                           "--mask", "mask.png")
        self.assertEqual(result["moving_share"], 0)
        ffmpeg("-i still.png -vf scale=96:96 square.png")
        self.refuses(["panorama", "in.mp4", "new.y4m", "--mask", "square.png"],
                     "square.png", "320x96")

    def test_what_is_too_wide_is_scaled_down(self):
        ffmpeg("-f lavfi -i nullsrc=s=2100x16,geq=random(1)*255:128:128 "
               "-frames:v 1 -vf scale=8400:64 wall.y4m")
        ffmpeg("-stream_loop -1 -i wall.y4m -vf "
               "crop=400:64:n*12:0 -frames:v 667 in.y4m")
        _, err = self.vloop("panorama", "in.y4m", "out.mp4")
        self.assertIn("scaled down", err)
        self.assertEqual(probe("out.mp4")["width"], 8192)

    def test_a_fixed_camera_gives_a_loop(self):
        _, err = self.vloop("panorama", scene("in.y4m", ""), "out.y4m")
        self.assertIn("ordinary loop", err)
        self.assertEqual(probe("out.y4m")["width"], 160)

    def test_wrong_usage(self):
        self.refuses(["panorama", "in.mp4", "out.mp4", "--zoom", "2"],
                     "need --tour", status=2)
        self.refuses(["panorama", "in.mp4", "out.png", "--tour"],
                     "still", status=2)


if __name__ == "__main__":
    main()
