# SPDX-License-Identifier: LGPL-2.1-or-later
"""The formats for the web loop in Chromium."""

import json

from chromium import BROWSER, evaluate
from harness import (FEATURES, LOSSLESS, UNCHANGED, Case, difference, ffmpeg,
                     main, pattern)
from pictures import ANIMATIONS, read

GRAB = """
const grab = picture => {
  const canvas = new OffscreenCanvas(64, 48).getContext("2d");
  canvas.drawImage(picture, 0, 0);
  return [...canvas.getImageData(0, 0, 64, 48).data];
};
"""
# A video that cannot loop never gets to its third start.
PLAY = GRAB + """
const play = async name => {
  const video = document.body.appendChild(document.createElement("video"));
  video.loop = true;
  video.src = URL.createObjectURL(await load(name));
  await new Promise((done, fail) => {
    video.requestVideoFrameCallback(done);
    video.onerror = () => fail(name + ": " + video.error.message);
  });
  const first = grab(video);
  let wraps = 0;
  await new Promise(done => {
    video.onseeked = () => ++wraps == 3 && done();
    video.play();
  });
  await new Promise(done => video.requestVideoFrameCallback(done));
  video.pause();
  return {first, duration: video.duration};
};
return Promise.all(%s.map(play));
"""
DECODE = GRAB + """
const decode = async name => {
  const decoder = new ImageDecoder({
    data: await (await load(name)).arrayBuffer(),
    type: "image/" + name.split(".")[1].replace("apng", "png")});
  await decoder.tracks.ready;
  await decoder.completed;
  const track = decoder.tracks.selectedTrack, ends = [];
  let duration = 0;
  for (let n = 0; n < track.frameCount; n++) {
    const {image} = await decoder.decode({frameIndex: n});
    duration += image.duration / 1e6;
    if (n == 0 || n == track.frameCount - 1) ends.push(grab(image));
  }
  return {ends, duration, n_frames: track.frameCount,
          is_endless: track.repetitionCount == Infinity};
};
return Promise.all(%s.map(decode));
"""


class Browser(Case):
    def setUp(self):
        super().setUp()
        self.require(BROWSER, "chromium")
        # Soft, since decoders spread the chroma in different ways.
        self.clip = read(pattern("in.mp4", f"{LOSSLESS} -vf boxblur=3",
                                 rate="25"))

    def run_on(self, script, names):
        results = evaluate(script % json.dumps(names))
        self.assertIsInstance(results, list, results)
        return zip(names, results)

    def test_videos(self):
        ffmpeg("-i in.mp4 -f lavfi -i sine -shortest -c:v copy sound.mp4")
        names = []
        for codec, extension in [("h264", "mp4"), ("vp9", "webm")] + [
                ("av1", "mp4"), ("av1", "webm")] * ("av1" in FEATURES):
            for clip in "in", "sound":
                names.append(f"{clip}-{codec}.{extension}")
                self.vloop(f"{clip}.mp4", names[-1], "--codec", codec,
                           *UNCHANGED)
        for name, result in self.run_on(PLAY, names):
            with self.subTest(name):
                self.assertAlmostEqual(result["duration"], 22 / 25, delta=0.03)
                self.assertLess(
                    difference(result["first"], self.clip[0].data), 4)

    def test_webm_is_transparent(self):
        pattern("clear.mkv", "-vf format=yuva420p,lut=a=100 -c:v ffv1 "
                             "-pix_fmt yuva420p")
        self.vloop("clear.mkv", "out.webm", *UNCHANGED)
        (_, result), = self.run_on(PLAY, ["out.webm"])
        self.assertLess(difference(result["first"][3::4], [100] * 64 * 48), 2)

    def test_animations(self):
        names = [f"out.{extension}" for extension in ANIMATIONS]
        for name in names:
            self.vloop("in.mp4", name, *UNCHANGED)
        for name, result in self.run_on(DECODE, names):
            with self.subTest(name):
                self.assertTrue(result["is_endless"])
                self.assertEqual(result["n_frames"], 22)
                self.assertAlmostEqual(result["duration"], 22 / 25, 2)
                written = read(name)
                for shown, n in zip(result["ends"], (0, -1)):
                    self.assertLess(difference(shown, written[n].data), 2)


if __name__ == "__main__":
    main()
