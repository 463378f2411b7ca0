#!/usr/bin/env bash
# Runs a gst-check program so that it prints nothing but TAP.
set -o pipefail
CK_TAP_LOG_FILE_NAME=- CK_VERBOSITY=silent "$@" |
  sed -E '/^(ok |not ok |1\.\.)/!s/^/# /'
