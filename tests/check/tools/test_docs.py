# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the manual's commands on generated footage, and follows its links."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import threading
import unittest
from pathlib import Path

from harness import (TIMEOUT, VLOOP, Case, environment, ffmpeg, find_python,
                     main, scene, tool)

SOURCE = Path(__file__).resolve().parents[3]
LIBRARY = Path(VLOOP).parents[1] / "gst-libs/gst/vloop"
PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/**/*.md"))]
SINK = "fakesink silent=false num-buffers=3"
CAMERA = "vlooptestsrc is-live=true ! video/x-raw,width=96,height=64"
# What needs hardware or a network, or would take long.
STAND_INS = (
    (r"auto(video|audio)sink", SINK),
    (r"v4l2src|rtspsrc \S+", CAMERA),
    (r"x264enc", "identity eos-after=5 ! x264enc"),
    (r"^gst-launch-1.0", "gst-launch-1.0 -v"),
    (r"^gst-play-1.0 (\S+)", r"gst-launch-1.0 -v playbin uri=\1 "
     f"'video-sink={SINK}' 'audio-sink={SINK}'"),
    (r"0\.0\.0\.0|left\.lan", "127.0.0.1"),
    (r"(--rtsp|--hls) \d+", r"\1 0"),
    (r"^vloop play( -F| --fullscreen)?", "vloop play --video-sink fakesink "
     "--no-audio"),
    (r"^vloop edit", "vloop edit --no-browser --json"),
    (r"--length 60min", "--length 6s"),
    (r"--preset (story|square)", r"--preset \1 --size 108x192"),
    (r"^sbatch --array=\S+", "env SLURM_ARRAY_TASK_COUNT=1 "
     "SLURM_ARRAY_TASK_ID=0 SLURM_ARRAY_TASK_MIN=0 bash"),
)
# What another test runs as it stands, or what would build the project again.
ELSEWHERE = {
    "docs/guides/sign.md": r"sudo|systemctl|curl|key=",  # test_kiosk.py
    "docs/guides/stream.md": r"gst-launch",  # test_serve.py
    "docs/start/install.md": r"",  # scripts/check-builds
    "README.md": r"scripts/",  # The same.
    "docs/inside/figures.md": r"",  # Benchmarks.
}


def strip_code(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.S | re.M)


def find_anchors(page):
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-").lower() for title
            in re.findall(r"^#+ (.*)", strip_code(page.read_text()), re.M)}


def find_links(page):
    return [markdown or html for markdown, html in re.findall(
        r'\]\(([^)]+)\)|<img src="([^"]+)"', strip_code(page.read_text()))]


def find_examples(page):
    """Each command or Python program, with its language."""
    skipped = ELSEWHERE.get(str(page.relative_to(SOURCE)))
    for language, block in re.findall(r"^```(sh|python)\n(.*?)^```",
                                      page.read_text(), re.S | re.M):
        if language == "python":
            yield language, block
            continue
        block = re.sub(r"\\\n|<<END\n.*?^END", " ", block, flags=re.S | re.M)
        for line in filter(None, block.splitlines()):
            if skipped is None or not re.match(skipped, line):
                yield language, line


class Links(unittest.TestCase):
    def test_each_leads_somewhere(self):
        broken, reached = [], {SOURCE / "README.md"}
        for page in PAGES:
            for link in find_links(page):
                path, _, anchor = link.partition("#")
                target = (page.parent / path).resolve() if path else page
                reached.add(target)
                if not target.exists() or (
                        anchor and anchor not in find_anchors(target)):
                    broken.append(f"{page.name}: {link}")
        self.assertEqual(broken, [])
        self.assertEqual(
            {*PAGES, *SOURCE.glob("docs/pictures/*")} - reached, set())

    def test_named_scripts_exist(self):
        named = {name for page in PAGES for name in re.findall(
            r"\b(?:scripts|examples|tests)/[\w/-]+(?:\.\w+)?",
            page.read_text())}
        self.assertIn("scripts/demo", named)
        self.assertEqual(
            [name for name in named if not (SOURCE / name).exists()], [])

    def test_each_guide_has_a_command_a_picture_and_remedies(self):
        for page in SOURCE.glob("docs/guides/*.md"):
            self.assertRegex(page.read_text(), re.compile(
                r"```sh\n[^`]*```\n\n!\[.*^## If it looks wrong",
                re.S | re.M), page.name)

    def test_pictures_stay_small(self):
        self.assertLess(sum(picture.stat().st_size for picture
                            in SOURCE.glob("docs/pictures/*")), 2_000_000)


def film_ball(name):
    tool(*"gst-launch-1.0 -q videotestsrc pattern=ball num-buffers=100 ! "
         "video/x-raw,format=I420,width=200,height=150 ! x264enc ! "
         f"mp4mux ! filesink location={name}".split())


