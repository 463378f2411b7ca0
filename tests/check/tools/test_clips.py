# SPDX-License-Identifier: LGPL-2.1-or-later
"""Real footage, from fixed/*.mp4 in the folder that VLOOP_CLIPS names."""

import os
import unittest
from pathlib import Path

from harness import Case, main, probe

CLIPS = os.environ.get("VLOOP_CLIPS")
PATHS = sorted(Path(CLIPS).resolve().glob("fixed/*.mp4")) if CLIPS else []


class Clips(Case):
    @unittest.skipUnless(CLIPS, "VLOOP_CLIPS is not set")
    def test_each_clip_loops(self):
        self.assertTrue(PATHS, f"no fixed/*.mp4 in {CLIPS}")
        for path in PATHS:
            with self.subTest(path.name):
                result = self.json(path, "out.mp4", "--force", "--effort",
                                   "fast", "--capture-duration", "300ms",
                                   "--no-audio")
                stream = probe("out.mp4")
                self.assertGreater(result["n_frames"], 1)
                self.assertGreater(result["moving_share"], 0)
                self.assertEqual(int(stream["nb_read_frames"]),
                                 result["n_frames"])
                self.assertEqual(stream["width"], result["width"])
                self.assertAlmostEqual(float(stream["duration"]),
                                       result["duration"], places=4)


if __name__ == "__main__":
    main()
