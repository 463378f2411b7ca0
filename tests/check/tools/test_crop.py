# SPDX-License-Identifier: LGPL-2.1-or-later
"""--crop."""

from pathlib import Path

from harness import (LOSSLESS, UNCHANGED, Reading, difference, ffmpeg, frames,
                     main, pattern, probe, scene)

WAVE = "128+60*sin(X/3+Y/5+N*2*PI/30)"
WALL = "128+40*sin(X/4)*sin(Y/3)"


def box(result):
    return "{width}x{height}+{x}+{y}".format(**result["crop"])


def cut(result):
    return "crop={width}:{height}:{x}:{y}:exact=1".format(**result["crop"])


def codes(result):
    return [change["code"] for change in result["changes"]]


def paint(name, luma, size="320x96", length=60):
    ffmpeg(f"-f lavfi -i color=s={size}:r=30 -frames:v {length} -vf",
           f"geq=lum='{luma}':cb=128:cr=128", name)
    return name


class Boxes(Reading):
    def test_where_it_lies(self):
        pattern("in.y4m", size="160x90")
        pattern("odd.mkv", "-c:v ffv1", size="161x91")
        pattern("wide.y4m", "-vf setsar=2/1", size="80x90")
        pattern("flat.mp4", size="160x90")
        ffmpeg("-i flat.mp4 -c copy -metadata:s:v rotate=90 turned.mp4")
        for name, crop, expected in (
                ("in.y4m", "9:16@0.5,0.5", "50x90+56+0"),
                ("in.y4m", "1:1@0,0", "90x90+0+0"),
                ("in.y4m", "1:1@1,1", "90x90+70+0"),
                ("in.y4m", "2.5:1@.5,.6", "160x64+0+22"),
                ("in.y4m", "16:9", "160x90+0+0"),
                ("in.y4m", "1:1000@0,0", "2x90+0+0"),
                ("in.y4m", "60x40+100+50", "60x40+100+50"),
                ("odd.mkv", "1:1@1,1", "90x90+70+0"),
                ("wide.y4m", "1:1@0,0", "46x90+0+0"),
                ("turned.mp4", "1:1@0,1", "90x90+0+70"),
                ("turned.mp4", "40x60+50+100", "40x60+50+100")):
            with self.subTest((name, crop)):
                result = self.read(name, "--crop", crop)
                self.assertEqual(box(result), expected)
                self.assertNotIn("crop-moved", codes(result))
                self.assertEqual(frames("out.y4m")[:12],
                                 frames(name, cut(result)))

    def test_it_is_the_same_part_in_each_format(self):
        for layout, expected in (
                ("nv12", "40x30+10+6"), ("yuv420p10le", "40x30+10+6"),
                ("yuv422p", "40x30+10+7"), ("yuv444p12le", "40x30+11+7"),
                ("yuva420p", "40x30+10+6"), ("rgb24", "40x30+11+7"),
                ("gray", "40x30+11+7")):
            with self.subTest(layout):
                pattern("in.nut", f"-c:v rawvideo -pix_fmt {layout}")
                result = self.read("in.nut", "--crop=40x30+11+7")
                self.assertEqual(box(result), expected)
                self.assertEqual("crop-moved" in codes(result),
                                 expected != "40x30+11+7")
                self.read("in.nut", out="whole.y4m")
                # More bits are dithered down to 8, by their place.
                self.assertLessEqual(difference(
                    frames("out.y4m", "extractplanes=y")[5],
                    frames("whole.y4m", f"extractplanes=y,{cut(result)}")[5]),
                    0.5 * layout.endswith("le"))

    def test_a_box_is_in_the_pixels_of_the_source(self):
        result = self.read(pattern("in.y4m", size="160x96"), "--max-width=80",
                           "--crop=80x48+80+24")
        self.assertEqual((result["width"], result["height"], box(result)),
                         (40, 24, "80x48+80+24"))

    def test_none_overrules_an_earlier_one(self):
        result = self.read(pattern("in.y4m"), "--crop=1:1", "--crop=none")
        self.assertNotIn("crop", result)
        self.assertEqual(frames("out.y4m")[:12], frames("in.y4m"))

    def test_the_smallest_boxes(self):
        scene("in.y4m", "scene=lake")
        for crop in "1x1+159+95", "3x95+0+1", "159x2+1+90":
            self.vloop("in.y4m", "out.y4m", "--force", "--crop", crop)

    def test_wrong_usage(self):
        for crop in ("", "9", "9:", "0:1", "1:0", "-1:1", "9:16@", "9:16@1",
                     "9:16@2,0", "9:16@0,0,0", "1e1:1", "1.2.3:1", "64x48",
                     "0x10+0+0", "8x8-1+0", "8x8+0+0x", "9" * 30 + "x1+0+0"):
            self.refuses(["missing.mp4", "out.mp4", f"--crop={crop}"],
                         "should be a shape", status=2)
        data = Path(pattern("in.y4m")).read_bytes()
        for name, feed in ("in.y4m", None), ("/dev/stdin", data):
            self.refuses([name, "out.mp4", "--crop=64x48+2+0"], "outside",
                         "64x48.", status=2, feed=feed)
        self.refuses(["panorama", "in.y4m", "out.mp4", "--crop=1:1"], "tour",
                     status=2)


