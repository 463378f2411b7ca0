# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop play --clock ptp, in a network namespace that leads nowhere."""

import re
import subprocess
import sys
from pathlib import Path

import harness
import shows
from shows import QUICK, clip

HERE = Path(__file__).resolve().parent
UNIT = HERE.parents[2] / "data/vloop-play.service.in"
ADDRESS = "192.0.2.1"
UNSHARE = ("unshare", "--user", "--map-root-user", "--net")


def children(pid):
    return [int(child) for path in Path(f"/proc/{pid}/task").glob("*/children")
            for child in path.read_text().split()]


class Ptp(shows.InStep):
    def setUp(self):
        super().setUp()
        self.require_programs("ip", "nsenter", "setpriv", "unshare")
        if subprocess.run(
                [*UNSHARE, "ip", "link", "add", "type", "veth"]).returncode:
            self.skipTest("this system allows no network namespaces")
        holder = self.start(*UNSHARE[1:], "sh", "-c", "echo; read line",
                            program=UNSHARE[0], stdin=subprocess.PIPE)
        self.assertEqual(holder.stdout.readline(), b"\n")
        self.inside = ("nsenter", "--target", str(holder.pid), "--user",
                       "--net", "--preserve-credentials")
        self.words = clip("a.y4m", period=59, frames=130), *QUICK

    def bring_network_up(self):
        for command in ("link add name near type veth peer name far",
                        f"address add {ADDRESS}/24 dev near",
                        "link set far up", "link set near up",
                        "route add default dev near"):
            harness.tool(*self.inside, "ip", *command.split())

    def start_master(self, domain=0, ahead=0):
        return self.start(*self.inside[1:], sys.executable, HERE / "ptp.py",
                          ADDRESS, str(domain), str(ahead),
                          program=self.inside[0])

    def follow(self, clock="ptp", capabilities=None):
        """Plays with no more privileges than the unit has."""
        names = capabilities or re.findall(
            r"^AmbientCapabilities=CAP_(\w+)$", UNIT.read_text(), re.M)
        given = ",".join(["-all", *("+" + name.lower() for name in names)])
        return self.start_playing(
            *self.words, "--clock", clock,
            inside=(*self.inside, "setpriv", "--no-new-privs", "--securebits",
                    "+noroot", "--inh-caps", given, "--ambient-caps", given))

    def assert_moves(self, show):
        show.until(lambda: len(set(show.next_frames(5))) == 5)

    def assert_falls_into_step(self, show, n_starts=2):
        show.hear("Showing", n_starts)
        self.assert_in_step(
            show, self.start_playing(*self.words, "--clock", "system"))

    def test_master_answers_late(self):
        self.bring_network_up()
        show = self.follow("ptp://5")
        show.hear("does not answer yet")
        self.assert_moves(show)
        self.start_master(5)
        self.assert_falls_into_step(show)

    def test_network_comes_up_late(self):
        show = self.follow()
        self.assert_moves(show)
        self.bring_network_up()
        self.start_master()
        self.assert_falls_into_step(show)
        self.assertEqual(show.said("helper"), [])

    def test_network_goes_away_and_returns(self):
        self.bring_network_up()
        show = self.follow()
        master = self.start_master(ahead=-3600)
        show.hear("Showing", 2)

        # GStreamer's helper aborts when it cannot answer the master.
        before = children(show.process.pid)
        harness.tool(*self.inside, *"ip route del default".split())
        show.until(lambda: children(show.process.pid) != before)
        self.assert_moves(show)
        master.kill()
        harness.tool(*self.inside, *"ip route add default dev near".split())
        self.start_master()
        self.assert_falls_into_step(show, 3)

    def test_without_the_ports_it_plays_and_says_so(self):
        self.bring_network_up()
        show = self.follow(capabilities=["LEASE"])
        show.hear("PTP helper cannot be started")
        self.assert_moves(show)
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=4)
