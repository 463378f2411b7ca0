# The inner loops in ORC; kernels.h says what each does.
# SPDX-License-Identifier: LGPL-2.1-or-later

.function vloop_orc_add_row
.dest 2 sum guint16
.source 1 src guint8
.temp 2 wide

convubw wide, src
addw sum, sum, wide


.function vloop_orc_add_ssd
.dest 4 sum guint32
.source 1 a guint8
.source 1 b guint8
.temp 2 wide_a
.temp 2 wide_b
.temp 4 square

convubw wide_a, a
convubw wide_b, b
subw wide_a, wide_a, wide_b
mullw wide_a, wide_a, wide_a
convuwl square, wide_a
addl sum, sum, square


.function vloop_orc_sum_ssd
.accumulator 4 sum guint32
.source 1 a guint8
.source 1 b guint8
.temp 2 wide_a
.temp 2 wide_b
.temp 4 square

convubw wide_a, a
convubw wide_b, b
subw wide_a, wide_a, wide_b
mullw wide_a, wide_a, wide_a
convuwl square, wide_a
accl sum, square


.function vloop_orc_max_difference
.dest 1 most guint8
.source 1 a guint8
.source 1 b guint8
.temp 1 up
.temp 1 down

subusb up, a, b
subusb down, b, a
orb up, up, down
maxub most, most, up


.function vloop_orc_track_range
.dest 1 low guint8
.dest 1 high guint8
.dest 1 rise guint8
.dest 1 fall guint8
.source 1 src guint8
.temp 1 extreme
.temp 1 step

minub extreme, low, src
copyb low, extreme
subb step, src, extreme
maxub rise, rise, step
maxub extreme, high, src
copyb high, extreme
subb step, extreme, src
maxub fall, fall, step


.function vloop_orc_ramp
.dest 2 mix gint16
.source 2 top gint16
.source 2 bottom gint16
.param 2 at
.temp 2 step

subw step, bottom, top
mulhsw step, step, at
shlw step, step, 1
addw mix, top, step


.function vloop_orc_add_layer
.dest 2 mix gint16
.source 1 src guint8
.source 2 top gint16
.source 2 bottom gint16
.param 2 at
.temp 2 weight
.temp 2 wide

subw weight, bottom, top
mulhsw weight, weight, at
shlw weight, weight, 1
addw weight, weight, top
convubw wide, src
shlw wide, wide, 7
mulhsw wide, wide, weight
shlw wide, wide, 1
addw mix, mix, wide


.function vloop_orc_pack
.dest 1 dest guint8
.source 2 mix gint16
.temp 2 sum

addw sum, mix, 32
shrsw sum, sum, 6
convsuswb dest, sum
