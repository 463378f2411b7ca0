# SPDX-License-Identifier: LGPL-2.1-or-later
"""Loops a clip of I420 frames through the typelib, and prints what it got."""

import sys

import gi

gi.require_version("GstVloop", "1.0")
from gi.repository import GLib, Gst, GstVideo, GstVloop  # noqa: E402

Gst.init(None)
info = GstVideo.VideoInfo.new_from_caps(Gst.Caps.from_string(
    "video/x-raw,format=I420,width=160,height=96,framerate=30/1"))
clip = GstVloop.Clip.new(info, 0)
for pixels in sys.stdin.buffer.read().split(b"FRAME\n")[1:]:
    clip.append_buffer(Gst.Buffer.new_wrapped(pixels), info)
clip.prepare(GstVloop.PrepareParams.new(), None)

params = GstVloop.Params.new()
params.method = GstVloop.Method.BOUNCE
plan = GstVloop.Plan.new(clip, params, None)
scene = GstVloop.Scene.new(clip, plan, 0, None)
frame = scene.get_frame(plan.get_length() - 1)
print(clip.get_n_frames(), plan.get_length())
print(frame.extract_dup(0, frame.get_size()).hex())

try:
    clip.append_buffer(Gst.Buffer.new_wrapped(b"too small"), info)
except GLib.Error as error:
    print(error.code == GstVloop.Error.FORMAT)
