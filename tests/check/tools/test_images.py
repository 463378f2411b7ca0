# SPDX-License-Identifier: LGPL-2.1-or-later
"""Photos, Motion Photos, animations, and images as masks."""

import itertools
import struct
from pathlib import Path

from harness import (LOSSLESS, Reading, as_rgb, difference, ffmpeg, frames,
                     main, pattern, tool)


def box(kind, content):
    return struct.pack(">I", len(content) + 8) + kind + content


def segment(marker, content):
    return struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content


def flat_jpeg(values, adobe_transform):
    """16 by 16 pixels of one colour, with a component for each value."""
    numbers = range(1, len(values) + 1)
    # Every size of a DC difference has a code of 4 bits, and 0 ends a block.
    tables = (bytes([0, 0, 0, 0, 9] + [0] * 12) + bytes(range(9))
              + bytes([0x10, 1] + [0] * 15 + [0]))
    bits = ""
    for step in [value - 128 for value in values] + [0] * 3 * len(values):
        size = abs(step).bit_length()
        code = step if step > 0 else step + (1 << size) - 1
        bits += f"{size:04b}" + (f"{code:0{size}b}" if size else "") + "0"
    bits += "1" * (-len(bits) % 8)
    return b"".join((
        b"\xff\xd8", segment(0xEE, b"Adobe\0d\0\0\0\0" + adobe_transform),
        segment(0xDB, bytes([0] + [8] * 64)),
        segment(0xC0, struct.pack(">BHHB", 8, 16, 16, len(values))
                + b"".join(bytes([n, 0x11, 0]) for n in numbers)),
        segment(0xC4, tables),
        segment(0xDA, bytes([len(values)])
                + b"".join(bytes([n, 0]) for n in numbers) + b"\0\x3f\0"),
        int(bits, 2).to_bytes(len(bits) // 8, "big").replace(
            b"\xff", b"\xff\0"), b"\xff\xd9"))


def jpeg(name="still.jpg", size="64x48"):
    return Path(pattern(name, "-pix_fmt yuvj420p -q:v 1", size,
                        frames=1)).read_bytes()


