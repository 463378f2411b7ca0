# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of vloop play and vloop serve share."""

import contextlib
import math
import os
import re
import statistics
import subprocess
import threading
import time
from pathlib import Path

import harness

WIDTH, HEIGHT = 64, 48
RED, GREEN, BLUE = (90, 240), (54, 34), (240, 110)
# Fixes the loop of a clip(), and takes next to no time.
QUICK = ("--method", "cut", "--no-equalize", "--stabilize", "off")


def clip(path, colour=RED, period=15, frames=45):
    """A coloured picture with a bright spot that circles in its upper half."""
    data = f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F30:1 Ip A1:1 C420\n".encode()
    for n in range(frames):
        angle = 2 * math.pi * n / period
        left = round(28 + 20 * math.cos(angle))
        top = round(8 + 6 * math.sin(angle))
        luma = bytearray([80] * WIDTH * HEIGHT)
        for y in range(top, top + 8):
            luma[y * WIDTH + left:y * WIDTH + left + 8] = [200] * 8
        data += b"FRAME\n" + luma + b"".join(
            bytes([value]) * (WIDTH * HEIGHT // 4) for value in colour)
    Path(path).write_bytes(data)
    return path


def plain(path, colour, size, shape="1", rate=30, layout="yuv420p"):
    """A clip of one colour, whose pixels have the given shape."""
    harness.ffmpeg(
        f"-f lavfi -i color={colour}:{size}:r={rate},format=rgb24,"
        f"setsar={shape}:100000 -frames:v 6 -pix_fmt {layout} -c:v ffv1", path)
    return path


def colour_of(frame):
    """Of an RGB frame's last pixel: RED, GREEN, BLUE or None."""
    pixel = list(frame[-3:])
    second, first = sorted(pixel)[1:]
    return (RED, GREEN, BLUE)[pixel.index(first)] \
        if first > second + 80 else None


def wait_for(condition, what=""):
    deadline = time.monotonic() + harness.TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, f"never came: {what}"
        time.sleep(0.02)
    return result


def cache_entries(pattern="*"):
    return sorted(Path("cache/vloop").glob(pattern))


def signal_children(pid, number):
    for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
        with contextlib.suppress(ProcessLookupError):
            os.kill(int(child), number)


class Show:
    """A running command: what it has said, and the frames it has shown."""

    def __init__(self, process, pipe, frame_size):
        self.process = process
        self.lines, self.frames, self.times = [], [], []
        self.readers = [threading.Thread(target=self.listen, daemon=True)]
        if pipe is not None:
            self.readers.append(threading.Thread(
                target=self.watch, args=(pipe, frame_size), daemon=True))
        for reader in self.readers:
            reader.start()

    def listen(self):
        for line in self.process.stdout:
            self.lines.append(line.decode().rstrip("\n"))

    def watch(self, pipe, size):
        with open(pipe, "rb") as source:
            while len(frame := source.read(size)) == size:
                self.times.append(time.monotonic())
                self.frames.append(frame)

    def said(self, pattern):
        found = (re.search(pattern, line) for line in list(self.lines))
        return [match[match.lastindex or 0] for match in found if match]

    def until(self, condition, what=""):
        def check():
            assert self.process.poll() is None, self.lines
            return condition()

        return wait_for(check, (what, self.lines))

    def hear(self, pattern, count=1):
        self.until(lambda: len(self.said(pattern)) >= count, pattern)
        return self.said(pattern)[count - 1]

    def see(self, colour):
        self.until(lambda: self.frames
                   and colour_of(self.frames[-1]) == colour, colour)

    def next_frames(self, count):
        first = len(self.frames)
        self.until(lambda: len(self.frames) >= first + count, "frames")
        return self.frames[first:first + count]

    def order(self, line):
        self.process.stdin.write(line.encode() + b"\n")
        self.process.stdin.flush()

    def end(self):
        status = self.process.wait(harness.TIMEOUT)
        for reader in self.readers:
            reader.join(harness.TIMEOUT)
        assert status == 0, (status, self.lines)
        assert not self.said("CRITICAL|WARNING"), self.lines

    def stop(self):
        self.process.terminate()
        self.end()


class Case(harness.Case):
    """Keeps a show away from the screen, speakers and cache of the machine."""

    def env(self, **changes):
        env = harness.environment(
            XDG_CACHE_HOME=os.path.abspath("cache"),
            PULSE_SERVER="unix:" + os.path.abspath("no-sound-server"),
            GST_PLUGIN_FEATURE_RANK=",".join(
                f"{name}sink:NONE" for name in (
                    "alsa", "jackaudio", "openal", "oss", "oss4", "pipewire")))
        for name in ("DISPLAY", "WAYLAND_DISPLAY", "NOTIFY_SOCKET",
                     "WATCHDOG_USEC", "WATCHDOG_PID"):
            env.pop(name, None)
        return {**env, **changes}

    def run_show(self, *words, pipe=(None,), size=(0, 0), inside=(), **env):
        """@inside is a command that runs another, as nsenter does."""
        program, *words = *inside, harness.VLOOP, *words
        process = self.start(
            *words, program=program, stdin=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=self.env(**env), pass_fds=pipe[1:])
        return Show(process, pipe[0], 3 * size[0] * size[1])

    def play(self, *words, size=(WIDTH, HEIGHT), **env):
        """Runs vloop play with a pipe for a screen."""
        pipe = os.pipe()
        sink = ("capsfilter caps=video/x-raw,format=RGB,"
                f"width={size[0]},height={size[1]},pixel-aspect-ratio=1/1 "
                f"! fdsink fd={pipe[1]}")
        show = self.run_show("play", "--video-sink", sink, *words,
                             pipe=pipe, size=size, **env)
        os.close(pipe[1])
        return show


class OnXvfb(Case):
    """Has an X server of its own, with a screen of 320x96."""

    def setUp(self):
        super().setUp()
        self.require_features("x11")
        self.require_programs("Xvfb", "xdotool")
        server = self.start(*"-displayfd 1 -nolisten tcp -noreset -fbdir . "
                            "-screen 0 320x96x24".split(), program="Xvfb")
        self.addCleanup(server.wait)
        self.addCleanup(server.terminate)
        self.display = ":" + server.stdout.readline().decode().strip()

    def screen(self):
        return Path("Xvfb_screen0").read_bytes()[-320 * 96 * 4:]


class InStep(Case):
    """For screens that share a clock."""

    def assert_in_step(self, first, late):
        """The same frames appear within one frame's time."""
        def is_in_step():
            start = len(late.frames)
            frames = late.next_frames(30)
            first.next_frames(3)
            self.assertGreater(len(set(frames)), 10)
            return statistics.median(
                min((abs(then - now)
                     for then, other in zip(first.times, first.frames)
                     if other == frame), default=1)
                for now, frame in zip(late.times[start:], frames)) < 1 / 30

        # Load delays frames for a while; a wrong phase would stay.
        self.assertTrue(any(is_in_step() for _ in range(8)))
        first.stop()
        late.stop()

    def start_playing(self, *words, **options):
        show = self.play(*words, **options)
        show.hear("Showing")
        show.next_frames(5)
        return show
