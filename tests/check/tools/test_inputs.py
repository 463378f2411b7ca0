# SPDX-License-Identifier: LGPL-2.1-or-later
"""--bind and --lock. A command that does not exist is named when it is run,
which tells the tests that it was."""

import ctypes
import os
import struct
from pathlib import Path

import harness
import shows
from shows import GREEN, QUICK, RED, clip, colour_of, plain

EV_SYN, EV_KEY, EV_REL = 0, 1, 2
KEY_1, KEY_2, BTN_0 = 2, 3, 0x100
RELEASE, PRESS, REPEAT = 0, 1, 2
CLIENT_MESSAGE = 33


def run(show):
    return show.said(r"\bran-(\w+)")


class Devices(shows.Case):
    def setUp(self):
        super().setUp()
        self.require_features("evdev")

    def plug(self, path):
        os.mkfifo(path)
        return open(path, "wb", buffering=0)

    def send(self, device, *events):
        device.write(b"".join(struct.pack("llHHi", 0, 0, *event)
                              for event in events))

    def test_only_presses_count_and_the_device_may_come_and_go(self):
        path = "usb-0:1.2:1.0-event-kbd"
        show = self.play(clip("a.y4m"), clip("b.y4m", GREEN), *QUICK, "--lock",
                         "--bind", f"evdev:{path}:KEY_1=next",
                         "--bind", f"evdev:{path}:BTN_0=ran-button",
                         "--bind", f"evdev:{path}:{KEY_2}=quit")
        show.hear("Waiting for an input device")
        show.see(RED)
        with self.plug(path) as device:
            self.send(device,
                      (EV_KEY, KEY_2, RELEASE), (EV_KEY, KEY_2, REPEAT),
                      (EV_REL, KEY_2, PRESS), (EV_KEY, KEY_1, PRESS),
                      (EV_SYN, 0, 0), (EV_KEY, BTN_0, PRESS))
            show.see(GREEN)
            show.hear("ran-button")
            os.remove(path)
        with self.plug(path) as device:
            self.send(device, (EV_KEY, KEY_2, PRESS))
        show.end()

    def test_a_stream_has_buttons_too(self):
        self.require_features("rtsp")
        show = self.run_show("serve", clip("a.y4m"), *QUICK, "--rtsp", "0",
                             "--bind", "evdev:keys:KEY_1=quit")
        with self.plug("keys") as device:
            self.send(device, (EV_KEY, KEY_1, PRESS))
        show.end()

    def test_a_file_is_no_device(self):
        Path("keys").write_bytes(struct.pack("llHHi", 0, 0, EV_KEY, KEY_1, 1))
        show = self.play(clip("a.y4m"), *QUICK,
                         "--bind", "evdev:keys:KEY_1=quit")
        show.hear("keys: This is not an input device")
        show.see(RED)
        show.stop()

    def test_refusals(self):
        for command, text in (
                *(("play", text) for text in (
                    "key:a", "key:a=", "key:=next", "mouse=next",
                    "touch:60x100+50+0=next", "touch:left=next",
                    "evdev:KEY_1=next", "evdev:keys:KEY_NONE=next",
                    "evdev:keys:REL_X=next")), ("serve", "key:a=next")):
            self.refuses([command, ".", "--bind", text],
                         f'--bind cannot be "{text}"', status=2)


class OnX11(shows.OnXvfb):
    def colour(self):
        return colour_of(self.screen()[4 * (320 * 48 + 160):][2::-1])

    def xdotool(self, words):
        return self.start(*words.split(), program="xdotool", env=self.env(
            DISPLAY=self.display)).communicate()[0].decode()

    def show(self, *words):
        show = self.run_show("play", plain("a.mkv", "red", "320x96"),
                             plain("b.mkv", "lime", "320x96"), *QUICK, *words,
                             DISPLAY=self.display)
        show.until(lambda: self.colour() == RED)
        return show

    def close_window(self):
        """Asks as a window manager does."""
        window = int(self.xdotool("mousemove 160 48 getmouselocation")
                     .split("window:")[1])
        xlib = ctypes.CDLL("libX11.so.6")
        xlib.XOpenDisplay.restype = ctypes.c_void_p
        display = ctypes.c_void_p(xlib.XOpenDisplay(self.display.encode()))
        kind, request = (xlib.XInternAtom(display, name, 0)
                         for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
        event = struct.pack("iLiPLLil", CLIENT_MESSAGE, 0, 0, 0, window, kind,
                            32, request).ljust(192, b"\0")
        xlib.XSendEvent(display, ctypes.c_ulong(window), 0, ctypes.c_long(0),
                        event)
        xlib.XCloseDisplay(display)

    def test_a_bound_key_replaces_the_usual_one(self):
        show = self.show("-F", "--bind", "key:q=ran-q", "--bind", "key:q=next")
        self.xdotool("mousemove 160 48 key q")
        show.until(lambda: self.colour() == GREEN)
        self.assertEqual(run(show), ["q"])
        self.xdotool("key Escape")
        show.end()

    def test_parts_of_a_turned_screen(self):
        # The picture's top is then at the right.
        show = self.show("-F", "--rotate", "90",
                         "--bind", "touch:100x50+0+0=ran-top",
                         "--bind", "touch:50x50+0+50=ran-left",
                         "--bind", "touch:50x50+50+50=ran-right")
        self.xdotool("mousemove 20 10 click 3 mousemove 300 48 click 1 "
                     "mousemove 20 90 click 1 mousemove 20 10 click 1")
        show.hear("ran-", 3)
        self.assertEqual(run(show), ["top", "right", "left"])
        show.stop()

    def test_a_lock_leaves_only_what_is_bound(self):
        show = self.show("-F", "--lock", "--bind", "key:F1=ran-key",
                         "--bind", "touch=ran-touch")
        self.xdotool("mousemove 160 48 key q Escape n F1 click 1")
        show.hear("ran-", 2)
        self.assertEqual(show.said("Showing .*b.mkv"), [])
        show.order("next")
        show.until(lambda: self.colour() == GREEN)
        show.stop()

    def test_only_a_locked_window_comes_back(self):
        show = self.show("--size", "320x96")
        self.close_window()
        show.end()

        shows.wait_for(lambda: self.colour() is None)
        show = self.show("--size", "320x96", "--lock", "--bind", "key:a=next")
        for colour in GREEN, RED:
            before = self.xdotool("mousemove 160 48 getmouselocation")
            self.close_window()
            show.order("next")
            show.until(lambda: self.colour() == colour
                       and self.xdotool("getmouselocation") != before)
        show.stop()

    def test_a_clock_ticks_over_a_still_that_is_seldom_drawn(self):
        self.require_features("overlay")
        show, screens = self.show("-F", "--show-clock", "%S"), set()
        show.until(lambda: screens.add(self.screen()) or len(screens) > 3)
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=4)
