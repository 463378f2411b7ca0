# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop play: on a real X server, and on several screens in step."""

import os
import socket
import struct
import threading
import time
from pathlib import Path

import harness
import shows
from shows import (BLUE, GREEN, HEIGHT, QUICK, RED, WIDTH, cache_entries, clip,
                   colour_of, plain)

NTP_EPOCH = 2208988800
DRAG = ("mousemove 180 48 mousedown 1 mousemove 160 48 mousemove 140 48 "
        "mouseup 1")


class OnX11(shows.OnXvfb):
    """The screen is wider than the picture, which fills x from 96 to 224."""

    def colour(self, x=160, y=80):
        return colour_of(self.screen()[4 * (320 * y + x):][2::-1])

    def moves(self):
        screens = set()
        for _ in range(8):
            screens.add(self.screen())
            time.sleep(0.04)
        return len(screens) > 1

    def xdotool(self, words):
        self.assertEqual(self.start(
            *words.split(), program="xdotool",
            env=self.env(DISPLAY=self.display)).wait(), 0)

    def show(self, *words):
        return self.run_show("play", "-F", *words, DISPLAY=self.display)

    def test_folder_is_filled_with_good_and_bad_files(self):
        os.mkdir("in")
        whole = Path(clip("blue.y4m", BLUE)).read_bytes()
        show = self.show("in", *QUICK, "--dissolve", "0", "--time", "0.3")
        show.hear("Waiting")

        Path("in/1 empty.mp4").touch()
        Path("in/2 noise.mkv").write_bytes(bytes(range(256)) * 20)
        Path("in/3 half.y4m").write_bytes(whole[:len(whole) // 2])
        clip("in/.hidden.y4m", GREEN)
        clip("in/download.y4m.part", GREEN)
        os.mkfifo("in/pipe.mp4")
        os.symlink("nowhere", "in/link.mp4")
        with open("in/4 open.y4m", "wb") as stalled:
            stalled.write(Path("in/.hidden.y4m").read_bytes())
            stalled.flush()
            clip("in/10 red.y4m")
            show.until(lambda: self.colour() == RED)
            self.assertIsNone(self.colour(x=40))
            show.until(self.moves)

            Path("in/3 half.y4m").write_bytes(whole)
            show.until(lambda: self.colour() == BLUE)
            show.hear("Showing .*red", 2)
            self.assertEqual(show.said("open|hidden|download|pipe|link"), [])
        os.remove("in/10 red.y4m")
        show.until(lambda: self.colour() == GREEN)

        # Each bad file was tried once, and named once.
        self.assertEqual(sorted(show.said(r"Solving .*/\d (empty|noise)")),
                         ["empty", "noise"])
        self.assertEqual(len(show.said("warning: .*(empty|noise)")), 2)
        self.xdotool("mousemove 160 50 key q")
        show.end()

    def test_a_clip_is_solved_at_the_size_of_the_display(self):
        show = self.show(plain("a.mkv", "red", "640x480"), *QUICK)
        show.until(lambda: self.colour() == RED)
        show.stop()
        video, = cache_entries("*/loop.mkv")
        self.assertEqual(harness.probe(video)["height"], 96)

    def test_a_still_is_seldom_drawn(self):
        show = self.run_show("play", clip("a.y4m"), "--dynamism", "0",
                             DISPLAY=self.display, GST_DEBUG="basesink:5",
                             GST_DEBUG_NO_COLOR="1")
        show.hear("<appsink.*rendering object", 90)
        show.stop()
        self.assertIn(len(show.said("imagesink.*rendering object")),
                      range(3, 60))

    def test_a_click_freezes_what_is_under_it(self):
        show = self.show(clip("a.y4m"))
        show.hear("Showing")
        show.until(self.moves)
        self.xdotool("mousemove 200 24 click 1")
        show.until(lambda: not self.moves())
        self.xdotool("key 0")
        show.until(self.moves)
        show.stop()

    def test_a_click_finds_its_place_in_a_turned_picture(self):
        # The picture then fills x from 124 to 196, and moves on the right.
        show = self.show(clip("a.y4m"), "--rotate", "90")
        show.hear("Showing")
        show.until(self.moves)
        self.xdotool("mousemove 178 78 click 1")
        show.until(lambda: not self.moves())
        show.stop()

    def test_no_shape_ends_the_show_in_a_window(self):
        for size, shape in (("2048x2", "1"), ("2x2048", "1"),
                            ("8192x16", "1000"), ("64x2048", "1/1000"),
                            ("854x478", "65521/65519")):
            with self.subTest(size, shape=shape):
                show = self.run_show(
                    "play", plain("a.mkv", "red", size, shape),
                    plain("b.mkv", "lime", "320x96", rate=60), *QUICK,
                    "--time", "0.5", DISPLAY=self.display)
                show.hear("Showing .*b.mkv")
                show.stop()

    def assert_steered(self, show, actions, order):
        """Each action moves a still picture; the order brings it back."""
        def is_at_rest():
            return not self.moves() and any(self.screen()[::4])

        show.hear("Showing")
        show.order(order)
        show.order("ping")
        show.hear("ping")
        show.until(is_at_rest)
        home = self.screen()
        for action in actions:
            self.xdotool(action)
            show.until(lambda: self.screen() != home and is_at_rest())
            show.order(order)
            show.until(lambda: self.screen() == home)
        show.stop()

    def test_panorama_is_panned(self):
        harness.scene("wide.y4m", "scene=passer-by", 1, (320, 96))
        harness.ffmpeg("-stream_loop -1 -i wide.y4m -frames:v 49 "
                       "-vf crop=128:96:n*4:0,setsar=8/7 pan.y4m")
        self.assert_steered(
            self.show("--mode", "panorama", "pan.y4m", "--size", "128x96"),
            (DRAG, "key Right"), "pan 0.5")

    def test_views_are_moved_between(self):
        views = [harness.scene(f"{x}.y4m", f"scene=depth viewpoint-x={x}", 1,
                               (128, 72)) for x in (0, 0.4)]
        self.assert_steered(self.show("--mode", "views", *views),
                            (DRAG, "key Right"), "position 0.5")


class InStep(shows.InStep):
    def test_late_player_follows_a_provider(self):
        words = clip("a.y4m", period=59, frames=130), *QUICK
        first = self.start_playing(*words, "--provide-clock", "0")
        self.assert_in_step(first, self.start_playing(
            *words, "--clock", first.hear(r"net://127.0.0.1:\d+")))

    def test_textures_follow_ntp_that_answers_late(self):
        server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        server.bind(("127.0.0.1", 0))
        is_up = threading.Event()

        def answer():
            while True:
                request, client = server.recvfrom(48)
                now = int((time.time() + NTP_EPOCH) * 2**32) % 2**64
                if is_up.is_set():
                    server.sendto(struct.pack(
                        ">BBbb12xQ8sQQ", 0x24, 1, 0, -20, now, request[40:],
                        now, now), client)

        threading.Thread(target=answer, daemon=True).start()
        words = (clip("a.y4m", period=59, frames=190), "--mode", "texture",
                 "--clock", f"ntp://localhost:{server.getsockname()[1]}")
        first = self.start_playing(*words)
        first.hear("does not answer yet")
        is_up.set()
        # It starts anew, for the sake of a sound device.
        first.hear("Showing", 2)
        self.assert_in_step(first, self.start_playing(*words))

    def test_clock_may_outrun_the_solver(self):
        show = self.play(*(clip(f"{n}.y4m", frames=90) for n in range(3)),
                         "--clock", "system", "--time", "1ms")
        show.until(lambda: len(cache_entries("*/result.json")) == 3)
        show.hear("Showing")
        show.stop()
        self.assertEqual(len(show.said("Solving")), 3)

    def test_tile_is_its_part_of_the_picture(self):
        harness.ffmpeg(
            "-f lavfi -i", f"color=red:{WIDTH}x{HEIGHT},"
            f"drawbox=32:0:32:24:blue:fill", "-frames:v", "1", "a.png")
        for tile, colour in ("2,1", BLUE), ("2,2", RED):
            show = self.play("a.png", "--wall", "2x2", "--tile", tile,
                             size=(32, 24))
            show.hear("Showing")
            show.see(colour)
            frame = show.frames[-1]
            show.stop()
            self.assertEqual(
                {colour_of(frame[3 * (32 * y + x):][:3])
                 for x in range(1, 31) for y in range(1, 23)}, {colour})


class Rotation(shows.Case):
    def test_corner_goes_round_clockwise(self):
        for layout in "yuv420p", "yuv422p", "gbrp10le":
            harness.ffmpeg(
                "-f lavfi -i color=red:64x48,drawbox=0:0:32:24:blue:fill "
                f"-frames:v 3 -c:v ffv1 -pix_fmt {layout} {layout}.mkv")
        for degrees, corner, layout in (
                (0, 0, "yuv420p"), (90, 1, "yuv420p"), (180, 2, "gbrp10le"),
                (270, 3, "yuv422p")):
            width, height = (48, 64) if degrees % 180 else (64, 48)
            show = self.play(f"{layout}.mkv", *QUICK, "--rotate", str(degrees),
                             size=(width, height))
            show.until(lambda: show.frames and colour_of(show.frames[-1]))
            frame = show.frames[-1]
            show.stop()
            found = [colour_of(frame[3 * (width * y + x):][:3]) for x, y in (
                (0, 0), (width - 1, 0), (width - 1, height - 1),
                (0, height - 1))]
            self.assertEqual(
                found, [BLUE if i == corner else RED for i in range(4)])

    def test_wall_is_divided_as_it_is_seen(self):
        harness.ffmpeg("-f lavfi -i color=red:64x48,drawbox=32:0:32:48:blue:"
                       "fill -frames:v 1 a.png")
        show = self.play("a.png", "--wall", "2x1", "--tile", "2,1",
                         "--rotate", "90", size=(48, 32))
        show.see(BLUE)
        self.assertEqual(colour_of(show.frames[-1][:3]), BLUE)
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=8)
