# SPDX-License-Identifier: LGPL-2.1-or-later
"""The output appears whole or not at all, and harms no other file."""

import os
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from harness import EXTENSIONS, TIMEOUT, Case, main, pattern, probe


class Files(Case):
    def setUp(self):
        super().setUp()
        pattern("in.y4m")

    def test_existing_output_needs_force(self):
        Path("out.mp4").write_text("earlier work")
        os.chmod("out.mp4", 0o640)
        self.refuses(["in.y4m", "out.mp4"], "out.mp4", "--force")
        self.vloop("in.y4m", "out.mp4", "--force")
        self.assertEqual(probe("out.mp4")["codec_name"], "h264")
        self.assertEqual(os.stat("out.mp4").st_mode & 0o777, 0o640)

    def test_new_output_follows_the_umask(self):
        self.vloop("in.y4m", "out.mp4", umask=0o022)
        self.assertEqual(os.stat("out.mp4").st_mode & 0o777, 0o644)

    def test_input_is_never_overwritten(self):
        os.symlink("in.y4m", "soft.y4m")
        os.link("in.y4m", "hard.y4m")
        for files in (("in.y4m", "./in.y4m"), ("in.y4m", "soft.y4m"),
                      ("soft.y4m", "in.y4m"), ("in.y4m", "hard.y4m")):
            self.refuses([*files, "--force"], files[1], "is the input")

    def test_link_to_an_output_is_followed(self):
        Path("real.mp4").touch()
        os.symlink("real.mp4", "out.mp4")
        self.vloop("in.y4m", "out.mp4", "--force")
        self.assertTrue(os.path.islink("out.mp4"))
        self.assertEqual(probe("real.mp4")["codec_name"], "h264")

    def test_output_must_be_a_regular_file(self):
        os.mkdir("folder.mp4")
        os.mkfifo("pipe.mp4")
        os.symlink("pipe.mp4", "link.mp4")
        os.symlink("nowhere", "dangling.mp4")
        for name in ("folder.mp4", "pipe.mp4", "link.mp4", "dangling.mp4"):
            self.refuses(["in.y4m", name, "--force"], name, "not a regular")

    def test_output_is_checked_before_decoding(self):
        Path("notes.mp4").write_text("not a video\n")
        self.refuses(["notes.mp4", "gone/out.mp4"], "gone/out.mp4", "No such")

    @unittest.skipIf(os.geteuid() == 0, "root may write anything")
    def test_unwritable_output(self):
        os.mkdir("locked", 0o555)
        Path("locked.mp4").touch(0o444)
        for name in ("locked/out.mp4", "locked.mp4"):
            self.refuses(["in.y4m", name, "--force"], name, "Permission")

    def test_long_and_awkward_names(self):
        longest = "n" * (os.pathconf(".", "PC_NAME_MAX") - 4) + ".mp4"
        os.rename("in.y4m", "-a ! b #%20 \xe9")
        for name in (longest, "-c ! d=%s\".mp4"):
            self.vloop("--", "-a ! b #%20 \xe9", name)
            self.assertGreater(os.path.getsize(name), 0)
        self.refuses(["--", longest, "n" + longest], "too long")

    def test_file_size_limit(self):
        pattern("in.y4m", "-vf noise=alls=60:allf=t", "320x240")
        for extension in EXTENSIONS:
            name = f"out.{extension}"
            self.vloop("in.y4m", name, "--method", "bounce")
            # A muxer's spool fails at the first; the output at the second.
            size = os.path.getsize(name)
            for limit in (size // 2, size - 100):
                with self.subTest(name=name, limit=limit):
                    self.refuses(
                        ["in.y4m", name, "--method", "bounce", "--force"],
                        f"{name}: Cannot write: File too large",
                        preexec_fn=lambda: resource.setrlimit(
                            resource.RLIMIT_FSIZE, (limit, limit)))

    def start_waiting(self, *words, **options):
        """Starts a run that has begun its output, and waits for its input."""
        process = self.start("/dev/stdin", "out.mp4", *words,
                             stdin=subprocess.PIPE, **options)
        deadline = time.monotonic() + TIMEOUT
        while not any(Path().glob(".*")):
            self.assertIsNone(process.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        return process

    def test_signals_leave_the_earlier_output(self):
        Path("out.mp4").write_text("earlier work")
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            process = self.start_waiting(
                "--force",
                preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
            process.send_signal(number)
            process.wait(TIMEOUT)
            self.finish(process, -number)
            self.assertEqual(Path("out.mp4").read_text(), "earlier work")

    def test_nohup(self):
        process = self.start_waiting(
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        process.send_signal(signal.SIGHUP)
        self.finish(process, feed=Path("in.y4m").read_bytes())

    def test_file_that_appears_meanwhile_is_kept(self):
        process = self.start_waiting()
        Path("out.mp4").write_text("other work")
        _, err = self.finish(process, 1, Path("in.y4m").read_bytes())
        self.assertIn("out.mp4: The file exists", err)
        self.assertEqual(Path("out.mp4").read_text(), "other work")


if __name__ == "__main__":
    main()
