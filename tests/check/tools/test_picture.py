# SPDX-License-Identifier: LGPL-2.1-or-later
"""How vloop play and vloop serve fit, turn and draw over the picture."""

import json
import os

import harness
import shows
from shows import BLUE, GREEN, QUICK, RED, clip, colour_of, plain

SIZE = 320, 180


def image(path, source):
    harness.ffmpeg("-f lavfi -i", source, "-frames:v", "1", path)
    return path


def framed(path):
    """A green square with a red band at its top and a blue at its bottom."""
    return image(path, "color=lime:96x96,drawbox=0:0:96:12:red:fill,"
                 "drawbox=0:84:96:12:blue:fill")


def half_clear(path):
    return image(path, "color=red:32x36,format=rgba,pad=64:36:0:0:lime@0")


def is_white(pixel):
    return min(pixel) > 150


class Frame:
    def __init__(self, data, size):
        self.data, (self.width, self.height) = data, size

    def pixel(self, x, y):
        return self.data[3 * (self.width * y + x):][:3]

    def colour(self, x, y):
        return colour_of(self.pixel(x, y))

    def box(self, wanted):
        """The edges of a colour, or of what passes a test; or None."""
        test = wanted if callable(wanted) else (
            lambda pixel: colour_of(pixel) == wanted)
        places = [divmod(i // 3, self.width)
                  for i in range(0, len(self.data), 3)
                  if test(self.data[i:i + 3])]
        if not places:
            return None
        rows, columns = zip(*places)
        return min(columns), min(rows), max(columns) + 1, max(rows) + 1


class Case(shows.Case):
    def begin(self, *words, size=SIZE, **env):
        self.size = size
        self.show = self.play(*words, *QUICK, size=size, **env)
        self.show.hear("Showing")
        return Frame(self.show.next_frames(6)[-1], size)

    def look(self, *words, **options):
        frame = self.begin(*words, **options)
        self.show.stop()
        return frame

    def until(self, condition):
        self.show.until(lambda: self.show.frames and condition(
            Frame(self.show.frames[-1], self.size)))

    def assert_near(self, found, wanted, delta=2):
        self.assertIsNotNone(found)
        for a, b in zip(found, wanted):
            self.assertAlmostEqual(a, b, delta=delta, msg=tuple(found))


class Fitting(Case):
    def test_borders_have_the_background(self):
        for words in (), ("--size", "320x180"), ("--size", "200x180"):
            frame = self.look(plain("a.mkv", "lime", "96x96"), *words,
                              "--background", "336699")
            self.assert_near(frame.box(GREEN), (70, 0, 250, 180), 3)
            for x in 2, 64, 317:
                self.assert_near(frame.pixel(x, 90), (0x33, 0x66, 0x99), 8)

    def test_fill_crops(self):
        for words in (), ("--size", "320x180"):
            frame = self.look(framed("a.png"), "--fit", "fill", *words)
            self.assertEqual(frame.box(GREEN), (0, 0, *SIZE))

    def test_what_is_transparent_has_the_background(self):
        half_clear("a.png")
        for words, wanted in ((), (0, 0, 0)), (("--background", "0000ff"),
                                               (0, 0, 255)):
            frame = self.look("a.png", *words)
            self.assertEqual(frame.colour(80, 90), RED)
            self.assert_near(frame.pixel(240, 90), wanted)

    def test_also_after_an_opaque_item(self):
        half_clear("b.png")
        for words in (), ("--no-cache",):
            self.begin(plain("a.mkv", "lime", "64x36"), "b.png", *words,
                       "--background", "0000ff", "--dissolve", "0")
            self.show.order("next")
            self.show.until(lambda: self.show.said("Showing .*b.png"))
            self.until(lambda frame: frame.colour(80, 90) == RED)
            self.assert_near(self.show.frames[-1][-3:], (0, 0, 255), 8)
            self.show.stop()

    def test_no_shape_or_format_is_too_odd(self):
        for size, shape, layout in (
                ("2048x2", "1", "yuv420p"), ("2x2048", "1", "yuv444p"),
                ("65x33", "2", "bgr0"), ("64x48", "1000", "yuv420p10le")):
            frame = self.look(plain("a.mkv", "red", size, shape, 30, layout),
                              "--fit", "fill", size=(64, 47))
            self.assertEqual(frame.box(RED), (0, 0, 64, 47))

    def test_bezels_hide_their_part(self):
        # Two screens of 80 and a gap of 40, which the green band is behind.
        image("a.png", "color=red:200x60,drawbox=80:0:40:60:lime:fill,"
              "drawbox=120:0:80:60:blue:fill")
        for tile, colour in ("1,1", RED), ("2,1", BLUE):
            frame = self.look("a.png", "--wall", "2x1", "--tile", tile,
                              "--bezel", "50", size=(80, 60))
            self.assert_near(frame.box(colour), (0, 0, 80, 60), 1)
            self.assertIsNone(frame.box(GREEN))

    def test_refusals(self):
        for words, phrase in (
                ("--fit zoom", '--fit cannot be "zoom"'),
                ("--background 12345", '--background cannot be "12345"'),
                ("--text-corner up", '--text-corner cannot be "up"'),
                ("--bezel 2", "--bezel needs --wall"),
                ("--wall 2x1 --tile 1,1 --bezel 2,5", 'cannot be "2,5"'),
                ("--wall 2x1 --tile 1,1 --bezel=", "--bezel cannot be")):
            self.refuses(["play", ".", *words.split()], phrase, status=2)


class Overlays(Case):
    def setUp(self):
        super().setUp()
        self.require_features("overlay")
        plain("a.mkv", "red", "64x36")
        image("logo.png", "color=blue:80x40")

    def test_each_is_in_its_corner(self):
        frame = self.look("a.mkv", "--logo", "logo.png", "--text", "Hello")
        self.assert_near(frame.box(BLUE), (4, 4, 49, 27))
        left, top, right, _ = frame.box(is_white)
        self.assertTrue(left < 12 and top > 155 and right < 60)
        frame = self.look("a.mkv", "--logo", "logo.png", "--show-clock", "%Y",
                          "--logo-corner", "top-right")
        self.assert_near(frame.box(BLUE), (271, 4, 316, 27))
        left, top, _, bottom = frame.box(is_white)
        self.assertTrue(left > 280 and top > 27 and bottom < 50)

    def test_they_turn_with_the_picture(self):
        frame = self.look("a.mkv", "--logo", "logo.png", "--rotate", "90",
                          size=(180, 320))
        self.assert_near(frame.box(BLUE), (153, 4, 176, 49))

    def test_a_wall_has_one_logo(self):
        words = "a.mkv", "--logo", "logo.png", "--wall", "2x2", "--tile"
        self.assert_near(self.look(*words, "1,1").box(BLUE), (9, 9, 99, 54))
        self.assertIsNone(self.look(*words, "2,1").box(BLUE))

    def test_text_is_no_markup_and_can_be_replaced(self):
        self.begin("a.mkv")
        self.show.order("text <span size='1'>& i</span>")
        self.until(lambda frame: (frame.box(is_white) or [0] * 4)[2] > 100)
        self.show.order("text")
        self.until(lambda frame: frame.box(
            lambda pixel: colour_of(pixel) != RED) is None)
        self.show.stop()

    def test_the_time_is_local(self):
        def at(zone):
            return self.look("a.mkv", "--show-clock", "%z", TZ=zone).data

        self.assertEqual(at("XXX-3"), self.look("a.mkv", "--text", "+0300",
                         "--text-corner", "top-right").data)

    def test_a_clock_ticks_over_a_still(self):
        self.begin("logo.png", "--show-clock", "%S")
        first = len(self.show.frames)
        self.show.until(lambda: len(set(self.show.frames[first:])) > 2)
        self.show.stop()

    def test_blank_hides_everything(self):
        before = self.begin("a.mkv", "--logo", "logo.png", "--text", "Hello",
                            "--background", "white", size=(320, 240))
        self.show.order("blank")
        self.until(lambda frame: max(frame.data) < 4)
        self.show.order("unblank")
        self.until(lambda frame: frame.data == before.data)
        self.show.stop()

    def test_an_empty_folder_is_black(self):
        os.mkdir("in")
        self.size = SIZE
        self.show = self.play("in", "--background", "white", size=SIZE)
        self.show.hear("Waiting")
        self.show.order("unblank")
        self.assertLess(max(self.show.next_frames(3)[-1]), 4)
        self.show.stop()

    def test_refusals(self):
        self.refuses(["play", "--show-clock", "a.mkv", "."],
                     '--show-clock cannot be "a.mkv"', status=2)
        self.refuses(["serve", ".", "--logo", "none.png"], "none.png")


class Sinks(Case):
    def test_elements_that_need_timestamps(self):
        for elements in ("clockoverlay", "videorate ! capsfilter "
                         "caps=video/x-raw,framerate=10/1"):
            pipe = os.pipe()
            show = self.run_show(
                "play", clip("a.y4m"), *QUICK, "--video-sink",
                f"{elements} ! videoconvertscale ! video/x-raw,format=RGB,"
                f"width=64,height=48 ! fdsink fd={pipe[1]}",
                pipe=pipe, size=(64, 48))
            os.close(pipe[1])
            show.see(RED)
            show.next_frames(5)
            show.stop()

    def test_a_recording_is_whole_and_of_one_format(self):
        for muxer, path in ("mp4mux", "out.mp4"), ("matroskamux", "out.mkv"):
            show = self.run_show(
                "play", clip("a.y4m"),
                plain("b.mkv", "lime", "128x72", rate=50),
                *QUICK, "--time", "0.5", "--video-sink",
                f"x264enc speed-preset=ultrafast ! {muxer} ! "
                f"filesink location={path}")
            show.hear("Showing .*a.y4m", 2)
            show.stop()
            stream = harness.probe(path)
            self.assertEqual((stream["width"], stream["height"]), (64, 48))
            times = sorted(float(packet["pts_time"]) for packet in json.loads(
                harness.tool(*"ffprobe -v error -of json -show_entries "
                             "packet=pts_time".split(), path))["packets"])
            self.assertGreater(len(times), 10)
            for a, b in zip(times, times[1:]):
                self.assertAlmostEqual(b - a, 1 / 30, delta=0.002)
            pixels = harness.ffmpeg(f"-i {path} -vf crop=2:2:32:30,scale=1:1 "
                                    "-pix_fmt rgb24 -f rawvideo -")
            self.assertEqual({colour_of(pixels[i:i + 3])
                              for i in range(0, len(pixels), 3)}, {RED, GREEN})


class Serving(Case):
    def serve(self, *words):
        self.require_features("rtsp", "overlay")
        self.show = self.run_show("serve", *words, *QUICK, "--rtsp", "0")
        self.url = self.show.hear(r"rtsp://\S+")

    def watch(self, size):
        viewer = self.start(
            *f"-v error -rtsp_transport tcp -probesize 32 -i {self.url} "
            "-frames:v 1 -pix_fmt rgb24 -f rawvideo -".split(),
            program="ffmpeg")
        data = viewer.communicate(timeout=harness.TIMEOUT)[0]
        return len(data) == 3 * size[0] * size[1] and Frame(data, size)

    def test_the_stream_is_turned_drawn_over_and_blanked(self):
        size = 180, 320
        self.serve(plain("a.mkv", "red", "320x180"), "--rotate", "90",
                   "--logo", image("logo.png", "color=blue:40x20"))
        self.show.hear("Showing")
        frame = self.show.until(lambda: self.watch(size))
        self.assert_near(frame.box(BLUE), (153, 4, 176, 49))
        self.show.order("blank")
        self.show.until(lambda: max(self.watch(size).data) < 8)
        self.show.order("unblank")
        self.show.until(lambda: self.watch(size).colour(90, 160) == RED)
        self.show.stop()

    def test_it_can_begin_blank(self):
        os.mkdir("in")
        self.serve("in", "--size", "64x48")
        self.show.order("blank")
        frame = self.show.until(lambda: self.watch((64, 48)))
        self.assertLess(max(frame.data), 8)
        clip("in/a.y4m")
        self.show.order("unblank")
        self.show.until(lambda: self.watch((64, 48)).colour(60, 44) == RED)
        self.show.stop()


if __name__ == "__main__":
    harness.main(jobs=4)
