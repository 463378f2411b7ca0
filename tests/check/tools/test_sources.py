# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each kind of file, name and address gives the right frames."""

import functools
import gzip
import http.server
import os
import shutil
import struct
import threading
from pathlib import Path

from harness import (LOSSLESS, Reading, environment, ffmpeg, frames, main,
                     pattern, probe, scene, tool)

# The signs of a track's matrix (a, b, c, d), and what a player does for them.
MATRICES = {
    (0, 1, -1, 0): "transpose=clock",
    (-1, 0, 0, -1): "hflip,vflip",
    (0, -1, 1, 0): "transpose=cclock",
    (-1, 0, 0, 1): "hflip",
    (1, 0, 0, -1): "vflip",
    (0, 1, 1, 0): "transpose=cclock_flip",
    (0, -1, -1, 0): "transpose=clock_flip",
}


def with_matrix(source, path, signs):
    data = bytearray(Path(source).read_bytes())
    a, b, c, d = (sign << 16 for sign in signs)
    struct.pack_into(">5i", data, data.rindex(b"tkhd") + 44, a, b, 0, c, d)
    Path(path).write_bytes(data)
    return path


class Orientation(Reading):
    def test_turns_and_flips(self):
        pattern("flat.mp4", LOSSLESS)
        for signs, filters in MATRICES.items():
            with self.subTest(filters):
                self.read(with_matrix("flat.mp4", "in.mp4", signs))
                self.assertEqual(
                    frames("out.y4m")[0], frames("flat.mp4", filters)[0])

    def test_turned_pixels_keep_their_shape(self):
        pattern("flat.mp4", f"{LOSSLESS} -vf setsar=4/3")
        self.read("flat.mp4")
        self.assertEqual(probe("out.y4m")["sample_aspect_ratio"], "4:3")
        self.read(with_matrix("flat.mp4", "in.mp4", (0, 1, -1, 0)))
        self.assertEqual(probe("out.y4m")["sample_aspect_ratio"], "3:4")

    def test_turned_frames_of_other_formats(self):
        for layout in ("yuv422p", "yuv420p10le"):
            pattern("flat.mp4", f"{LOSSLESS} -pix_fmt {layout}")
            self.read(with_matrix("flat.mp4", "in.mp4", (0, 1, -1, 0)))
            self.assert_looks_like("flat.mp4", how="transpose=clock")

    def test_photograph(self):
        jpeg = Path(pattern("flat.jpg", "-pix_fmt yuvj420p -q:v 1",
                            frames=1)).read_bytes()
        exif = b"Exif\0\0MM\0*" + struct.pack(
            ">IHHHIHHI", 8, 1, 0x112, 3, 1, 6, 0, 0)
        Path("in.jpg").write_bytes(
            jpeg[:2] + struct.pack(">HH", 0xFFE1, len(exif) + 2) + exif
            + jpeg[2:])
        self.read("in.jpg")
        self.assert_looks_like("flat.jpg", how="transpose=clock")


class Pictures(Reading):
    def test_y4m_formats(self):
        for layout in ("gray", "yuv411p", "yuv422p", "yuv444p10le"):
            with self.subTest(layout):
                pattern("in.y4m", f"-pix_fmt {layout} -strict -1", "68x50")
                self.assertEqual(self.read("in.y4m")["n_clip_frames"], 12)
                self.assert_looks_like("in.y4m", 10)

    def test_single_images(self):
        for name in ("in.png", "in.bmp", "50%d.tiff", "in.webp"):
            with self.subTest(name):
                pattern(name, "-pix_fmt rgb24 -update 1 -lossless 1", frames=1)
                self.assertEqual(self.read(name)["n_clip_frames"], 1)
                self.assert_looks_like(pattern("in.y4m"))

    def test_numbered_images(self):
        ffmpeg(f"-i {pattern('in.y4m')} -start_number 98 f%04d.png")
        os.mkdir("100%s")
        for path in list(Path().glob("*.png")):
            path.rename("100%s" / path)
        for words, rate in (((), 30), (("--fps", "12.5"), 12.5),
                            (("--fps", "29.97"), 30000 / 1001)):
            result = self.read("100%s/f%04d.png", *words)
            self.assertEqual(result["n_clip_frames"], 12)
            self.assert_rate(result, rate, 6)
        self.assert_looks_like("in.y4m")

        os.remove("100%s/f0105.png")
        result = self.read("100%s/f%04d.png")
        self.assertEqual(result["n_clip_frames"], 7)
        self.assertIn("first 7 of 11 images", result["warnings"][0])
        self.refuses(["g%04d.png", "o.mp4"], "g%04d.png", "no numbered image")

    def test_rate_of_a_video_is_its_own(self):
        result = self.read(pattern("in.y4m"), "--fps", "5")
        self.assert_rate(result, 30)
        self.assertIn("numbered images", result["warnings"][0])
        self.assertIn("--rate", result["warnings"][1])

    def test_gif(self):
        result = self.read(pattern("in.gif", "-pix_fmt rgb8", rate="20"))
        self.assertEqual(result["n_clip_frames"], 12)
        self.assert_rate(result, 20)
        self.assert_looks_like("in.gif")
        clip = Path("in.gif").read_bytes()
        self.assertEqual(
            self.read("/dev/stdin", feed=clip)["n_clip_frames"], 12)
        Path("in.gif").write_bytes(clip[:-40])
        self.refuses(["in.gif", "o.mp4"], "truncated")


