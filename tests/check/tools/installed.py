# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tries an installed vloop as its users would, in the current folder.

usage: installed.py PREFIX

scripts/check-builds runs it. The environment must be what the manual asks for
under that prefix, and this Python must have GStreamer's bindings.
"""

import contextlib
import json
import re
import subprocess
import sys
import time
from pathlib import Path

from editing import TIMEOUT, Api, Client

PREFIX = Path(sys.argv[1])
VLOOP = PREFIX / "bin/vloop"
EXAMPLES = PREFIX / "share/doc/gst-vloop/examples"
WIDTH, HEIGHT = 160, 96
JPEG = b"\xff\xd8"


def run(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True,
                          timeout=TIMEOUT).stdout


def count_frames(path):
    return int(run("ffprobe", "-v", "error", "-count_frames", "-of", "csv=p=0",
                   "-select_streams", "v", "-show_entries",
                   "stream=nb_read_frames", path))


@contextlib.contextmanager
def start(*words):
    with subprocess.Popen([VLOOP, *words, "--json"], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.communicate(timeout=TIMEOUT)
    assert process.returncode == 0, process.returncode


def try_elements():
    run("gst-launch-1.0", "vlooptestsrc", "scene=lake", "num-buffers=90", "!",
        f"video/x-raw,width={WIDTH},height={HEIGHT}", "!", "y4menc", "!",
        "filesink", "location=in.y4m")
    assert '"subtle"' in run("gst-inspect-1.0", "vloopsolve")


def try_main_job():
    """Returns the loop's length, which every other way must find too."""
    result = json.loads(run(VLOOP, "in.y4m", "out.mp4", "--json"))
    assert count_frames("out.mp4") == result["n_frames"] > 1, result
    return result["n_frames"]


def try_page(api):
    """Fetches the page, and all that it and its scripts refer to."""
    paths = ["/"]
    for path in paths:
        status, data = api.ask("GET", path)
        assert status == 200, path
        for name in re.findall(r"""(?:href=|src=|from )["'](?:\./)?"""
                               r"""([\w-]+\.\w+)["']""", data.decode()):
            if f"/{name}" not in paths:
                paths.append(f"/{name}")
    assert "/main.js" in paths, paths


def try_editor(n_frames):
    with start("edit", "in.y4m", "--no-browser") as process:
        editor = Client(process)
        try_page(editor)
        frames = dict(editor.frames(editor.solve()["track"]))
        assert len(frames) == n_frames and frames[0].startswith(JPEG)
        assert editor.export("edited.mp4")["state"] == "done"
    assert count_frames("edited.mp4") == n_frames


def try_sign():
    Path("list.m3u").write_text("in.y4m\nout.mp4\n")
    with start("play", "list.m3u", "--control", "0", "--no-audio",
               "--video-sink", "fakesink sync=true") as process:
        sign = Api(next(line["url"] for line in map(json.loads, process.stdout)
                        if "url" in line))

        def wait_until_shown(number):
            deadline = time.monotonic() + TIMEOUT
            first = sign.json("GET", "status")["frames"]
            while ((status := sign.json("GET", "status"))["number"] != number
                   or status["frames"] < first + 10):
                assert time.monotonic() < deadline, status
                time.sleep(0.2)
            assert status["failures"] == 0, status

        try_page(sign)
        wait_until_shown(1)
        sign.json("POST", "command", {"command": "next"})
        wait_until_shown(2)
        assert sign.ask("GET", "screenshot")[1].startswith(JPEG)


def try_python(n_frames):
    # Only here: the command and the plugin must find the library themselves.
    paths = [] if PREFIX == Path("/usr") else [f"LD_LIBRARY_PATH={PREFIX}/lib"]
    run("env", *paths, sys.executable, EXAMPLES / "session.py", "in.y4m",
        "out.raw")
    assert Path("out.raw").stat().st_size == n_frames * WIDTH * HEIGHT * 3 // 2
    run(sys.executable, EXAMPLES / "frames.py", "in.y4m", "3")
    assert len(list(Path().glob("frame*.png"))) == 3


if __name__ == "__main__":
    try_elements()
    length = try_main_job()
    try_editor(length)
    try_sign()
    try_python(length)
