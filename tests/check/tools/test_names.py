# SPDX-License-Identifier: LGPL-2.1-or-later
"""The names that programs rely on are those on the list.

A name may never be taken off it. To add new ones, run this test with
VLOOP_UPDATE=1.
"""

import os
import re
from pathlib import Path

from harness import Case, find_python, main, scene, tool

HERE = Path(__file__).resolve().parent
STORED = Path(os.environ["VLOOP_TEST_FILES"]) / "names.txt"
HEADERS = HERE.parents[2] / "gst-libs/gst/vloop"
RUNS = {
    "loop": "lake out.y4m --dynamism 0.5",
    "texture": "texture lake out.y4m --length 1s",
    "panorama": "panorama pan out.y4m",
    "views": "views left right out.y4m --length 1s",
    "still": "still lake out.png",
    "pack": "pack lake packed.y4m",
    "analyze": "analyze lake",
    "check": "check left",
}
# The element, its input, and what makes it post all its messages.
MESSAGES = {
    "vloopanalyze": "lake ! vloopanalyze details=true regions=true",
    "vloopsolve": "lake ! vloopsolve dynamism=0.5 loop-count=2",
    "vlooppack": "lake ! vlooppack loop-count=1",
    "videotexture": "lake ! videotexture num-buffers=200",
    "videosprite": "subject ! videosprite num-buffers=5",
    "panostitch": "pan ! panostitch num-buffers=5",
    "viewinterp": "left ! viewinterp num-buffers=5",
}


def list_paths(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path} {key}"
            yield from list_paths(inner, f"{path} {key}")
    elif isinstance(value, list):
        for inner in value:
            yield from list_paths(inner, path)


class Names(Case):
    def compare(self, kind, names):
        found = {f"{kind} {name}" for name in names}
        stored = set(STORED.read_text().splitlines())
        if os.environ.get("VLOOP_UPDATE"):
            stored |= found
            STORED.write_text("".join(f"{name}\n" for name in sorted(stored)))
        own = {name for name in stored if name.startswith(f"{kind} ")}
        self.assertEqual(sorted(own - found), [], "These are gone.")
        self.assertEqual(sorted(found - own), [], "These are not listed.")
        self.assertGreater(len(own), 20)

    def write_scenes(self):
        scene("lake", "scene=lake subjects=crosses", 150, (128, 72))
        scene("subject", "scene=still subjects=stays", 60)
        scene("pan", "scene=lake pan-distance=120 pan-duration=3000000000", 90)
        for name, x in ("left", 0), ("right", 0.2):
            scene(name, f"scene=depth viewpoint-x={x}", 20)

    def test_elements(self):
        python = find_python()
        self.require(python, "GStreamer's Python bindings")
        if "GST_REGISTRY_FORK" in os.environ:
            self.skipTest("Python cannot load a sanitized plugin")
        self.compare("element", tool(
            python, HERE / "element_names.py").decode().splitlines())

    def test_messages(self):
        self.write_scenes()
        names = set()
        for element, rest in MESSAGES.items():
            log = tool(*f"gst-launch-1.0 -m vloopclipsrc location={rest} "
                       "! fakesink".split()).decode()
            for name, fields in re.findall(r"\(element\): ([\w-]+)(.*)", log):
                names |= {f"{element} {name} {field}" for field in
                          re.findall(r", ([\w-]+)=\(", fields)}
        self.compare("message", names)

    def test_flags(self):
        self.require(os.environ["VLOOP_IS_COMPLETE"] == "true", "all features")
        self.compare("flag", (
            f"{command} {flag}" for command in (*RUNS, "edit", "play", "serve")
            for flags in re.findall(
                r"^  (-[-\w, ]*?)(?:=|  |$)",
                self.vloop(*{command} - {"loop"}, "--help-all")[0], re.M)
            for flag in flags.split(", ") if "gst" not in flag))

    def test_json(self):
        self.write_scenes()
        self.compare("json", [
            path for command, words in RUNS.items()
            for path in list_paths(self.json(
                *words.split(), *["--force"] * (command != "check"),
                status=3 * (command == "check")), command)])

    def test_installed_headers(self):
        self.compare("header", (
            f"{path.name} {name}" for path in HEADERS.glob("*.h")
            for name in re.findall(
                r"\b(?:gst_vloop_|GST_VLOOP_|GstVloop)\w+",
                re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S))))


if __name__ == "__main__":
    main()