class Preparing(Reading):
    def assert_is_part_of_whole(self, name, finding, *words):
        self.assertTrue(self.read(name, *words, out="whole.y4m")[finding])
        for crop, source, feed in (
                ("64x40+80+30", name, None), ("1:1", name, None),
                ("64x40+80+30", "/dev/stdin", Path(name).read_bytes())):
            if feed is None or finding != "window_stop":
                result = self.read(source, "--crop", crop, *words, feed=feed)
                self.assertTrue(frames("out.y4m")
                                == frames("whole.y4m", cut(result)), crop)

    def test_steadied(self):
        scene("in.y4m", "scene=lake shake-distance=2")
        self.assert_is_part_of_whole("in.y4m", "is_stabilized")
        self.assertIn("enlarged", codes(self.read("in.y4m")))

    def test_shake_that_begins_late(self):
        paint("in.y4m", "128+40*(sin((X+gt(N,20)*2*sin(N))/4)*sin(Y/3)"
              "+sin((X+gt(N,20)*2*sin(N))/11+Y*Y/300))", "160x96")
        self.assert_is_part_of_whole("in.y4m", "is_stabilized", "--no-trim")

    def test_equalized(self):
        paint("in.y4m", f"({WALL})*(0.9+N/500)", "160x96")
        self.assert_is_part_of_whole("in.y4m", "is_equalized")

    def test_interlaced(self):
        paint("fields.y4m", "128+90*sin(X/5+N)", "160x48", 48)
        for flag in "tff", "prog":
            ffmpeg(f"-i fields.y4m -vf tinterlace=merge,setfield={flag},"
                   "setsar=1 in.y4m")
            self.assert_is_part_of_whole("in.y4m", "is_deinterlaced")

    def test_repeated_frames(self):
        ffmpeg(f"-i {paint('a.y4m', WAVE, '160x96')} -vf fps=60 in.y4m")
        self.assert_is_part_of_whole("in.y4m", "n_repeated_frames")

    def test_long(self):
        ffmpeg(f"-i {scene('in.y4m', 'scene=lake', 420)} {LOSSLESS} in.mp4")
        self.assert_is_part_of_whole("in.mp4", "window_stop")


