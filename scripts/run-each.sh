#!/usr/bin/env bash
# Runs a script once for each name, and prints each run's output in one piece when the run ends.
# Arguments: how many run at a time, the script, and the names. It fails at the end if any run failed.
set -euo pipefail

run_one() {
  local output status=0
  output=$(mktemp)
  bash "$1" "$2" >"$output" 2>&1 </dev/null || status=1
  flock "$1" cat "$output"
  rm "$output"
  return $status
}
export -f run_one

printf '%s\n' "${@:3}" | xargs -n 1 -P "$1" bash -c 'run_one "$@"' run_one "$2"
