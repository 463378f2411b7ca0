# SPDX-License-Identifier: LGPL-2.1-or-later
"""What meson install puts in place, used from there alone."""

import configparser
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import (VLOOP, Case, environment, find_python, frames, main,
                     probe, scene, tool)

SOURCE = Path(__file__).resolve().parents[3]
ROOT = tempfile.TemporaryDirectory()
COMPLETE = '''source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
_vloop "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[*]}"'''


def installed(pattern):
    if not os.listdir(ROOT.name):
        tool("meson", "install", "--no-rebuild", "--destdir", ROOT.name,
             "-C", Path(VLOOP).parents[1])
    path, = Path(ROOT.name).rglob(pattern)
    return path


def output(*words, **changes):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True,
                          env=environment(**changes)).stdout


def exported(path):
    return set(output("nm", "-D", "--defined-only", "-j", path).split())


class Install(Case):
    def test_the_command_finds_its_plugin(self):
        self.vloop(scene("in.y4m", ""), "out.mp4",
                   program=installed("bin/vloop"))
        self.assertEqual(probe("out.mp4")["nb_read_frames"], "36")

    def test_a_program_builds_against_the_headers(self):
        folder = installed("libgstvloop-1.0.so").parent
        text = installed("gstreamer-vloop-1.0.pc").read_text()
        Path("gstreamer-vloop-1.0.pc").write_text(
            text.replace("prefix=", "prefix=" + ROOT.name, 1))
        flags = output("pkg-config", "--cflags", "--libs",
                       "gstreamer-vloop-1.0", PKG_CONFIG_PATH=".")
        tool("cc", "-Wall", "-Werror", SOURCE / "examples/outside.c",
             *flags.split())
        self.assertEqual(output("./a.out", LD_LIBRARY_PATH=str(folder)),
                         "A loop of 40 frames\n")

    def run_python(self, *args, **more):
        python = find_python()
        self.require(python, "GStreamer's Python bindings")
        self.require_features("introspection")
        typelib = installed("GstVloop-1.0.typelib")
        return self.vloop(*args, program=python, **more, env=environment(
            GI_TYPELIB_PATH=str(typelib.parent),
            LD_LIBRARY_PATH=str(typelib.parents[1])))[0]

    def test_python_uses_the_typelib(self):
        video = frames(scene("in.y4m", "scene=lake", 20))
        printed = self.run_python(Path(__file__).with_name("bindings.py"),
                                  feed=Path("in.y4m").read_bytes())
        self.assertEqual(printed.split(), ["20", "38", video[1].hex(), "True"])

    def test_a_session_makes_the_loop_of_the_command(self):
        example = SOURCE / "examples" / "session.py"
        self.assertLessEqual(len(example.read_text().splitlines()), 20)
        scene("long.y4m", "scene=lake", 450)
        self.assertIn("I420", self.run_python(example, "long.y4m", "out.raw"))
        self.assertIn("Used ", self.vloop("long.y4m", "out.y4m")[0])
        self.assertEqual(Path("out.raw").read_bytes(),
                         b"".join(frames("out.y4m")))

    def test_only_the_api_is_public(self):
        headers = "".join(path.read_text() for path in
                          installed("gst/vloop").glob("*.h"))
        self.assertEqual(
            {name for name in exported(installed("libgstvloop-1.0.so"))
             if "@" in name and "@GST_VLOOP_PRIVATE" not in name},
            {f"{name}@@GST_VLOOP_1.0" for name in
             re.findall(r"\nGST_VLOOP_API[^(]*?(\w+) \(", headers)})
        self.assertEqual(
            exported(installed("libgstvloop.so")),
            {"gst_plugin_vloop_get_desc", "gst_plugin_vloop_register"})

    def test_each_preset_sets_what_it_says(self):
        folder = installed("presets")
        checked = 0
        for path in folder.iterdir():
            presets = configparser.ConfigParser()
            presets.read(path)
            for name in presets.sections()[1:]:
                wanted = dict(presets[name])
                del wanted["_meta/comment"]
                printed = output(
                    os.environ["VLOOP_PRESET"], path.stem[3:].lower(), name,
                    *wanted, GST_PRESET_PATH=str(folder),
                    GST_PLUGIN_PATH=str(installed("libgstvloop.so").parent))
                self.assertEqual(printed.split(), list(wanted.values()))
                checked += 1
        self.assertGreater(checked, 4)

    @unittest.skipUnless(os.environ["VLOOP_IS_COMPLETE"] == "true",
                         "the command is built without some features")
    def test_the_man_page_is_up_to_date(self):
        tool(SOURCE / "scripts/make-man", VLOOP, "fresh.1", "fresh.md")
        self.assertEqual(Path("fresh.md").read_text(),
                         (SOURCE / "docs/reference/options.md").read_text(),
                         "run: meson compile -C build man-page")
        self.assertEqual(Path("fresh.1").read_text(),
                         installed("vloop.1").read_text(),
                         "run: meson compile -C build man-page")

    def test_completion(self):
        def complete(*words):
            script = installed("completions/vloop")
            return output(
                "bash", "-c", COMPLETE, "bash", script, VLOOP, *words).split()

        Path("text.mp4").touch()
        self.assertEqual(complete("tex"), ["texture", "text.mp4"])
        self.assertEqual(complete("texture", "--sig"), ["--sigma"])
        self.assertEqual(complete("a", "b", "--sig"), [])
        self.assertEqual(complete("--effort", "b"), ["balanced", "best"])
        self.assertEqual(complete("--method", "=", "p"), ["pixel"])
        self.assertEqual(complete("play", "--mode", ""),
                         ["loop", "texture", "panorama", "views", "plain"])
        self.assertEqual(complete("play", "--mode", "=", "t"), ["texture"])
        self.assertEqual(complete("play", "--mode", "texture", "--sig"),
                         ["--sigma"])
        self.assertEqual(
            complete("play", "--mode", "=", "views", "--metric", "f"),
            ["flow", "full-flow"])


if __name__ == "__main__":
    main()
