# SPDX-License-Identifier: LGPL-2.1-or-later
"""What ffmpeg commonly writes is read as ffmpeg reads it.

Containers, codecs and pixel formats are crossed with ranges, and containers
and codecs with timings and shapes. VLOOP_CROSSED is "all", or the seed of a
sample.
"""

import array
import json
import math
import os
import random
from fractions import Fraction

from harness import UNCHANGED, Case, ffmpeg, main, probe, tool

SAMPLE_SIZE = 36
SIZE = (256, 128)
SECONDS = 1.6
RATE = 48000
BEEP_AT = 0.9
COLOURS = ("c86e28", "1ebe28", "141414", "ebebeb")

YUV = "yuv420p yuv422p yuv444p"
DEEP = "yuv420p10le yuv422p10le yuv444p10le"
# Options, and pixel formats. The first is the usual one.
CODECS = {
    "h264": ("libx264 -preset veryfast", f"{YUV} yuvj420p {DEEP} gray"),
    "h264rgb": ("libx264rgb -preset veryfast", "rgb24"),
    "hevc": ("libx265 -preset ultrafast -x265-params log-level=none",
             "yuv420p yuv444p yuv420p10le yuv422p10le yuv420p12le gbrp gray"),
    "vp8": ("libvpx -deadline realtime -b:v 2M -auto-alt-ref 0",
            "yuv420p yuva420p"),
    "vp9": ("libvpx-vp9 -deadline realtime",
            f"{YUV} yuv440p yuva420p yuv420p10le gbrp"),
    "av1": ("libaom-av1 -usage realtime -cpu-used 8",
            "yuv420p yuv444p yuv420p10le"),
    "mpeg1": ("mpeg1video -q:v 2", "yuv420p"),
    "mpeg2": ("mpeg2video -q:v 2 -bf 2", "yuv420p yuv422p"),
    "mpeg4": ("mpeg4 -q:v 2 -bf 2", "yuv420p"),
    "wmv2": ("wmv2 -q:v 2", "yuv420p"),
    "flv1": ("flv -q:v 2", "yuv420p"),
    "theora": ("libtheora -q:v 9", YUV),
    "mjpeg": ("mjpeg -q:v 2 -strict -1", "yuvj420p yuvj422p yuvj444p yuv420p"),
    "prores": ("prores_ks", "yuv422p10le yuv444p10le yuva444p10le"),
    "dnxhr": ("dnxhd -profile:v dnxhr_sq", "yuv422p"),
    "cineform": ("cfhd", "yuv422p10le gbrp12le"),
    "hap": ("hap", "rgba"),
    "hapq": ("hap -format hap_q", "rgba"),
    "ffv1": ("ffv1", "yuv420p yuv410p yuv411p yuva444p yuv420p9le yuv444p16le"
             " gray16le bgr0 bgra gbrp10le gbrp16le"),
    "utvideo": ("utvideo", f"{YUV} gbrp gbrap"),
    "huffyuv": ("huffyuv", "yuv422p rgb24"),
    "qtrle": ("qtrle", "rgb24 argb rgb555be"),
    "v210": ("v210", "yuv422p10le"),
    "raw": ("rawvideo", "uyvy422 yuyv422"),
    "dib": ("rawvideo", "bgr24 yuv420p nv12"),
    "y4m": ("wrapped_avframe -strict -1",
            f"{YUV} yuv411p gray gray12le {DEEP} yuv420p16le yuva444p"),
    "png": ("png", "rgb24 rgba rgb48be rgba64be pal8 gray ya8 gray16be"),
    "apng": ("apng", "rgb24 rgba rgb48be"),
    "gif": ("gif", "rgb8"),
    "bmp": ("bmp", "bgr24 bgra rgb565le pal8"),
    "tiff": ("tiff", "rgb24 rgb48le rgba gray yuv420p"),
    "tga": ("targa", "bgr24 bgra"),
    "ppm": ("ppm", "rgb24 rgb48be"),
    "dpx": ("dpx", "gbrp10le rgb48le"),
    "exr": ("exr", "gbrpf32le"),
    "sgi": ("sgi", "rgb24"),
    "qoi": ("qoi", "rgb24"),
    "jp2": ("jpeg2000", "yuv444p rgb24"),
    "webp": ("libwebp -quality 95", "yuv420p bgra"),
}
# Codecs, and those of the sound.
CONTAINERS = {
    "in.mp4": ("h264 h264rgb hevc vp9 av1 mpeg4", "aac libmp3lame ac3"),
    "in.mov": ("h264 hevc mjpeg prores dnxhr cineform hap hapq qtrle png v210"
               " raw", "aac pcm_s16le pcm_s24le alac"),
    "in.mkv": ("h264 hevc vp9 av1 mpeg2 mjpeg ffv1 utvideo prores",
               "flac libopus aac libvorbis eac3 pcm_f32le"),
    "in.webm": ("vp8 vp9 av1", "libopus libvorbis"),
    "in.avi": ("mpeg4 h264 mjpeg utvideo huffyuv ffv1 hap dib",
               "libmp3lame pcm_s16le pcm_u8"),
    "in.ts": ("h264 hevc mpeg2", "aac mp2 ac3"),
    "in.mpg": ("mpeg1 mpeg2", "mp2"),
    "in.flv": ("h264 flv1", "aac"),
    "in.wmv": ("wmv2", "wmav2"),
    "in.ogv": ("theora", "libvorbis"),
    "in.mxf": ("mpeg2 dnxhr", "pcm_s16le"),
    "in.h264": ("h264", ""),
    "in.y4m": ("y4m", ""),
    "in.gif": ("gif", ""),
    "in.apng": ("apng", ""),
    "in.avif": ("av1", ""),
    "%03d.jpg": ("mjpeg", ""),
    **{f"%03d.{name}": (name, "") for name in
       "png bmp tiff tga ppm dpx exr sgi qoi jp2 webp".split()},
}
# A filter, and options.
RANGES = {
    "untagged": ("null", ""),
    "full": ("scale=out_range=pc", "-color_range pc"),
    "bt709": ("scale=out_color_matrix=bt709,setparams=colorspace=bt709",
              "-colorspace bt709 -color_primaries bt709 -color_trc bt709"),
}
# The rate, a filter, options, and the containers that can hold it.
TIMED = "mp4 mov mkv webm ts flv"
UNEVEN = "-vsync passthrough -enc_time_base:v 1:1000"
TIMINGS = {
    "even": ("30", "null", "", None),
    "ntsc": ("30000/1001", "null", "", f"{TIMED} avi mpg ogv mxf y4m gif"),
    "slow": ("12.5", "null", "", f"{TIMED} avi wmv y4m gif apng avif"),
    "fast": ("120", "null", "", f"{TIMED} avi y4m"),
    "jitter": ("30", "settb=1/1000,setpts=PTS+9*sin(N*2)", UNEVEN, TIMED),
    "drift": ("30", "settb=1/1000,setpts=PTS*1.025", UNEVEN, TIMED),
    "dropped": ("30", "select=(n-5)*(n-6)*(n-19)*(n-23)*(n-40)",
                "-vsync passthrough", f"{TIMED} avi gif apng"),
    "late": ("30", "null", "-output_ts_offset 20", TIMED),
    "cut": ("30", "null", "", "mp4 mov"),
}
SHAPES = {
    "square": ("null", "", None),
    "wide": ("setsar=4/3", "", "mp4 mov mkv webm avi ts y4m"),
    "overruled": ("setsar=4/3", "-aspect 3:2", "mp4 mov mkv"),
    "turned": ("setsar=4/3", None, "mp4 mov"),
}
# These have a list of rates, and a clock no finer.
FIXED_RATE = ("mpeg1", "mpeg2")
EVEN_ONLY = ("slow", "fast", "jitter", "drift")


