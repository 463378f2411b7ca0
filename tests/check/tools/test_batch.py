# SPDX-License-Identifier: LGPL-2.1-or-later
"""The recipes of docs/guides/batches.md."""

import json
import os
import shutil
import signal
import time
from pathlib import Path

from harness import TIMEOUT, Case, environment, main, scene

RECIPES = Path(__file__).resolve().parents[3] / "examples/batch"
NAMES = ["-a b.y4m", "$(touch x);'{}'.y4m", "é\n.y4m", "same.y4m", "same.mov"]
OUT = "out {} $x"


class Batch(Case):
    def setUp(self):
        super().setUp()
        os.mkdir("in")
        scene("clip.y4m", "", frames=40, size=(64, 48))
        for name in NAMES:
            shutil.copy("clip.y4m", Path("in", name))

    def loops(self):
        return {path.name[:-4]: path.stat().st_mtime_ns
                for path in Path(OUT).glob("[!.]*.mp4")}

    def parallel(self, **options):
        self.require_programs("parallel")
        return self.start(
            "in", OUT, "--effort", "fast", program=RECIPES / "loop-folder",
            env=environment(JOBS="1", PARALLEL_HOME=os.getcwd()), **options)

    def test_failures_are_reported_for_each_file(self):
        Path("in/bad.mp4").write_text("This is no video.")
        _, err = self.finish(self.parallel(), status=1)
        self.assertIn("bad.mp4", err)
        self.assertCountEqual(self.loops(), NAMES)
        self.assertIn("error", json.loads(
            Path(OUT, "bad.mp4.mp4.json").read_text()))
        self.assertFalse(Path("x").exists())

    def test_it_resumes(self):
        process = self.parallel(start_new_session=True)
        deadline = time.monotonic() + TIMEOUT
        while not self.loops() and time.monotonic() < deadline:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGTERM)
        process.communicate(timeout=TIMEOUT)

        done = self.loops()
        self.finish(self.parallel())
        self.assertCountEqual(self.loops(), NAMES)
        self.assertTrue(done and done.items() <= self.loops().items())

    def test_array_tasks_share_the_files(self):
        for task, n_done in ((3, 3), (4, 5)):
            self.vloop(RECIPES / "loop-one", "in", OUT,
                       program=RECIPES / "loop-folder.sbatch",
                       env=environment(SLURM_ARRAY_TASK_COUNT="2",
                                       SLURM_ARRAY_TASK_MIN="3",
                                       SLURM_ARRAY_TASK_ID=str(task)))
            self.assertEqual(len(self.loops()), n_done)


if __name__ == "__main__":
    main()
