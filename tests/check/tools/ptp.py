# SPDX-License-Identifier: LGPL-2.1-or-later
"""A minimal PTP master (IEEE 1588-2008) that serves the time of day.

usage: ptp.py ADDRESS DOMAIN SECONDS_AHEAD

It sends multicast, so run it only in a network namespace of its own.
"""

import itertools
import select
import socket
import struct
import sys
import time

GROUP = "224.0.1.129"
EVENT_PORT, GENERAL_PORT = 319, 320
SYNC, DELAY_REQ, DELAY_RESP, ANNOUNCE = 0, 1, 9, 11
IDENTITY = bytes(range(1, 9))
LOG_INTERVAL = -1


def main(address, domain, ahead):
    link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    link.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    link.bind(("", EVENT_PORT))
    link.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                    socket.inet_aton(GROUP) + socket.inet_aton(address))
    link.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF,
                    socket.inet_aton(address))

    def send(kind, number, port, rest=b""):
        now = time.time_ns() + int(ahead) * 10**9
        body = struct.pack(">HII", 0, *divmod(now, 10**9)) + rest
        link.sendto(struct.pack(
            ">BBHBxH12x8sHHxb", kind, 2, 34 + len(body), int(domain), 0,
            IDENTITY, 1, number, LOG_INTERVAL) + body, (GROUP, port))

    for number in itertools.count():
        send(ANNOUNCE, number, GENERAL_PORT, struct.pack(
            ">3xBBBHB8sHB", 128, 6, 0x21, 0, 128, IDENTITY, 0, 0x20))
        send(SYNC, number, EVENT_PORT)
        while select.select([link], [], [], 2**LOG_INTERVAL)[0]:
            request = link.recv(1000)
            if request[0] & 15 == DELAY_REQ:
                send(DELAY_RESP, int.from_bytes(request[30:32], "big"),
                     GENERAL_PORT, request[20:30])


if __name__ == "__main__":
    main(*sys.argv[1:])