def holds(name, extensions):
    return extensions is None or name.split(".")[1] in extensions.split()


def list_cases():
    """A file's name, codec, pixel format, range, timing and shape."""
    for name, (codecs, _) in CONTAINERS.items():
        for codec in codecs.split():
            formats = CODECS[codec][1].split()
            # ffmpeg cannot read this back from the MP4 that it writes.
            for layout in (one for one in formats
                           if (name, one) != ("in.mp4", "yuv440p")):
                for colours in RANGES if "yu" in layout else ["untagged"]:
                    yield name, codec, layout, colours, "even", "square"
            usual = name, codec, formats[0], "untagged"
            for timing, (*_, extensions) in list(TIMINGS.items())[1:]:
                if holds(name, extensions) and not (
                        codec in FIXED_RATE and timing in EVEN_ONLY):
                    yield *usual, timing, "square"
            for shape, (*_, extensions) in list(SHAPES.items())[1:]:
                if holds(name, extensions):
                    yield *usual, "even", shape


def remux(name, before, after):
    os.rename(name, f"first-{name}")
    ffmpeg(f"{before} -i first-{name} -c copy {after}", name)


def write(name, codec, layout, colours, timing, shape):
    """Four flat colours above a pattern that moves, and one beep."""
    rate, retime, timing_options, _ = TIMINGS[timing]
    width, height = SIZE
    boxes = ",".join(f"drawbox={i * width // 4}:0:{width // 4}:{height // 2}"
                     f":0x{colour}:fill" for i, colour in enumerate(COLOURS))
    # A choice that is the same in every run, and varies between cases.
    chance = random.Random(" ".join((name, codec, layout, colours, timing)))
    sound = chance.choice(CONTAINERS[name][1].split() or [None])
    channels = chance.choice((1, 2, 6) if sound in ("aac", "ac3") else (1, 2))

    ffmpeg(f"-f lavfi -i testsrc=s={width}x{height}:r={rate}:d={SECONDS}",
           *(f"-f lavfi -i aevalsrc=0.5*sin(2*PI*1000*t)*gte(t\\,{BEEP_AT})"
             f":s={RATE}:d={SECONDS} -ac {channels} -c:a {sound}".split()
             if sound else []),
           "-vf", f"{boxes},{retime},{RANGES[colours][0]},format={layout},"
           f"{SHAPES[shape][0]}",
           *f"-c:v {CODECS[codec][0]} {RANGES[colours][1]} {timing_options}"
           .split(), name)
    if timing == "cut":
        remux(name, "-ss 0.4", "")
    if shape == "overruled":
        remux(name, "", SHAPES[shape][1])
    # The option moved in FFmpeg 6.
    elif shape == "turned" and b"-display_rotation" in ffmpeg("-h long"):
        remux(name, "-display_rotation 90", "")
    elif shape == "turned":
        remux(name, "", "-metadata:s:v rotate=90")
    return sound is not None


