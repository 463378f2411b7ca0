# SPDX-License-Identifier: LGPL-2.1-or-later
"""--plan, and the care that is taken of the file it names."""

import hashlib
import os
import resource
from pathlib import Path

from harness import Case, main, pattern, scene

LOOP = ("in.y4m", "out.y4m", "--force")
PLANNED = (*LOOP, "--plan", "plan")


def write_mask(white):
    row = bytes(255 * (x < white) for x in range(20))
    Path("mask.pgm").write_bytes(b"P5 20 12 255\n" + row * 12)


class Plans(Case):
    def setUp(self):
        super().setUp()
        scene("in.y4m", "")

    def test_a_bad_plan_is_no_fault_of_the_clip(self):
        Path("bad").write_text("This is no plan.")
        result = self.json(*LOOP, "--plan", "bad", status=1)
        self.assertIn('"bad"', result["error"])
        self.assertNotIn("error_file", result)

    def test_both_commands_give_the_same_file(self):
        for words in (PLANNED, ("texture", *PLANNED, "--length", "3s")):
            self.assertFalse(self.json(*words)["is_plan_loaded"])
            solved = Path("out.y4m").read_bytes()
            self.assertTrue(self.json(*words)["is_plan_loaded"])
            self.assertEqual(Path("out.y4m").read_bytes(), solved)

    def test_a_repainted_mask_makes_it_stale(self):
        write_mask(10)
        self.vloop(*PLANNED, "--mask", "mask.pgm")
        self.assertEqual(self.vloop(*PLANNED, "--mask", "mask.pgm")[1], "")
        write_mask(11)
        self.assertIn("another mask",
                      self.vloop(*PLANNED, "--mask", "mask.pgm")[1])

    def test_a_name_like_a_property_is_not_reworded(self):
        for name in "free-run", "my max-period plan":
            Path(name).write_text("notes")
            self.refuses([*LOOP, "--plan", name], f'"{name}" is not a plan')

    def test_bad_files_are_named_and_kept(self):
        self.vloop(*PLANNED)
        good = Path("plan").read_bytes()
        newer = good[:8] + b"\2" + good[9:-32]
        for data, phrase in ((good[:-1], "damaged"), (good + b"x", "damaged"),
                             (newer + hashlib.sha256(newer).digest(), "newer"),
                             (b"notes", "not a plan"), (b"", "not a plan")):
            Path("plan").write_bytes(data)
            self.refuses(PLANNED, '"plan"', phrase)

    def test_a_folder_or_a_pipe_is_no_plan(self):
        os.mkdir("folder")
        os.mkfifo("pipe")
        for name in ("folder", "pipe"):
            self.refuses((*LOOP, "--plan", name), name, "not a plan")

    def test_it_is_neither_input_nor_output(self):
        os.symlink("out.y4m", "link")
        for name in ("in.y4m", "./out.y4m", "link"):
            self.refuses((*LOOP, "--plan", name), "--plan", status=2)

    def test_a_link_and_the_mode_are_kept(self):
        os.mkdir("store")
        os.symlink("store/real", "plan")
        self.vloop(*PLANNED)
        os.chmod("store/real", 0o600)
        self.assertIn("stale", self.vloop(*PLANNED, "--effort", "fast")[1])
        self.assertTrue(Path("plan").is_symlink())
        self.assertEqual(os.stat("store/real").st_mode & 0o777, 0o600)

    def test_a_failed_write_leaves_the_old_plan(self):
        self.refuses((*LOOP, "--plan", "no/plan"), "no/plan", "No such file")
        self.vloop(*PLANNED)
        self.refuses((*PLANNED, "--effort", "fast"), "write the plan",
                     preexec_fn=lambda: resource.setrlimit(
                         resource.RLIMIT_FSIZE, (200, 200)))

    def test_what_is_write_protected_is_only_read(self):
        if os.geteuid() == 0:
            self.skipTest("root may write anywhere")
        os.mkdir("store")
        words = (*LOOP, "--plan", "store/plan")
        self.vloop(*words)
        for name in ("store", "store/plan"):
            os.chmod(name, 0o500)
            self.assertTrue(self.json(*words)["is_plan_loaded"])
            self.refuses((*words, "--effort", "fast"), "Permission denied")
            os.chmod(name, 0o700)

    def test_plan_fits_the_same_frames_at_nearly_the_same_rate(self):
        data = Path(pattern("in.y4m", frames=40)).read_bytes()
        self.json(*PLANNED)
        for rate, fits in (b"F299:10", True), (b"F25:1", False):
            Path("in.y4m").write_bytes(data.replace(b"F30:1", rate, 1))
            self.assertEqual(self.json(*PLANNED)["is_plan_loaded"], fits)


main()
