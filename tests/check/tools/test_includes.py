# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each folder uses only those before it, and no modules include each other.

A module is NAME.c with NAME.h and NAME-private.h.
"""

import graphlib
import os
import re
import unittest
from pathlib import Path

import harness

ROOT = Path(__file__).resolve().parents[3]
LIBRARY = "gst-libs/gst/vloop"
ORDER = [
    *(f"{LIBRARY}/{folder}" for folder in """
      base dsp math frame model motion render audio subject prepare
      methods/loop methods/texture methods/sprite methods/panorama
      methods/views switch decode session .""".split()),
    *(f"gst/vloop/{folder}" for folder in
      "compat base elements clipsrc texturesrc testsrc .".split()),
    *(f"tools/{folder}" for folder in """
      cli http project encode report commands player/list player
      player/control player/play player/serve editor .""".split()),
]


def list_includes():
    """Pairs of paths from the root: a file, and one of ours that it uses."""
    for folder in LIBRARY, "gst/vloop", "tools":
        for path in (ROOT / folder).rglob("*.[ch]*"):
            for quote, name in re.findall(r'#include ([<"])([^>"]+)',
                                          path.read_text()):
                used = (path.parent if quote == '"' else
                        ROOT / "gst-libs") / name
                if used.exists():
                    yield tuple(os.path.relpath(file, ROOT)
                                for file in (path, used))


def is_installed(path):
    return os.path.dirname(path) == LIBRARY and path.endswith(".h")


def get_rank(path):
    return [os.path.normpath(folder) for folder in ORDER].index(
        os.path.dirname(path))


def get_module(path):
    return re.sub(r"(-private)?\.\w+$", "", path)


class Includes(unittest.TestCase):
    def test_the_guide_names_files_that_exist(self):
        guide = (ROOT / "docs/inside/architecture.md").read_text()
        named = set(re.findall(r"[`/]([a-z][a-z0-9-]*\.c)`", guide))
        there = {path.name for folder in (LIBRARY, "gst", "tools")
                 for path in (ROOT / folder).rglob("*.c")}
        self.assertGreater(len(named), 20)
        self.assertEqual(named - there, set())

    def test_folders_keep_their_order(self):
        pairs = list(list_includes())
        self.assertGreater(len(pairs), 1000)
        self.assertEqual([
            (user, used) for user, used in pairs if not is_installed(used) and
            (is_installed(user) or get_rank(used) > get_rank(user) or
             user.startswith("tools") and used.startswith("gst/"))], [])

    def test_no_circle(self):
        sorter = graphlib.TopologicalSorter()
        for user, used in list_includes():
            if get_module(user) != get_module(used):
                sorter.add(get_module(user), get_module(used))
        self.assertGreater(len(list(sorter.static_order())), 200)


if __name__ == "__main__":
    harness.main()