def reading(name):
    return ["-framerate", "30", "-i", name] if "%" in name else ["-i", name]


def survey(name):
    """When each kind's frames begin, and the shape of the picture."""
    facts = json.loads(tool("ffprobe", "-v", "quiet", "-show_streams",
                            "-show_frames", "-of", "json", *reading(name)))
    times = {kind: [frame.get("best_effort_timestamp_time")
                    for frame in facts["frames"]
                    if frame["media_type"] == kind]
             for kind in ("video", "audio")}
    video, = (stream for stream in facts["streams"] if "width" in stream)
    # The frames that a decoder holds back may come out with no time.
    step = 1 / Fraction(video["r_frame_rate"])
    for i, time in enumerate(times["video"]):
        times["video"][i] = float(
            time or (times["video"][i - 1] + step if i > 0 else 0))
    # With AV1, ffprobe also lists the frames that an edit list leaves out.
    if video["codec_name"] == "av1":
        times["video"] = [time for time in times["video"] if time >= 0]

    pixel = Fraction(video.get("sample_aspect_ratio", "0:1").replace(":", "/"))
    shape = video["width"] * (pixel or 1) / video["height"]
    is_turned = any(data.get("rotation")
                    for data in video.get("side_data_list", []))
    return times, 1 / shape if is_turned else shape