class Tracks(Reading):
    def test_choice_of_track(self):
        ffmpeg(f"-i {pattern('a.y4m')} -i {pattern('b.y4m', size='96x64')} "
               f"-map 0 -map 1 {LOSSLESS} in.mkv")
        self.assertEqual(self.read("in.mkv", "--track", "1")["width"], 96)
        self.assertEqual(frames("out.y4m")[0], frames("b.y4m")[0])
        self.refuses(["in.mkv", "o.mp4", "--track", "2"], "no video track 2")
        self.refuses(["a.y4m", "o.mp4", "--track", "1"], "no video track 1")

    def test_cover_art_is_not_the_video(self):
        pattern("cover.jpg", "-pix_fmt yuvj420p", "32x32", frames=1)
        for name, options in (("in.mkv", ""), ("in.mov", ""),
                              ("in.mp4", "-disposition:0 attached_pic")):
            with self.subTest(name):
                ffmpeg(f"-i cover.jpg -i {pattern('a.y4m')} -map 0 -map 1"
                       f" {LOSSLESS} -c:v:0 copy {options} {name}")
                self.assertEqual(self.read(name)["width"], 64)

    def test_slow_pictures_alone_are_the_video(self):
        pattern("in.mkv", "-c:v mjpeg -strict unofficial", rate="1", frames=5)
        self.assertEqual(self.read("in.mkv")["n_clip_frames"], 5)

    def test_default_track_is_the_one_that_a_player_shows(self):
        pattern("a.y4m", size="96x64")
        pattern("b.y4m")
        for name in "in.mkv", "in.mp4":
            for default, width in (0, 96), (1, 64):
                ffmpeg(f"-i a.y4m -i b.y4m -map 0 -map 1 {LOSSLESS} "
                       f"-disposition:{default} default "
                       f"-disposition:{1 - default} 0 {name}")
                self.assertEqual(self.read(name)["width"], width)
                self.assertEqual(self.read(name, "--track", "0")["width"], 96)

    def test_default_sound_is_the_one_that_a_player_plays(self):
        ffmpeg(f"-i {pattern('a.y4m')} -f lavfi -i sine=r=32000:d=0.4 -f lavfi"
               f" -i sine=r=48000:d=0.4 -map 0 -map 1 -map 2 {LOSSLESS} -c:a "
               "flac -disposition:a:0 0 -disposition:a:1 default in.mkv")
        self.read("in.mkv", out="out.mkv")
        self.assertIn(b"sample_rate=48000", tool(
            "ffprobe", "-v", "error", "-show_streams", "out.mkv"))

    def test_sound_without_a_decoder_is_left_out(self):
        ffmpeg(f"-i {pattern('a.y4m')} -f lavfi -i sine=d=0.4 {LOSSLESS} "
               "-c:a flac in.mkv")
        Path("in.mkv").write_bytes(
            Path("in.mkv").read_bytes().replace(b"A_FLAC", b"A_NONE"))
        result = self.read("in.mkv", out="out.mkv")
        self.assertFalse(result["has_sound"])
        self.assertRegex(result["warnings"][0], "sound is left out.*decoder")


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *words):
        pass


class RangeHandler(QuietHandler):
    def do_GET(self):
        path = Path(self.translate_path(self.path))
        if not path.exists():
            return self.send_error(404)
        data = path.read_bytes()
        start = int(self.headers["Range"].split("=")[1].split("-")[0])
        self.send_response(206)
        self.send_header("Content-Range",
                         f"bytes {start}-{len(data) - 1}/{len(data)}")
        self.send_header("Content-Length", str(len(data) - start))
        self.end_headers()
        self.wfile.write(data[start:])