class Placing(Reading):
    def centre(self, name, shape="1:1"):
        crop = self.json("analyze", name, "--crop", shape)["crop"]
        return (crop["x"] + crop["width"] / 2, crop["y"] + crop["height"] / 2)

    def test_on_the_motion(self):
        paint("a.y4m", f"if(between(X,210,270),{WAVE},{WALL})")
        self.assertAlmostEqual(self.centre("a.y4m")[0], 240, delta=8)
        paint("b.y4m", f"if(between(Y,50,110),{WAVE},{WALL})", "96x320")
        self.assertAlmostEqual(self.centre("b.y4m")[1], 80, delta=8)

    def test_in_the_middle_if_all_is_alike(self):
        for luma in WAVE, WALL:
            self.assertAlmostEqual(
                self.centre(paint("in.y4m", luma))[0], 160, delta=2)

    def test_a_subject_outranks_other_motion(self):
        scene("a.y4m", "scene=still subjects=drifts", 150, (320, 180))
        ffmpeg("-i a.y4m -vf", f"geq=lum='if(gt(X,240),{WAVE},lum(X,Y))'"
               ":cb='cb(X,Y)':cr='cr(X,Y)'", "in.y4m")
        subject, = self.json("analyze", "in.y4m")["subjects"]
        self.assertAlmostEqual(
            self.centre("in.y4m", "3:4")[0],
            subject["x"] + subject["width"] / 2, delta=20)


class Images(Reading):
    def test_a_mask_covers_the_whole_frame(self):
        paint("in.y4m", WAVE, "160x96")
        for size, scale in ("160x96", 1), ("320x192", 2):
            paint("mask.png", f"255*gte(X,{101 * scale})*gte(Y,{41 * scale})",
                  size, 1)
            self.read("in.y4m", "--crop=64x48+80+30", "--mask=mask.png")
            video = frames("out.y4m")
            self.assertEqual(
                {(i % 64, i // 64) for i in range(64 * 48)
                 if len({frame[i] for frame in video}) > 1},
                {(x, y) for x in range(21, 64) for y in range(11, 48)})

    def test_so_does_a_still(self):
        paint("in.y4m", WAVE, "160x96")
        words = "--dynamism=0", "--still", pattern(
            "still.png", "-pix_fmt rgb24", "160x96", frames=1)
        self.read("in.y4m", *words, out="whole.y4m")
        result = self.read("in.y4m", *words, "--crop=64x48+80+30")
        self.assertEqual(frames("out.y4m")[0],
                         frames("whole.y4m", cut(result))[0])

    def test_one_of_the_crop_gets_a_hint(self):
        self.vloop("still", pattern("in.y4m"), "part.png", "--crop=1:1")
        for option in "--mask", "--still":
            self.refuses(["in.y4m", "out.mp4", "--crop=1:1", option,
                          "part.png"], "64x48", "without the crop")


class Commands(Reading):
    def test_each_takes_it(self):
        scene("a.y4m", "scene=depth")
        scene("b.y4m", "scene=depth viewpoint-x=0.2", size=(320, 192))
        for words in ("texture a.y4m out.y4m --length=1s",
                      "views a.y4m b.y4m out.y4m --length=1s",
                      "pack a.y4m out.y4m", "still a.y4m out.png"):
            for crop in "2:3", "64x96+20+0":
                result = self.json(*words.split(), "-f", "--crop", crop)
                stream = probe(result["output"])
                self.assertEqual((stream["width"], stream["height"],
                                  result["crop"]["width"]), (64, 96, 64))

    def test_a_plan_is_for_one_crop(self):
        scene("in.y4m", "scene=lake")
        for crop, is_loaded in (("1:1@0,0", False), ("96x96+0+0", True),
                                ("1:1@1,0", False), ("5:3", False),
                                ("none", True), (None, True)):
            result = self.json("in.y4m", "out.y4m", "-f", "--plan=p.vloop",
                               *(("--crop", crop) if crop else ()))
            self.assertEqual(result["is_plan_loaded"], is_loaded, crop)

    def test_threads_make_no_difference(self):
        scene("in.y4m", "scene=lake subjects=stays")
        for threads in "1", "3":
            self.vloop("in.y4m", f"{threads}.y4m", *UNCHANGED, "--crop=2:3",
                       "--threads", threads)
        self.assertTrue(frames("1.y4m") == frames("3.y4m"))


if __name__ == "__main__":
    main()
