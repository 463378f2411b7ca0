# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of the vloop command share: helpers, and a TAP runner."""

import json
import multiprocessing
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

VLOOP = os.environ["VLOOP"]
IS_CI = bool(os.environ.get("CI"))
# Only ever reached by a hang.
TIMEOUT = 120
EXTENSIONS = ("mp4", "mov", "mkv", "webm", "y4m")
FEATURES = os.environ.get("VLOOP_FEATURES", "").split()
LOSSLESS = "-c:v libx264 -preset ultrafast -qp 0"
# Makes a clip's frames come out as they went in: 0, 1, ... and back.
UNCHANGED = ("--method", "bounce")
# Starting ffmpeg takes longer than most tests do, so its clips are kept.
PATTERNS = {}


def tool(*words):
    return subprocess.run(
        [str(word) for word in words], stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, check=True, timeout=TIMEOUT).stdout


def ffmpeg(options, *words):
    return tool("ffmpeg", "-v", "error", "-y", *options.split(), *words)


def pattern(path, options="", size="64x48", rate="30", frames=12):
    """Writes a clip with detail and colour, in which each frame differs."""
    recipe = (f"-f lavfi -i testsrc=s={size}:r={rate} -frames:v {frames} "
              f"-pix_fmt yuv420p {options}", path)
    if recipe not in PATTERNS:
        ffmpeg(*recipe)
        PATTERNS[recipe] = Path(path).read_bytes()
    Path(path).write_bytes(PATTERNS[recipe])
    return path


def scene(path, properties, frames=60, size=(160, 96)):
    """Writes a scene of vlooptestsrc's as Y4M, at 30 frames a second."""
    tool(*f"gst-launch-1.0 -q vlooptestsrc {properties} num-buffers={frames} "
         f"! video/x-raw,format=I420,width={size[0]},height={size[1]},"
         f"framerate=30/1 ! y4menc ! filesink location={path}".split())
    return path


def probe(path):
    """What ffprobe says of the file's one stream."""
    stream, = json.loads(tool("ffprobe", "-v", "error", "-count_frames",
                              "-show_streams", "-of", "json", path))["streams"]
    return stream


def frames(path, filters="null"):
    """Each frame's planes, as a player shows them."""
    data = ffmpeg("-i", path, "-map", "0:v:0", "-vf", filters, "-vsync", "0",
                  "-f", "yuv4mpegpipe", "-")
    return data.split(b"FRAME\n")[1:]


def as_rgb(path, filters="null"):
    """The first frame's colours, too coarsely for subsampling to show."""
    return ffmpeg("-i", path, "-vf", f"{filters},format=rgb24,scale=8:8",
                  *"-frames:v 1 -pix_fmt rgb24 -f rawvideo -".split())


def difference(a, b):
    assert len(a) == len(b), f"frames of {len(a)} and {len(b)} bytes"
    return sum(abs(x - y) for x, y in zip(a, b)) / len(a)


def wrap_step(video):
    """The step from the last frame to the first, over the median step."""
    usual = statistics.median(map(difference, video, video[1:]))
    return difference(video[-1], video[0]) / usual


def environment(**changes):
    """Without GST_PLUGIN_PATH, since the command must find its own plugin."""
    env = dict(os.environ, LC_ALL="C", TERM="xterm")
    env.pop("GST_PLUGIN_PATH", None)
    if "GST_REGISTRY" in env:
        env["GST_REGISTRY"] += ".tools"
    return {**env, **changes}


def find_python():
    """A version manager's Python often lacks GStreamer's bindings."""
    for python in sys.executable, "/usr/bin/python3":
        if shutil.which(python) and subprocess.run(
                [python, "-c", "import gi; gi.require_version('Gst', '1.0')"],
                capture_output=True).returncode == 0:
            return python
    return None


class Case(unittest.TestCase):
    """Runs each test in an empty folder of its own."""

    def require(self, is_there, what):
        """Without a tool or a feature, the test is skipped; in CI it fails."""
        if not is_there:
            (self.fail if IS_CI else self.skipTest)(f"needs {what}")

    def require_programs(self, *names):
        for name in names:
            self.require(shutil.which(name), name)

    def require_features(self, *names):
        for name in names:
            self.require(name in FEATURES, f"the build option {name}")

    def setUp(self):
        self.require_programs("ffmpeg", "ffprobe", "gst-launch-1.0")
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def start(self, *words, program=VLOOP, **options):
        process = subprocess.Popen([program, *words], **{
            "stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE, "env": environment(), **options})
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0, feed=None):
        """Returns stdout and stderr, and sees that nothing is left behind."""
        out, err = (text.decode() if text else ""
                    for text in process.communicate(feed, TIMEOUT))
        self.assertEqual(process.returncode, status, err)
        self.assertEqual(list(Path().rglob(".*")), [])
        return out, err

    def vloop(self, *words, status=0, feed=None, **options):
        if feed is not None:
            options["stdin"] = subprocess.PIPE
        return self.finish(self.start(*words, **options), status, feed)

    def json(self, *words, **options):
        return json.loads(self.vloop(*words, "--json", **options)[0])

    def refuses(self, words, *phrases, status=1, **options):
        """The command fails, says each phrase, and changes no file."""
        def files():
            return {path: path.is_file() and path.stat().st_mtime_ns
                    for path in Path().rglob("*")}

        before = files()
        out, err = self.vloop(*words, status=status, **options)
        self.assertEqual(out, "")
        for phrase in phrases:
            self.assertIn(phrase, err)
        self.assertEqual(files(), before)


class Reading(Case):
    """For tests of what reaches the solver."""

    def read(self, name, *words, out="out.y4m", **options):
        return self.json(name, out, "--force", *UNCHANGED, *words, **options)

    def assert_looks_like(self, source, limit=6, out="out.y4m", how="null"):
        self.assertLess(difference(as_rgb(out), as_rgb(source, how)), limit)

    def assert_rate(self, result, rate, places=2):
        found = result["framerate"]
        self.assertAlmostEqual(
            found["numerator"] / found["denominator"], rate, places)


def list_tests():
    suites = unittest.defaultTestLoader.loadTestsFromModule(
        sys.modules["__main__"])
    return [test for suite in suites for test in suite]


def run_test(index):
    """Returns what went wrong, and why the test was skipped."""
    result = unittest.TestResult()
    list_tests()[index].run(result)
    return ([f"{where}\n{trace}"
             for where, trace in result.errors + result.failures],
            f" # SKIP {result.skipped[0][1]}" if result.skipped else "")


def report(run_all):
    tests = list_tests()
    failed = False

    print(f"1..{len(tests)}", flush=True)
    for index, (faults, skip) in enumerate(
            run_all(run_test, range(len(tests)))):
        failed |= bool(faults)
        print("not ok" if faults else "ok", index + 1,
              tests[index].id().removeprefix("__main__.") + skip, flush=True)
        for fault in faults:
            print(fault, file=sys.stderr)
    sys.exit(failed)


def main(jobs=1):
    """Runs the calling script's tests, with one line of TAP for each.

    More jobs are for tests that mostly wait for a clock.
    """
    if jobs == 1:
        report(map)
    else:
        with multiprocessing.get_context("fork").Pool(jobs) as pool:
            report(pool.imap)
