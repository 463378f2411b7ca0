# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs each pipeline in the manual, but for those that test_serve.py does."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from harness import TIMEOUT, Case, ffmpeg, main, scene, tool

SOURCE = Path(__file__).resolve().parents[3]
PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
SINK = "fakesink silent=false num-buffers=3"
CAMERA = "vlooptestsrc is-live=true ! video/x-raw,width=96,height=64"
# What needs hardware or a network, or would never end.
STAND_INS = (
    (r"auto(video|audio)sink", SINK),
    (r"v4l2src|rtspsrc \S+", CAMERA),
    (r"x264enc", "identity eos-after=5 ! x264enc"),
    (r"^gst-launch-1.0", "gst-launch-1.0 -v"),
    (r"^gst-play-1.0 (\S+)", r"gst-launch-1.0 -v playbin uri=\1 "
     f"'video-sink={SINK}' 'audio-sink={SINK}'"),
    (r"start=4s&stop=10s", "start=0.2s&stop=1s"),
    (r"start=2000000000", "start=200000000"),
)


def find_pipelines():
    for page in PAGES:
        text = page.read_text().replace("\\\n", " ")
        if page.name != "serve.md":
            yield from re.findall(r"^gst-(?:launch|play)-1.0 .*", text, re.M)


class Docs(Case):
    def make_footage(self):
        scene("clip.y4m", "scene=two-periods", size=(96, 64))
        ffmpeg("-i clip.y4m -f lavfi -i sine=d=2 clip.mp4")
        ffmpeg("-f lavfi -i nullsrc=s=64x16,geq=random(1)*255:128:128 "
               "-frames:v 1 -vf scale=256:64 wall.y4m")
        ffmpeg("-stream_loop -1 -i wall.y4m -vf crop=96:64:n*2:0 "
               "-frames:v 40 falls.mp4")
        tool(*"gst-launch-1.0 -q videotestsrc pattern=ball num-buffers=100 ! "
             "video/x-raw,format=I420,width=200,height=150 ! x264enc ! "
             "mp4mux ! filesink location=mouse.mp4".split())
        self.vloop("pack", "clip.mp4", "small.mp4")

    def test_each_pipeline_plays(self):
        self.make_footage()
        pipelines = list(find_pipelines())
        self.assertGreater(len(pipelines), 20)
        for pipeline in pipelines:
            with self.subTest(pipeline):
                self.assert_plays(pipeline)

    def assert_plays(self, pipeline):
        for name in re.findall(r"\w+\.mp4", pipeline):
            if not os.path.exists(name) and name != "out.mp4":
                shutil.copy("clip.mp4", name)
        for pattern, stand_in in STAND_INS:
            pipeline = re.sub(pattern, stand_in, pipeline)
        words = [re.sub(r"/videos|\$PWD", os.getcwd(), word)
                 for word in shlex.split(pipeline, comments=True)]
        result = subprocess.run(
            words, capture_output=True, text=True, timeout=TIMEOUT,
            env={**os.environ, "GST_PRESET_PATH": SOURCE / "data/presets"})
        self.assertEqual(result.returncode, 0, result.stderr)
        if "filesink" in words:
            self.assertGreater(os.path.getsize("out.mp4"), 1000)
        else:
            self.assertIn("last-message = chain", result.stdout)


if __name__ == "__main__":
    main()
