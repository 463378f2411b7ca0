# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints a session's tags for each file that is named, as a line of JSON."""

import json
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstVloop", "1.0")
from gi.repository import Gst, GstVloop  # noqa: E402


def simplify(value):
    if isinstance(value, Gst.DateTime):
        return value.to_g_date_time().format("%FT%T%z")
    return round(value, 4) if isinstance(value, float) else value


Gst.init(None)
session = GstVloop.Session.new()
for name in sys.argv[1:]:
    session.clear_sources()
    session.add_source(name)
    session.solve(None)
    tags = session.props.tags
    print(json.dumps({tag: simplify(tags.get_value_index(tag, 0)) for tag in
                      map(tags.nth_tag_name, range(tags.n_tags()))}))
