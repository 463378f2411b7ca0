#!/usr/bin/env bash
# Runs a gst-check program so that it prints nothing but TAP.
set -o pipefail
# shellcheck disable=SC2086 # It is a command with arguments, or nothing.
set -- ${VLOOP_EMULATOR:-} "$@"
# Under ASan a stale registry is rebuilt in the test's own process, which would
# be blamed for what other plugins leak.
if [[ ${GST_REGISTRY_FORK:-} == no ]]; then
  ASAN_OPTIONS=detect_leaks=0 "$@" --list-tests >/dev/null 2>&1
fi
CK_TAP_LOG_FILE_NAME=- CK_VERBOSITY=silent "$@" |
  sed -E '/^(ok |not ok |1\.\.)/!s/^/# /'
