# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the names that the plugin offers to programs, one on each line."""

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402


def describe_property(spec):
    access = "".join(letter for letter, flag in (
        ("r", GObject.ParamFlags.READABLE), ("w", GObject.ParamFlags.WRITABLE),
        ("c", Gst.PARAM_CONTROLLABLE)) if spec.flags & flag)
    yield f"property {spec.name} {spec.value_type.name} {access}"
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        for number, value in spec.enum_class.__enum_values__.items():
            yield f"property {spec.name} value {number} {value.value_nick}"


def describe_element(factory):
    element = factory.create()
    kind = element.__gtype__
    for template in factory.get_static_pad_templates():
        yield f"pad {template.name_template} {template.presence.value_nick}"
    for protocol in factory.get_uri_protocols() or []:
        yield f"protocol {protocol}"
    for interface in kind.interfaces:
        yield f"interface {interface.name}"
    for spec in element.list_properties():
        if spec.owner_type.name not in ("GstObject", "GstBin", "GstBaseSrc"):
            yield from describe_property(spec)
    while kind.name not in ("GstBin", "GstElement"):
        yield f"type {kind.name}"
        for number in GObject.signal_list_ids(kind):
            signal = GObject.signal_query(number)
            yield " ".join(["signal", signal.signal_name] + [
                part.name for part in (signal.return_type,
                                       *signal.param_types)])
        kind = kind.parent


Gst.init(None)
for feature in Gst.Registry.get().get_feature_list_by_plugin("vloop"):
    for line in describe_element(feature):
        print(feature.get_name(), line)
