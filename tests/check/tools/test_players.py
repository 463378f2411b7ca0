# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-play-1.0, and the programs in examples/."""

import os
from pathlib import Path

import harness

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
# The automatic sinks then need no screen or loudspeaker.
ENV = dict(os.environ, LC_ALL="C",
           GST_PLUGIN_FEATURE_RANK="fakevideosink:MAX,fakeaudiosink:MAX")
NAME = "a clip #1, 100%.y4m"


class Players(harness.Case):
    def setUp(self):
        super().setUp()
        os.rename(harness.scene("in.y4m", "scene=pendulum", 120), NAME)

    def run_program(self, program, *words, status=0):
        return self.vloop(*words, program=program, env=ENV, status=status)

    def test_gst_play(self):
        self.require_programs("gst-play-1.0")
        uris = [f"{scheme}://{Path(NAME).resolve()}?num-buffers=5"
                for scheme in ("vloop", "videotexture")]
        for flags in ([], ["--use-playbin3"]):
            out, err = self.run_program(
                "gst-play-1.0", "--no-interactive", *flags, *uris)
            self.assertNotIn("ERROR", err)
            self.assertEqual(out.count("Now playing"), 2)
            self.assertIn("Reached end of play list", out)

    def test_c_example(self):
        steer = os.environ["VLOOP_STEER"]
        out, _ = self.run_program(steer, NAME, "0.3")
        self.assertEqual(out.splitlines()[::5],
                         ["focus 0.0", "focus 0.5", "focus 1.0"])
        _, err = self.run_program(steer, "absent.mp4", "1", status=1)
        self.assertIn("absent.mp4", err)

    def test_python_example(self):
        python = harness.find_python()
        self.require(python, "GStreamer's Python bindings")
        if "GST_REGISTRY_FORK" in ENV:
            self.skipTest("Python cannot load a sanitized plugin")
        self.run_program(python, EXAMPLES / "frames.py", NAME, "150")
        video = harness.frames("frame%04d.png", "format=yuv420p")
        self.assertEqual(len(video), 150)
        self.assertGreater(len(set(video[120:])), 10)
        _, err = self.run_program(
            python, EXAMPLES / "frames.py", "absent.mp4", "1", status=1)
        self.assertIn("absent.mp4", err)


harness.main()