def colours_of(name):
    """Of the first frame, upright, at 4 by 4 places."""
    return ffmpeg("-v quiet", *reading(name), "-frames:v", "1", "-vf",
                  "format=rgb24,scale=12:12:flags=area+full_chroma_inp,"
                  "scale=4:4:flags=neighbor", "-f", "rawvideo", "-")


def describe_sound(data, n_channels):
    """When the beep begins, how long all is, and each channel's level."""
    samples = array.array("f", data)
    peak = max(map(abs, samples))
    start = next(i for i, value in enumerate(samples) if abs(value) > peak / 2)
    channels = [samples[c::n_channels] for c in range(n_channels)]
    return (start // n_channels / RATE, len(channels[0]) / RATE,
            [math.hypot(*channel) / math.sqrt(len(channel))
             for channel in channels])


class Crossed(Case):
    def compare(self, name, *case):
        has_sound = write(name, *case)
        times, shape = survey(name)
        result = self.json(name, "out.mkv", *UNCHANGED, "--no-trim",
                           "--no-equalize", "--stabilize", "off")
        self.assertEqual(result["warnings"], [])
        self.assertEqual(result["has_sound"], has_sound)
        self.assertAlmostEqual(survey("out.mkv")[1] / shape, 1, delta=0.005)
        # ffmpeg overrules this file's tag, and so does not get its colours.
        is_misread = case[:3] == ("vp8", "yuva420p", "bt709")
        self.compare_colours(
            bytes.fromhex("".join(COLOURS)) if is_misread else
            colours_of(name), is_turned=shape < 1)
        self.compare_timing(times["video"], result)
        if has_sound:
            self.compare_sound(name, times, result)

    def compare_colours(self, theirs, is_turned):
        ours = colours_of("out.mkv")
        for place in range(0, 16, 4) if is_turned else range(4):
            for i in range(3 * place, 3 * place + 3):
                self.assertAlmostEqual(ours[i], theirs[i], delta=6,
                                       msg=(place, list(ours), list(theirs)))

    def compare_timing(self, times, result):
        steps = sorted(b - a for a, b in zip(times, times[1:]))
        usual = steps[len(steps) // 2]
        regular = [step for step in steps if step < 1.7 * usual]
        step = sum(regular) / len(regular)
        step *= math.ceil(1 / 66 / step)
        self.assertAlmostEqual(step * Fraction(**result["framerate"]), 1,
                               delta=0.011)
        # A single frame that is missing is not made up for.
        self.assertAlmostEqual(
            result["clip_duration"], times[-1] - times[0] + step,
            delta=step * (0.6 if regular == steps else 1.1))

    def compare_sound(self, name, times, result):
        """Without the solver, which would loop it."""
        tool(*(f"gst-launch-1.0 -q vloopclipsrc name=clip location={name} "
               "clip.video_src ! fakesink clip.audio_src ! audio/x-raw,format="
               "F32LE ! matroskamux ! filesink location=sound.mka").split())
        stream = probe("sound.mka")
        n_channels, first = stream["channels"], float(stream["start_time"])
        ours = describe_sound(
            ffmpeg("-i sound.mka -c copy -f f32le -"), n_channels)
        theirs = describe_sound(
            ffmpeg(f"-v quiet -i {name} -f f32le -"), n_channels)

        # The beep and the end, from the first frame.
        for i in range(2):
            self.assertAlmostEqual(
                ours[i] + first - result["clip_start"],
                theirs[i] + float(times["audio"][0]) - times["video"][0],
                delta=0.002)
        for a, b in zip(ours[2], theirs[2]):
            self.assertAlmostEqual(a, b, delta=0.005)


def add_tests():
    cases = list(list_cases())
    choice = os.environ.get("VLOOP_CROSSED", "1")
    if choice != "all":
        cases = random.Random(int(choice)).sample(cases, SAMPLE_SIZE)
    for case in cases:
        title = "_".join(case).replace("%03d.", "numbered_")
        setattr(Crossed, "test_" + title.removeprefix("in."),
                lambda self, case=case: self.compare(*case))


if __name__ == "__main__":
    add_tests()
    main(jobs=os.cpu_count() if os.environ.get("VLOOP_CROSSED") else 1)
