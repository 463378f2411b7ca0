# SPDX-License-Identifier: LGPL-2.1-or-later
"""What --max-file-size gives up, and in what order."""

import os

from harness import UNCHANGED, Case, difference, ffmpeg, frames, main, scene
from pictures import ANIMATIONS, read


class Budgets(Case):
    def fit(self, name, limit, *words):
        result = self.json("in.y4m", name, "-f", "--max-file-size", str(limit),
                           *words)
        self.assertEqual(os.path.getsize(name), result["n_bytes"])
        self.assertLessEqual(result["n_bytes"], limit)
        return result, [change["code"] for change in result["changes"]]

    def test_the_limit_is_met_and_mostly_used(self):
        scene("in.y4m", "scene=lake noise=3", frames=20)
        for extension in ["mp4", "webm", "y4m", "jpg"] + ANIMATIONS:
            with self.subTest(extension):
                name = f"out.{extension}"
                free = self.json("in.y4m", name)
                result, codes = self.fit(name, free["n_bytes"] // 4)
                self.assertGreater(result["n_bytes"], 0.15 * free["n_bytes"])
                self.assertEqual(result["duration"], free["duration"])
                self.assertEqual("fit-size" in codes, result["width"] < 160)
                self.assertEqual("fit-rate" in codes,
                                 result["n_frames"] < free["n_frames"])
                if extension != "jpg":
                    self.assertEqual(len(read(name)), result["n_frames"])

    def test_a_gif_gives_up_pixels_last(self):
        self.require_features("gif")
        scene("in.y4m", "scene=lake noise=2", frames=150)
        free = self.json("in.y4m", "out.gif")["n_bytes"]
        for share, expected in (
                (0.25, ["fit-rate", "fit-quality"]),
                (0.01, ["fit-rate", "fit-length", "fit-quality", "fit-size"])):
            result, codes = self.fit("out.gif", int(share * free))
            self.assertEqual(codes, expected)
            first, *_, before, last = (p.data for p in read("out.gif"))
            self.assertLess(difference(last, first),
                            1.4 * difference(before, last))

    def test_what_the_user_set_is_kept(self):
        self.require_features("gif")
        scene("in.y4m", "scene=lake noise=2", frames=150)
        result, codes = self.fit("out.gif", 40000, "--rate=30", "--length=3s")
        self.assertEqual((codes, result["n_frames"]),
                         (["fit-quality", "fit-size"], 90))

    def test_other_files_keep_their_length(self):
        self.require_features("gif")
        scene("in.y4m", "scene=lake noise=2", frames=150)
        result, codes = self.fit("out.gif", 12000, "--also", "out.mp4")
        self.assertIn("fit-length", codes)
        self.assertEqual(len(frames("out.mp4")),
                         self.json("in.y4m", "free.y4m")["n_frames"])

    def test_a_gif_is_larger_and_truer_than_palettegen_makes(self):
        self.require_features("gif")
        scene("in.y4m", "scene=lake noise=2", frames=31, size=(320, 192))
        self.vloop("in.y4m", "clean.y4m", *UNCHANGED)
        ffmpeg("-i clean.y4m -vf select=not(mod(n\\,3)),scale=160:96:flags="
               "lanczos,split[a][b];[a]palettegen[p];[b][p]paletteuse "
               "-vsync 0 peer.gif")
        result, _ = self.fit("out.gif", os.path.getsize("peer.gif"),
                             *UNCHANGED)
        self.assertGreater(result["width"], 160)

        def error(name):
            shown = frames(name, "scale=320:192,format=yuv444p")
            clean = frames("clean.y4m", "format=yuv444p")
            return difference(shown[len(shown) // 2], clean[len(clean) // 2])

        self.assertLess(error("out.gif"), error("peer.gif"))


if __name__ == "__main__":
    main()
