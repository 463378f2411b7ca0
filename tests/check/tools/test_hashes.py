# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every solver and method gives the frames that it gave before.

A change that is meant to alter them stores the new hashes by running this
test with VLOOP_UPDATE=1.
"""

import hashlib
import json
import os
from pathlib import Path

from harness import Case, main, scene, tool

STORED = Path(os.environ["VLOOP_TEST_FILES"]) / "hashes.json"
IS_UPDATING = bool(os.environ.get("VLOOP_UPDATE"))

# Properties of vlooptestsrc, and a number of frames.
SCENES = {
    "lake": ("scene=lake noise=2", 90),
    "periods": ("scene=two-periods", 110),
    "drift": ("scene=drift noise=1", 90),
    "shaky": ("scene=lake shake-distance=3", 75),
    "pendulum": ("scene=pendulum noise=3", 120),
    "crossing": ("scene=lake subjects=crosses", 150),
    "staying": ("scene=still subjects=stays noise=1", 120),
    "traffic": ("scene=still subjects=traffic", 330),
    "crowd": ("scene=still subjects=crowd", 180),
    "pan": ("scene=lake pan-distance=160 pan-duration=4000000000", 120),
    "left": ("scene=depth viewpoint-x=0", 60),
    "right": ("scene=depth viewpoint-x=0.3 time-offset=300000000", 60),
}
COMMANDS = {
    "loop": "lake",
    "loop-fast": "lake --effort fast",
    "loop-best": "periods --effort best",
    "loop-free-run": "periods --free-run --length 5s",
    "loop-length": "lake --length 1.5s",
    "loop-cut": "lake --method cut",
    "loop-crossfade": "lake --method crossfade",
    "loop-bounce": "lake --method bounce",
    "loop-dynamism": "periods --dynamism 0.5",
    "loop-mask": "lake --mask mask.pgm --mask-feather 4",
    "loop-view": "periods --view regions",
    "loop-retimed": "lake --speed 0.7 --rate 25 --duration 9s --pause 1s",
    "loop-equalized": "drift",
    "loop-stabilized": "shaky",
    "loop-stabilized-locally": "shaky --stabilize local",
    "loop-of-a-pan": "pan",
    "subject-crosses": "crossing",
    "subject-removed": "crossing --subjects remove",
    "subject-stays": "staying",
    "subjects-in-a-crowd": "crowd",
    "subjects-in-a-long-file": "traffic",
    "pack": "pack periods",
    "texture": "texture pendulum --length 6s --seed 3",
    "texture-loop": "texture pendulum --loop --length 5s",
    "texture-shuffle": "texture lake --shuffle 3s --length 6s",
    "texture-multiway": "texture lake --length 2s --transition multiway",
    "texture-regions": "texture periods --length 6s --max-regions 4",
    **{f"texture-{kind}": f"texture lake --length 6s --transition {kind}"
       for kind in ("cut", "crossfade", "morph", "seams")},
    "panorama": "panorama pan",
    "panorama-tour": "panorama pan --tour --length 3s --zoom 1.5",
    "views": "views left right --length 2s",
    "views-flow": "views left right --length 1s --position 0.4 --metric flow",
}
RAW = "videoconvert ! video/x-raw,format=I420 ! y4menc"
PIPELINES = {
    "vloopanalyze": "vloopclipsrc location=lake ! vloopanalyze ! "
    f"vloopsolve loop-count=1 ! {RAW}",
    "videosprite": "vloopclipsrc location=staying ! "
    "videosprite num-buffers=90 ! video/x-raw",
    "videotexturesrc": "videotexturesrc location=pendulum "
    f"solver::num-buffers=150 ! {RAW}",
    "vloopunpack": "videotexturesrc location=packed.y4m mode=loop "
    f"solver::dynamism=0.6 solver::num-buffers=60 ! {RAW}",
    **{f"{solver}-sound": f"vloopclipsrc location=pendulum ! {solver} name=s "
       "num-buffers=200 ! queue ! fakesink audiotestsrc wave=triangle "
       "samplesperbuffer=4410 num-buffers=40 ! audio/x-raw,format=S16LE ! "
       "audioconvert ! s.audio_sink s.audio_src ! queue"
       for solver in ("vloopsolve", "videotexture")},
}


class Hashes(Case):
    def write_inputs(self, text):
        for word in text.replace("=", " ").split():
            if word in SCENES:
                scene(word, *SCENES[word])
        Path("mask.pgm").write_bytes(
            b"P5 160 96 255\n" + (b"\0" * 70 + b"\xff" * 90) * 96)
        if "packed.y4m" in text:
            scene("periods", *SCENES["periods"])
            self.vloop("pack", "periods", "packed.y4m")

    def compare(self, name, data):
        stored = json.loads(STORED.read_text())
        found = hashlib.sha256(data).hexdigest()[:16]
        self.assertGreater(len(data), 100000)
        if IS_UPDATING:
            stored[name] = found
            STORED.write_text(
                json.dumps(stored, indent=2, sort_keys=True) + "\n")
        self.assertEqual(found, stored[name])

    def run_command(self, name):
        inputs, *options = COMMANDS[name].split(" --", 1)
        self.write_inputs(inputs)
        self.vloop(*inputs.split(), "out.y4m",
                   *"".join(f"--{rest}" for rest in options).split())
        self.compare(name, Path("out.y4m").read_bytes())

    def run_pipeline(self, name):
        self.write_inputs(PIPELINES[name])
        self.compare(name, tool("gst-launch-1.0", "-q", *(
            f"{PIPELINES[name]} ! fdsink sync=false").split()))


if __name__ == "__main__":
    for names, run in ((COMMANDS, Hashes.run_command),
                       (PIPELINES, Hashes.run_pipeline)):
        for case in names:
            setattr(Hashes, f"test_{case}",
                    lambda self, case=case, run=run: run(self, case))
    main()
