# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop analyze --report."""

from pathlib import Path

from harness import FEATURES, Case, ffmpeg, main, pattern
from pictures import read


class Report(Case):
    def setUp(self):
        super().setUp()
        if "report" not in FEATURES:
            self.refuses(["analyze", "in.y4m", "--report", "r.png"], "cairo")
        self.require_features("report")

    def test_only_the_half_that_moves_is_coloured(self):
        ffmpeg("-f lavfi -i nullsrc=s=160x90:r=30,format=yuv420p,"
               "geq=lum='128+lt(X,80)*60*sin(X/5+N*PI/10)':cb=128:cr=128 "
               "-frames:v 55 in.y4m")
        result = self.json("analyze", "in.y4m", "--report", "r.png")
        self.assertNotIn("costs", result)

        sheet, = read("r.png")
        self.assertEqual(sheet.size[0], 1440)
        y = 340 / sheet.size[1]
        red, green, _, _ = sheet.at(0.12, y)
        self.assertGreater(green, red + 30)
        self.assertGreater(len(set(sheet.at(0.6, y)[:3])), 1)
        for x in (0.42, 0.92):
            self.assertEqual(len(set(sheet.at(x, y)[:3])), 1)

    def test_a_single_frame(self):
        pattern("in.y4m", frames=1)
        self.vloop("analyze", "in.y4m", "--report", "r.png")
        self.assertEqual(read("r.png")[0].size[0], 1440)

    def test_no_file_is_replaced_unasked(self):
        words = ["analyze", pattern("in.y4m"), "--report"]
        Path("r.png").write_text("mine")
        self.refuses(words + ["r.png"], "--force")
        self.refuses(words + ["r.jpg"], ".png", status=2)
        self.refuses(["analyze", "absent.mp4", "--report", "new.png"],
                     "absent.mp4")
        self.vloop(*words, "r.png", "--force")
        self.assertEqual(Path("r.png").read_bytes()[1:4], b"PNG")


if __name__ == "__main__":
    main()
