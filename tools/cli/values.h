/* Reads an option's text as the value of a property.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Fills @value, which has the property's type, or says what was expected. */
typedef gboolean VloopValueParser (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected);

VloopValueParser vloop_parse_choice;
VloopValueParser vloop_parse_time;
VloopValueParser vloop_parse_moment;
VloopValueParser vloop_parse_time_or_all;
VloopValueParser vloop_parse_size;
VloopValueParser vloop_parse_count;
VloopValueParser vloop_parse_number;
VloopValueParser vloop_parse_file;
/* The element judges the entries. The option may be given more than once. */
VloopValueParser vloop_parse_list;

/* The nicks of an enum property, with commas between them. */
gchar *vloop_list_choices (GParamSpec *pspec);
