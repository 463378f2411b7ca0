# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop play without a desktop: the real kmssink, on a mock of libdrm."""

import os

import harness
import shows
from shows import BLUE, GREEN, QUICK, RED, clip, colour_of, plain

# The modes of mock-drm.c.
NATIVE, CONSOLE, OTHER = (192, 108), (160, 90), (160, 120)


def pixels(frame):
    return [frame[i:i + 3] for i in range(0, len(frame), 3)]


class OnKms(shows.Case):
    def show(self, *words, mode=CONSOLE, state=""):
        pipe = os.pipe()
        self.mode = mode
        show = self.run_show(
            "play", *words, *QUICK, "--no-audio", pipe=pipe, size=mode,
            LD_PRELOAD=os.environ["VLOOP_MOCK_DRM"], MOCK_DRM_STATE=state,
            MOCK_DRM_SCREEN=str(pipe[1]))
        os.close(pipe[1])
        return show

    def find(self, show, colour):
        """Waits for the colour, and returns its edges and the screen."""
        def look():
            screen = pixels(show.frames[-1]) if show.frames else []
            places = [divmod(i, self.mode[0]) for i, pixel in enumerate(screen)
                      if colour_of(pixel) == colour]
            return places and (places, screen)

        places, screen = show.until(look, colour)
        rows, columns = zip(*places)
        return (min(columns), min(rows),
                max(columns) + 1, max(rows) + 1), screen

    def assert_shows(self, show, colour, width, height):
        """The colour is in the middle, at this size, and the rest is black."""
        edges, screen = self.find(show, colour)
        left, top = (self.mode[0] - width) / 2, (self.mode[1] - height) / 2
        for found, wanted in zip(edges,
                                 (left, top, left + width, top + height)):
            self.assertAlmostEqual(found, wanted, delta=1.5, msg=edges)
        rest = [pixel for pixel in screen if colour_of(pixel) != colour]
        self.assertLess(max(map(max, rest), default=0), 30)

    def test_each_shape_is_fitted_to_the_mode(self):
        items = (
            (plain("a.mkv", "red", "852x480", "640/639"), RED, 160, 90),
            (plain("b.mkv", "lime", "32x24", rate=25), GREEN, 120, 90),
            (plain("c.mkv", "blue", "72x48", "8/9"), BLUE, 120, 90),
            (plain("d.mkv", "red", "180x320", rate=60), RED, 51, 90),
            (plain("e.mkv", "lime", "65x33", "2", layout="bgr0"),
             GREEN, 160, 41))
        for sink in (), ("--video-sink", "kmssink"):
            for name, colour, *size in items:
                with self.subTest(name, sink=sink):
                    show = self.show(name, *sink)
                    self.assert_shows(show, colour, *size)
                    show.stop()
                    self.assertEqual(show.said("warning"), [])

    def test_a_change_shows_neither_black_nor_the_console(self):
        show = self.show(plain("a.mkv", "red", "32x18", rate=25),
                         plain("b.mkv", "lime", "852x480", "640/639"))
        show.see(RED)
        show.order("next")
        show.see(GREEN)
        seen = [colour_of(frame) for frame in show.frames]
        self.assertNotIn(None, seen[seen.index(RED):])
        show.stop()
        self.assertEqual(set(show.frames[-1]), {255}, "the console is back")

    def test_no_shape_ends_the_show(self):
        for size, shape in (("2048x2", "1"), ("2x2048", "1"), ("2x2", "1"),
                            ("64x48", "1000"), ("64x48", "1/1000"),
                            ("854x478", "65521/65519")):
            with self.subTest(size, shape=shape):
                show = self.show(plain("a.mkv", "red", size, shape),
                                 plain("b.mkv", "lime", "128x72", rate=60))
                show.hear("Showing .*a.mkv")
                show.next_frames(5)
                show.order("next")
                show.see(GREEN)
                show.stop()

    def test_an_empty_folder_covers_the_console(self):
        os.mkdir("in")
        for sink in (), ("--video-sink", "kmssink"):
            show = self.show("in", "--size", "64x64", *sink)
            self.assertEqual(set(show.next_frames(2)[-1]), {0})
            show.stop()

    def test_choice_of_mode(self):
        forced = "kmssink force-modesetting=true"
        for mode, state, words in (
                (NATIVE, "off", ()),
                (NATIVE, "off", ("--video-sink", "kmssink")),
                (CONSOLE, "", ("--size", "160x120")),
                (CONSOLE, "", ("--video-sink", forced)),
                (CONSOLE, "", ("--video-sink", "kmssink driver-name=mock")),
                (OTHER, "", ("--video-sink", forced, "--size", "160x120"))):
            with self.subTest(words, state=state):
                show = self.show(plain("a.mkv", "red", "64x48"), *words,
                                 mode=mode, state=state)
                self.assert_shows(show, RED, mode[1] * 4 // 3, mode[1])
                show.stop()

    def test_rotation(self):
        plain("a.mkv", "red", "45x40", "1/2", layout="bgr0")
        for words in (("--rotate", "90"), ("--rotate", "270"),
                      ("--video-sink",
                       "videoflip video-direction=90r ! kmssink")):
            with self.subTest(words):
                show = self.show("a.mkv", *words)
                self.assert_shows(show, RED, *CONSOLE)
                show.stop()

    def test_no_display_is_an_error(self):
        for state, phrase in (("unplugged", "There is no screen"),
                              ("taken", "Another program")):
            show = self.show(clip("a.y4m"), state=state)
            self.assertEqual(show.process.wait(harness.TIMEOUT), 1)
            shows.wait_for(lambda: show.said(phrase))


if __name__ == "__main__":
    harness.main(jobs=4)