class FalseRangeHandler(QuietHandler):
    def end_headers(self):
        self.send_header("Accept-Ranges", "bytes")
        super().end_headers()


class GzipHandler(QuietHandler):
    def do_GET(self):
        path = Path(self.translate_path(self.path))
        if not path.exists():
            return self.send_error(404)
        data = gzip.compress(path.read_bytes())
        self.send_response(200)
        self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)


class BreakingHandler(QuietHandler):
    def copyfile(self, source, target):
        data = source.read()
        target.write(data[:len(data) * 2 // 3])


class QuietServer(http.server.ThreadingHTTPServer):
    def handle_error(self, *words):
        """A client may hang up once it has what it needs."""


class Names(Reading):
    def test_awkward_names(self):
        clip = Path(pattern("in.mkv", LOSSLESS)).read_bytes()
        for name in ("a b#1?.mkv", "100%.mkv", "f%04d.mkv", "%20%s%n.mkv",
                     "\xe9t\xe9 ! x.mkv", "c:d.mkv", os.fsdecode(b"\xff.mkv")):
            Path(name).write_bytes(clip)
            for given in (name, Path(name).absolute().as_uri()):
                self.assertEqual(self.read(given)["n_clip_frames"], 12)

    def test_uri_is_not_overwritten(self):
        uri = Path(pattern("in.mkv", LOSSLESS)).absolute().as_uri()
        self.refuses([uri, "in.mkv", "--force"], "in.mkv")

    def test_unknown_protocol(self):
        self.refuses(["nonsense://clip", "o.mp4"], "nonsense://clip", "URIs")

    def serve(self, handler):
        server = QuietServer(("127.0.0.1", 0), functools.partial(
            handler, directory=os.getcwd()))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        env = environment(XDG_CACHE_HOME=os.path.abspath("no/such/folder"))
        return f"http://127.0.0.1:{server.server_port}/", {
            key: value for key, value in env.items()
            if not key.lower().endswith("_proxy")}

    def test_http(self):
        for handler in (QuietHandler, RangeHandler, FalseRangeHandler,
                        GzipHandler):
            base, env = self.serve(handler)
            for name, options in (("a b.mp4", LOSSLESS), ("in.mkv", LOSSLESS),
                                  ("in.gif", "-pix_fmt rgb8"), ("in.y4m", "")):
                with self.subTest(name):
                    pattern(name, options, "320x240", rate="25")
                    result = self.read(base + name, env=env)
                    self.assertEqual(result["n_clip_frames"], 12)
            pattern("in.jpg", "-pix_fmt yuvj420p", frames=1)
            self.assertEqual(self.read(base + "in.jpg", env=env)["width"], 64)
            self.refuses([base + "gone.mp4", "o.mp4"], "gone.mp4", "404",
                         env=env)

    def test_download_that_breaks_off(self):
        base, env = self.serve(BreakingHandler)
        pattern("in.mkv", LOSSLESS, "320x240")
        self.refuses([base + "in.mkv", "o.mp4"], "in.mkv", "Cannot read",
                     env=env)

    def test_uris_that_gstreamer_reads(self):
        base, env = self.serve(QuietHandler)
        ffmpeg(f"-i {pattern('in.y4m', frames=60)} -f lavfi -i sine=d=2 "
               f"{LOSSLESS} in.m3u8")
        pattern("in.mkv", LOSSLESS, frames=60)
        for uri, has_sound in ((base + "in.m3u8", True),
                               (f"pushfile://{os.getcwd()}/in.mkv", False)):
            result = self.read(uri, "--start", "0.49", "--stop", "1.49",
                               out="out.mkv", env=env)
            self.assertEqual((result["n_clip_frames"], result["has_sound"]),
                             (30, has_sound))
        self.refuses([f"pushfile://{os.getcwd()}/gone.mkv", "o.mp4"],
                     "gone.mkv", "No such file")
        os.remove("in0.ts")
        self.refuses(["in.m3u8", "o.mp4"], "in.m3u8", "No such file", "in0.ts")
        os.rename("in.m3u8", "list")
        self.refuses(["list", "o.mp4"], "ends in .m3u8")


class Window(Reading):
    def test_start_and_stop_are_exact(self):
        for name, options in (
                ("in.mp4", "-c:v libx264 -g 50 -bf 2"), ("in.y4m", ""),
                ("in.mkv", "-c:v libx264 -g 50"), ("in.avi", "-c:v mpeg4"),
                ("in.ts", "-c:v libx264 -g 50")):
            whole = frames(pattern(name, options, frames=480))
            for start, stop, first, count in ((0.1, 0.5, 3, 12),
                                              (14.21, 15, 427, 23)):
                with self.subTest(name, start=start):
                    result = self.read(name, "--no-trim", "--start",
                                       str(start), "--stop", str(stop))
                    self.assertEqual(result["n_clip_frames"], count)
                    self.assertEqual(result["window_start"], start)
                    self.assertEqual(frames("out.y4m")[0], whole[first])

    def test_pipe(self):
        clip = Path(pattern("in.mkv", LOSSLESS, frames=90)).read_bytes()
        result = self.read("/dev/stdin", "--start", "2", feed=clip)
        self.assertEqual(result["n_clip_frames"], 30)
        self.assertEqual(frames("out.y4m")[0], frames("in.mkv")[60])

    def test_stop_overrides_the_default_length(self):
        result = self.read(pattern("in.mkv", LOSSLESS, rate="5", frames=70),
                           "--stop", "12")
        self.assertEqual((result["n_clip_frames"], result["warnings"]),
                         (60, []))

    def test_empty_windows(self):
        for name in (pattern("in.mkv", LOSSLESS), pattern("in.y4m")):
            for start in ("0.5", "60"):
                self.refuses([name, "o.mp4", "--start", start], "ends before")
            self.refuses([name, "o.mp4", "--start=0.11", "--stop=0.12"],
                         "No frame begins")
        self.refuses(["in.y4m", "o.mp4", "--start=2", "--stop=1"],
                     "must come before", status=2)

    def long_clip(self, name, seconds, good):
        """A camera that wanders, but for 12 s from @good on.

        It does not see the counter, whose digits would pass for subjects.
        """
        ffmpeg(f"-f lavfi -i testsrc=s=128x96:r=10:d={seconds} -vf",
               f"crop=64:40:32+if(between(t\\,{good}\\,{good + 12})\\,0\\,"
               "30*sin(t/1.3)):56", *LOSSLESS.split(), "-g", "10",
               "-pix_fmt", "yuv420p", name)
        return name

    def test_best_window_of_a_long_file(self):
        for seconds, good in ((40, 21), (200, 141)):
            name = self.long_clip("in.mp4", seconds, good)
            result = self.read(name)
            start, stop = result["window_start"], result["window_stop"]
            self.assertAlmostEqual(stop - start, 10)
            self.assertTrue(good - 0.5 <= start <= good + 2.5, start)
            self.assertEqual(result["warnings"], [])
            self.assertEqual(
                frames("out.y4m")[0], frames(name)[round(start * 10)])
        out, _ = self.vloop(name, "out.y4m", "--force")
        self.assertIn(f"Used {start:.2f} to {stop:.2f} s", out)

    def busy_window(self, *words):
        """The seconds that are taken of 14 s of traffic."""
        if not Path("in.y4m").exists():
            scene("in.y4m", "scene=still subjects=traffic", 420, (128, 72))
        result = self.read("in.y4m", *words)
        return round(result["window_stop"] - result["window_start"]), result

    def test_traffic_gets_a_longer_window_unless_it_is_limited(self):
        self.assertEqual(self.busy_window()[0], 14)
        self.assertEqual(self.busy_window("--capture-duration", "6s")[0], 6)

    def test_a_plan_keeps_the_window_of_its_version(self):
        shutil.copy(Path(__file__).parents[2] / "files/loop-1.vloop", "old")
        self.assertEqual(self.busy_window("--plan", "old")[0], 10)
        self.busy_window("--plan", "new")
        seconds, result = self.busy_window("--plan", "new")
        self.assertEqual((seconds, result["is_plan_loaded"]), (14, True))

    def test_long_loop_is_kept_whole(self):
        ffmpeg("-f lavfi -i", "nullsrc=s=64x48:r=10:d=13,geq=cb=128:cr=128:"
               "lum=128+60*sin(X/5+Y/7+2*PI*N/130)+30*sin(X*Y/40)",
               *LOSSLESS.split(), "in.mkv")
        self.assertEqual(self.read("in.mkv")["n_clip_frames"], 130)


if __name__ == "__main__":
    main()
