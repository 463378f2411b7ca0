# SPDX-License-Identifier: LGPL-2.1-or-later
"""The German catalogue is found, and covers every message."""

import os
import re
from pathlib import Path

from harness import Case, environment, main, pattern, tool

ROOT = Path(__file__).resolve().parents[3]


class Translation(Case):
    def test_command_and_plugin_speak_german(self):
        german = environment(LC_ALL="C.UTF-8", LANGUAGE="de")
        self.refuses(["gone.mp4", "out.mp4"], "Lesen nicht möglich",
                     env=german)
        _, err = self.vloop(pattern("one.y4m", frames=1), "out.y4m",
                            env=german)
        self.assertIn("Warnung: one.y4m: Der Clip hat nur ein Bild", err)

    def test_every_message_is_translated(self):
        sources = [path for folder in ("gst", "gst-libs", "tools")
                   for path in (ROOT / folder).rglob("*.c")
                   if re.search(r"\bN?_ \(", path.read_text())]
        self.assertCountEqual(
            [os.path.relpath(path, ROOT) for path in sources],
            (ROOT / "po/POTFILES").read_text().split())
        tool("xgettext", "-k_", "-kN_", "--from-code=UTF-8", "-o", "all.pot",
             *sources)
        tool("msgcmp", ROOT / "po/de.po", "all.pot")


if __name__ == "__main__":
    main()
