# SPDX-License-Identifier: LGPL-2.1-or-later
"""--max-memory bounds the process, and changes no result."""

import hashlib
import os
import re
import resource
from pathlib import Path

from harness import LOSSLESS, Case, ffmpeg, main, scene

SIZE = (640, 360)
FEW = ("--threads", "2")


def digest(path):
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def limiting(kind, value):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (value, value))}


class Memory(Case):
    def peak(self, *words):
        """Runs the command, and returns its peak in MiB."""
        process = self.start(*words, "--force", "--quiet")
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual(status, 0, errors)
        self.assertNotIn(b"--max-memory", errors)
        return usage.ru_maxrss / 1024

    def least(self, *words):
        _, errors = self.vloop(*words, "--max-memory", "1M", status=1)
        return int(re.search(r"at least (\d+) MiB", errors)[1])

    def assert_fits(self, out, *words):
        """The least that is named will do, and gives the same file."""
        words = (*words, out, *FEW)
        least = self.least(*words)
        self.assertFalse(Path(out).exists())
        self.refuses([*words, "--max-memory", f"{least - 1}M"], "at least")

        self.assertGreater(self.peak(*words), 1.2 * least)
        wanted = digest(out)
        self.assertLess(self.peak(*words, "--max-memory", f"{least}M"),
                        1.1 * least)
        self.assertEqual(digest(out), wanted)

    def test_loop(self):
        self.assert_fits("out.y4m", scene("in.y4m", "scene=lake", 200, SIZE))

    def test_a_clip_that_is_scaled_as_it_is_read(self):
        ffmpeg("-f lavfi -i testsrc2=s=3840x2160 -frames:v 20 -preset "
               "ultrafast "
               "-refs 4 in.mp4")
        words = "in.mp4", "out.y4m", "--max-width", "320", *FEW
        least = self.least(*words)
        self.assertLess(self.peak(*words, "--max-memory", f"{least}M"),
                        1.1 * least)

    def test_subjects_and_an_encoder(self):
        self.assert_fits(
            "out.mp4", scene("in.y4m", "scene=passer-by", 200, SIZE))

    def test_texture(self):
        self.assert_fits(
            "out.y4m", "texture", "--length", "3s", "--seed", "1",
            scene("in.y4m", "scene=pendulum", 300, SIZE))

    def test_pack(self):
        self.assert_fits(
            "out.y4m", "pack", scene("in.y4m", "scene=lake", 200, SIZE))

    def test_views(self):
        self.assert_fits("out.y4m", "views", "--length", "1s", *(
            scene(f"{x}.y4m", f"scene=depth viewpoint-x={x}", 100, SIZE)
            for x in (0, 0.2)))

    def test_panorama(self):
        scene("wide.y4m", "scene=passer-by period=1000000000", 30, (1440, 360))
        ffmpeg("-stream_loop -1 -i wide.y4m -vf crop=640:360:n*2:0 "
               f"-frames:v 400 {LOSSLESS} in.mp4")
        self.assert_fits("out.y4m", "panorama", "in.mp4")

    def test_the_limit_of_the_system_is_obeyed(self):
        words = scene("in.y4m", "scene=lake", 300, (960, 540)), "out.y4m", *FEW
        self.vloop(*words)
        wanted = digest("out.y4m")
        # Each thread's stack counts towards this limit.
        limit = (200 + 16 * min(os.cpu_count(), 16)) << 20
        self.vloop(*words, "--force", **limiting(resource.RLIMIT_DATA, limit))
        self.assertEqual(digest("out.y4m"), wanted)

    def test_a_live_source_names_its_least(self):
        def launch(limit, status):
            return self.vloop(
                *"-q videotestsrc is-live=true ! video/x-raw,"
                f"format=I420,width=640,height=360 ! vloopsolve max-memory="
                f"{limit << 20} ! fakesink num-buffers=2".split(),
                program="gst-launch-1.0", env=os.environ, status=status)[1]

        least = int(re.search(r"at least (\d+) MiB", launch(20, 1))[1])
        self.assertIn("at least", launch(least - 1, 1))
        self.assertNotIn("at least", launch(least, 0))

    def test_a_full_disk_loses_nothing(self):
        words = scene("in.y4m", "scene=lake", 200, SIZE), "out.y4m"
        least = self.least(*words)
        Path("out.y4m").write_text("earlier work")
        self.refuses([*words, "--force", "--max-memory", f"{least}M"],
                     "--max-memory is used up", "cannot grow",
                     **limiting(resource.RLIMIT_FSIZE, 1000))


if __name__ == "__main__":
    main()