def film_pan(name):
    ffmpeg("-f lavfi -i nullsrc=s=64x16,geq=random(1)*255:128:128 "
           "-frames:v 1 -vf scale=256:64 wall.y4m")
    ffmpeg("-stream_loop -1 -i wall.y4m -vf crop=96:64:n*2:0 -frames:v 40",
           name)


def film_scene(name, properties="scene=lake", n_frames=100):
    ffmpeg("-y -i", scene("clip.y4m", properties, n_frames, (160, 90)),
           *"-f lavfi -i sine=d=3".split(), name)


def film_folder(name):
    os.mkdir(name)
    film_scene(f"{name}/lake.mp4")


def paint_image(name):
    ffmpeg("-f lavfi -i color=white:480x135,pad=iw:270:0:135 -frames:v 1",
           name)


FOOTAGE = {
    "lake.mp4": film_scene,
    "in.mp4": film_scene,
    "street.mp4": lambda name: film_scene(
        name, "scene=lake subjects=crosses", 150),
    "candle.mp4": lambda name: film_scene(name, "scene=pendulum", 150),
    **{f"{side}.mp4": lambda name, x=x: film_scene(
        name, f"scene=depth viewpoint-x={x}")
       for side, x in (("left", -0.3), ("middle", 0), ("right", 0.3))},
    "mouse.mp4": film_ball,
    "falls.mp4": film_pan,
    "mask.png": paint_image,
    "floor.jpg": paint_image,
    "signs": film_folder,
    "clips": film_folder,
}


class Examples(Case):
    def setUp(self):
        super().setUp()
        os.symlink(SOURCE / "examples", "examples")
        self.env = environment(
            VLOOP=VLOOP, XDG_CACHE_HOME=os.path.abspath("cache"),
            GST_PLUGIN_PATH=os.environ["GST_PLUGIN_PATH"],
            GST_REGISTRY=os.environ["GST_REGISTRY"],
            GST_PRESET_PATH=str(SOURCE / "data/presets"),
            GI_TYPELIB_PATH=str(LIBRARY), LD_LIBRARY_PATH=str(LIBRARY))
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            self.port = str(free.getsockname()[1])

    def follow(self, page):
        for language, text in find_examples(page):
            for name, film in FOOTAGE.items():
                if re.search(rf"\b{name}\b", text) and not Path(name).exists():
                    film(name)
            with self.subTest(text):
                if language == "python":
                    self.run_program([find_python(), "-c", text])
                else:
                    self.run_line(text)

    def run_line(self, line):
        for pattern, stand_in in STAND_INS:
            line = re.sub(pattern, stand_in, line)
        line = line.replace("5637", self.port).replace("$PWD", os.getcwd())
        if re.search(r"/dev/video0|rtsp://camera", line):
            line = re.sub(r"/dev/video0|rtsp://\S+", self.start_camera(), line)

        words = shlex.split(line, comments=True)
        words[0] = {"vloop": VLOOP, "/usr/bin/python3": find_python()}.get(
            words[0], words[0])
        if re.match(r"vloop (play|serve|edit)", line):
            self.start_server(words, r'Showing|"url"')
        elif line.startswith("gst-launch") and "filesink" not in words:
            self.assertIn("last-message = chain", self.run_program(words))
        else:
            self.run_program(words)

    def run_program(self, words):
        """It must succeed, and write a file or tell something."""
        before = set(Path().rglob("*"))
        result = subprocess.run(words, capture_output=True, text=True,
                                timeout=TIMEOUT, env=self.env)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertTrue(result.stdout or any(
            path.stat().st_size for path in set(Path().rglob("*")) - before))
        return result.stdout

    def start_server(self, words, ready):
        """It runs until the page is done. Returns what it said until then."""
        server = self.start(*words[1:], env=self.env, text=True,
                            stderr=subprocess.STDOUT)
        watchdog = threading.Timer(TIMEOUT, server.kill)
        said = ""

        watchdog.start()
        for line in server.stdout:
            said += line
            if re.search(ready, line):
                break
        watchdog.cancel()
        self.assertRegex(said, ready)
        self.addCleanup(lambda: self.assertEqual(server.wait(TIMEOUT), 0))
        self.addCleanup(server.terminate)
        return said

    def start_camera(self):
        film_scene("camera.mp4")
        said = self.start_server([VLOOP, "serve", "camera.mp4", "--rtsp", "0"],
                                 "Showing")
        return re.search(r"rtsp://\S+", said)[0]


def add_page(page):
    def test(self):
        self.require_features("introspection", "editor", "rtsp", "hls", "gif",
                              "overlay", "report")
        self.require(shutil.which("parallel") and find_python(),
                     "GNU parallel and python3-gi")
        self.follow(page)

    setattr(Examples, f"test_{page.parent.name}_{page.stem}".replace("-", "_"),
            test)


for manual_page in PAGES:
    if any(find_examples(manual_page)):
        add_page(manual_page)

if __name__ == "__main__":
    main(jobs=2)