class Photos(Reading):
    def test_cmyk_and_rgb_jpeg(self):
        # Adobe stores inks inverted: 255 is none.
        for values, transform, colour in (
                ((200, 110, 40, 255), b"\0", (200, 110, 40)),
                ((200, 110, 40, 128), b"\0", (100, 55, 20)),
                ((55, 128, 128, 255), b"\2", (200, 200, 200)),
                ((200, 110, 40), b"\0", (200, 110, 40))):
            with self.subTest(values):
                Path("in.jpg").write_bytes(flat_jpeg(values, transform))
                self.read("in.jpg", out="out.mkv")
                self.assertLess(difference(as_rgb("out.mkv")[:3], colour), 4)

    def test_gain_map_is_not_a_second_frame(self):
        Path("in.jpg").write_bytes(jpeg() + jpeg("map.jpg", "16x12"))
        self.assertEqual(self.read("in.jpg")["n_clip_frames"], 1)
        Path("in.mjpeg").write_bytes(jpeg() * 3)
        self.assertEqual(
            self.read("in.mjpeg", "--no-trim")["n_clip_frames"], 3)

    def test_jpeg_has_the_pixels_that_saved_plans_were_made_from(self):
        for layout in "yuvj420p", "yuvj422p":
            pattern("in.avi", f"-c:v mjpeg -pix_fmt {layout}")
            self.assertEqual(*(
                tool(*f"gst-launch-1.0 -q {source} ! fdsink".split())
                for source in (
                    "vloopclipsrc location=in.avi",
                    "filesrc location=in.avi ! avidemux ! jpegdec")))

    def test_damaged_image_is_named(self):
        for extension in "png", "jpg":
            ffmpeg(f"-i {pattern('in.y4m')} %d.{extension}")
            path = Path(f"7.{extension}")
            path.write_bytes(path.read_bytes()[:path.stat().st_size * 2 // 3])
            for name in path.name, f"%d.{extension}":
                self.refuses([name, "o.mp4"], path.name, "cannot be decoded")


class MotionPhotos(Reading):
    def layouts(self, movie):
        gain_map = jpeg("map.jpg", "16x12")
        heif = box(b"ftyp", b"heic\0\0\0\0mif1heic") + box(
            b"meta", bytes(4)) + box(b"mdat", bytes(300))
        return {
            "google.jpg": jpeg() + movie,
            "hdr.jpg": jpeg() + gain_map + movie,
            "samsung.jpg": jpeg() + b"MotionPhoto_Data" + movie
            + b"SEFH" + bytes(24) + b"SEFT",
            "in.heic": heif + box(b"mpvd", movie),
            "in.avif": Path(pattern("still.avif", "-cpu-used 8", frames=1))
            .read_bytes() + box(b"mpvd", movie),
        }

    def test_the_video_is_read(self):
        movie = Path(pattern("in.mp4", LOSSLESS, "96x64")).read_bytes()
        for name, data in self.layouts(movie).items():
            with self.subTest(name):
                Path(name).write_bytes(data)
                self.assertEqual(self.read(name)["n_clip_frames"], 12)
                self.assertEqual(frames("out.y4m")[0], frames("in.mp4")[0])
                if not name.endswith("jpg"):
                    self.assertEqual(self.read("/dev/stdin", feed=data)[
                        "n_clip_frames"], 12)
                Path(name).write_bytes(data[:-len(movie) // 2])
                self.refuses([name, "o.mp4"], "truncated")

    def test_of_two_tracks_the_video_is_read(self):
        tracks = (pattern("video.mp4", LOSSLESS),
                  pattern("stills.mp4", LOSSLESS, "128x96", "5", 2))
        for first, second in tracks, tracks[::-1]:
            ffmpeg(f"-i {first} -i {second} -map 0 -map 1 -c copy both.mp4")
            Path("in.jpg").write_bytes(jpeg() + Path("both.mp4").read_bytes())
            self.assertEqual(self.read("in.jpg")["n_clip_frames"], 12)
        self.assertEqual(self.read("in.jpg", "--track=0")["width"], 128)

    def test_a_damaged_video_is_refused(self):
        movie = Path(pattern("in.mp4", LOSSLESS)).read_bytes()
        index = movie.index(b"moov") + 4
        Path("in.jpg").write_bytes(
            jpeg() + movie[:index] + bytes(len(movie) - index))
        self.refuses(["in.jpg", "o.mp4"], "in.jpg: ")

    def test_without_its_video_it_is_a_still(self):
        xmp = segment(0xE1, b"http://ns.adobe.com/xap/1.0/\0"
                      b'GCamera:MicroVideoOffset="500" \0\0\0\x10ftyp')
        Path("in.jpg").write_bytes(jpeg()[:2] + xmp + jpeg()[2:])
        self.assertEqual(self.read("in.jpg")["n_clip_frames"], 1)
        Path("in.heic").write_bytes(self.layouts(b"")["in.heic"])
        self.refuses(["in.heic", "o.mp4"], "holds no video")


class LivePhotos(Reading):
    UUID = "0A1B2C3D-4E5F-4061-8273-8495A6B7C8D9"

    def setUp(self):
        super().setUp()
        note = b"Apple iOS\0\0\1MM" + struct.pack(
            ">HHHIII", 1, 0x11, 2, 37, 32, 0) + self.UUID.encode() + b"\0"
        exif = b"Exif\0\0MM\0*" + struct.pack(
            ">IHHHIII HHHIII", 8, 1, 0x8769, 4, 1, 26, 0,
            1, 0x927C, 7, len(note), 44, 0) + note
        Path("in.JPG").write_bytes(
            jpeg()[:2] + segment(0xE1, exif) + jpeg()[2:])
        Path("in.heic").write_bytes(
            box(b"ftyp", b"heic\0\0\0\0mif1heic") + box(b"meta", bytes(4))
            + box(b"mdat", exif))

    def video(self, name, identifier):
        return Path(pattern(
            name, f"{LOSSLESS} -movflags use_metadata_tags -metadata "
            f"com.apple.quicktime.content.identifier={identifier}"))

    def test_the_still_stands_for_its_video(self):
        for name in "in.MOV", "in.mov":
            video = self.video(name, self.UUID)
            for still in "in.JPG", "in.heic":
                self.read(still)
                self.assertEqual(frames("out.y4m")[:12], frames(video))
            self.refuses(["in.JPG", name, "--force"], "never overwritten")
            video.unlink()

    def test_another_video_of_its_name_is_not_read(self):
        self.video("in.MOV", self.UUID[::-1])
        self.assertEqual(self.read("in.JPG")["n_clip_frames"], 1)

    def test_a_damaged_video_is_named(self):
        video = self.video("in.MOV", self.UUID)
        video.write_bytes(video.read_bytes()[:video.stat().st_size // 2])
        self.refuses(["in.JPG", "o.mp4"], "truncated", '"in.MOV"')


class Animations(Reading):
    FORMATS = {"in.gif": "-pix_fmt rgb8", "in.png": "-pix_fmt rgb24 -f apng",
               "in.webp": "-c:v libwebp_anim -lossless 1 -pix_fmt bgra",
               "in.jxl": None}

    def test_every_frame_is_read(self):
        source = pattern("in.y4m", size="320x240", rate="20")
        for name, options in self.FORMATS.items():
            with self.subTest(name):
                if options:
                    ffmpeg(f"-i {source} {options} {name}")
                else:
                    ffmpeg(f"-i {source} in.gif")
                    tool("cjxl", "--quiet", "-d", "0", "in.gif", name)
                data = Path(name).read_bytes()
                for result in (self.read("/dev/stdin", feed=data),
                               self.read(name, "--start", "0")):
                    self.assertEqual(result["n_clip_frames"], 12)
                    self.assert_rate(result, 20)
                self.assert_looks_like(source, 10)
                Path(name).write_bytes(data[:-60])
                self.refuses([name, "o.mp4"], "truncated")

    def test_each_frame_lasts_for_its_delay(self):
        for delays, step in (((100, 10, 10), 10), ((10, 100), 10),
                             ((4,) * 11 + (200,), 4), ((150,) + (3,) * 11, 3),
                             ((10,) * 7 + (20,), 10), ((10, 30) * 6, 10),
                             ((10, 15, 10, 25), 5)):
            with self.subTest(delays):
                pattern("in.gif", "-pix_fmt rgb8", rate="10",
                        frames=len(delays))
                start, *parts = Path("in.gif").read_bytes().split(b"!\xf9\4")
                Path("in.gif").write_bytes(start + b"".join(
                    b"!\xf9\4" + part[:1] + struct.pack("<H", delay) + part[3:]
                    for part, delay in zip(parts, delays, strict=True)))
                result = self.read("in.gif", "--no-trim", "--subjects=off")
                self.assert_rate(result, 100 / step, 1)
                self.assertEqual(
                    [step * len(list(run)) for _, run in itertools.groupby(
                        frames("out.y4m")[:result["n_clip_frames"]])],
                    list(delays))

    def test_loop_that_rests_keeps_its_subject(self):
        ball = "lt(hypot(X-48-30*cos(2*PI*N/12),Y-32-18*sin(2*PI*N/12)),9)"
        ffmpeg("-f lavfi -i", "color=s=96x64:r=25,format=gbrp,"
               f"geq='255*{ball}':99:99",
               *"-frames:v 12 -final_delay 200 in.gif".split())
        result = self.json("in.gif", "out.y4m")
        self.assertEqual((result["n_frames"], result["subjects"]), (61, []))
        self.assertEqual(len(set(frames("out.y4m"))), 12)

    def test_transparency_of_an_avif_gives_a_warning(self):
        ffmpeg(f"-i {pattern('in.y4m')} -map 0 -map 0 -filter:v:1 format=gray "
               "-usage realtime -cpu-used 8 in.avif")
        result = self.read("in.avif", "--no-trim")
        self.assertEqual(result["n_clip_frames"], 12)
        self.assertIn("transparency", result["warnings"][0])

    def test_our_own_webp(self):
        self.require_features("webp")
        made = self.read(pattern("in.y4m"), out="loop.webp")
        result = self.read("loop.webp", "--no-trim")
        self.assertEqual(result["n_clip_frames"], made["n_frames"])
        self.assert_rate(result, 30)


class Masks(Reading):
    def test_formats_that_gdk_pixbuf_lacks(self):
        def loop(mask):
            self.vloop("in.y4m", "out.y4m", "--force", "--mask", mask)
            return frames("out.y4m")

        pattern("in.y4m", frames=40)
        ffmpeg("-f lavfi -i", r"nullsrc=64x48,format=gray,geq=255*gte(X\,32)",
               "-frames:v", "1", "mask.png")
        expected = loop("mask.png")
        for name, options in (("mask.webp", "-lossless 1 -pix_fmt bgra"),
                              ("mask.avif", "-crf 0 -pix_fmt yuv420p"),
                              ("mask.qoi", "")):
            with self.subTest(name):
                ffmpeg(f"-i mask.png {options} {name}")
                self.assertEqual(loop(name), expected)


if __name__ == "__main__":
    main()
