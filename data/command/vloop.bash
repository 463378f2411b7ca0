# Completion for vloop. Its commands, options and choices are read from --help-all.
# shellcheck shell=bash

_vloop_offer() {
  mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_vloop() {
  local program=$1 word=$2 before=$3 help commands i
  local -a command=()

  # Bash splits --option=value at the sign.
  if [[ $word == = ]]; then
    word=
  elif [[ $before == = ]]; then
    before=${COMP_WORDS[COMP_CWORD - 2]}
  fi

  help=$(LC_ALL=C "$program" --help-all 2>/dev/null)
  commands=$(sed -nE 's/^  vloop ([a-z]+) [A-Z].*/\1/p' <<<"$help")
  if ((COMP_CWORD > 1)) && grep -qxF -- "${COMP_WORDS[1]}" <<<"$commands"; then
    command=("${COMP_WORDS[1]}")
    # Each mode has its own options. One that is still being typed is left out.
    for ((i = 2; i < COMP_CWORD - 1; i++)); do
      [[ ${COMP_WORDS[i]} == --mode ]] || continue
      [[ ${COMP_WORDS[i + 1]} == = ]] && ((i++))
      ((i + 1 < COMP_CWORD)) && command=("${command[0]}" --mode "${COMP_WORDS[i + 1]}")
    done
    help=$(LC_ALL=C "$program" "${command[@]}" --help-all 2>/dev/null)
  fi

  COMPREPLY=()
  if [[ $word == -* ]]; then
    _vloop_offer "$(sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p' <<<"$help")" "$word"
  elif [[ $before == --mode ]]; then
    _vloop_offer "$(sed -nE 's/^  --mode=M +([a-z]+) \(the default\)(.*) or ([a-z]+);.*/\1\2 \3/p' <<<"$help" |
      tr -d ,)" "$word"
  elif [[ $before == --* ]]; then
    _vloop_offer "$(grep -F -- "  $before=" <<<"$help" |
      sed -nE 's/.*: ([a-z0-9-]+(, [a-z0-9-]+)+) \(default.*/\1/p' | tr -d ,)" "$word"
  elif ((COMP_CWORD == 1)); then
    _vloop_offer "$commands" "$word"
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
  fi
}

complete -o default -o filenames -F _vloop vloop
