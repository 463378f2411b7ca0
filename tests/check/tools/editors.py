# SPDX-License-Identifier: LGPL-2.1-or-later
"""Starts and ends vloop edit in a test."""

from editing import Client
from harness import Case


class Editing(Case):
    def edit(self, *words):
        self.require_features("editor")
        return Client(self.start("edit", *words, "--json", "--no-browser"))

    def stop(self, editor):
        editor.process.terminate()
        self.assertEqual(self.finish(editor.process), ("", ""))
