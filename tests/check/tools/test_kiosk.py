# SPDX-License-Identifier: LGPL-2.1-or-later
"""Follows docs/guides/sign.md with stand-ins for apt and systemd."""

import os
import re
import shlex
import socket
import subprocess
import time
from pathlib import Path

import harness
import remotes
import shows
from shows import GREEN, RED, clip, wait_for

SOURCE = Path(__file__).resolve().parents[3]
STAND_INS = """set -e
sudo() { "$@"; }
apt() { echo apt "$@" >> calls; }
dpkg-buildpackage() { echo dpkg-buildpackage "$@" >> calls; }
systemctl() { echo systemctl "$@" >> calls; }
timedatectl() { echo timedatectl "$@" >> calls; }
"""


def zone_of_a_weekday_morning():
    """Local time is on a Monday to Saturday, between 9 and 19 o'clock."""
    return next(f"XXX{-hours:+}" for hours in range(-23, 24)
                if (now := time.gmtime(time.time() + 3600 * hours)).tm_wday < 6
                and 9 <= now.tm_hour < 19)


class Kiosk(shows.Case):
    def run_commands(self, text):
        return subprocess.run(["bash", "-c", STAND_INS + text], check=True,
                              stdout=subprocess.PIPE, text=True).stdout

    def test_the_guide_leads_to_a_scheduled_portrait_sign(self):
        self.require_features("control")
        self.require_programs("curl")
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = str(free.getsockname()[1])
        guide = (SOURCE / "docs/guides/sign.md").read_text()
        guide = guide[guide.index("## From power-on"):]
        guide = re.sub(r"(?<=[ =:])(?=/(etc|srv|run)/)", os.getcwd(), guide)
        *setting_up, checking = re.findall(
            r"```sh\n(.*?)```", guide.replace("8080", port), re.S)
        os.makedirs("etc/default")
        for name, colour in ("lake.mp4", RED), ("advert.mp4", GREEN):
            harness.ffmpeg("-i", clip("a.y4m", colour), "-vf", "transpose",
                           name)
        self.run_commands("".join(setting_up))
        self.assertIn("enable --now vloop-play", Path("calls").read_text())

        drop_in, = Path("etc/systemd/system/vloop-play.service.d").iterdir()
        name, path = re.findall(r"LoadCredential=(\w+):(.*)",
                                drop_in.read_text())[0]
        os.makedirs("run/credentials/vloop-play.service")
        os.symlink(path, f"run/credentials/vloop-play.service/{name}")
        settings = dict(re.findall(
            r"(\w+)=(.*)", Path("etc/default/vloop-play").read_text()))
        show = self.play(*shlex.split(settings["VLOOP_OPTIONS"]), "--",
                         settings["VLOOP_SOURCES"],
                         TZ=zone_of_a_weekday_morning())
        remote = remotes.Remote(f"http://127.0.0.1:{port}/#token=none")
        remote.token = Path(path).read_text().strip()
        show.see(RED)
        self.assertIn('{"healthy":true}', self.run_commands(checking))
        show.see(GREEN)
        wait_for(lambda: len(show.said("Showing .*lake")) == 2)
        self.assertEqual([item["mode"] for item in remote.status()["items"]],
                         ["loop", "plain"])
        self.assertEqual(harness.probe("screen.jpg")["width"], 64)
        show.stop()
        self.assertEqual(show.said("warning"), [])


if __name__ == "__main__":
    harness.main()
