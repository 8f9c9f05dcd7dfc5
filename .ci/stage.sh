#!/usr/bin/env bash
# Runs one stage and prints its time, which it also adds to the file in STAGE_TIMES. Argument: its name.
set -euo pipefail
stage=.ci/stages/$1.sh
if [ ! -f "$stage" ]; then
  echo "There is no stage '$1'. The stages are:" $(basename -s .sh .ci/stages/*.sh) >&2
  exit 2
fi

echo "=== $1"
result=passed
TIMEFORMAT="%0lR (CPU: %0lU user, %0lS system)"
exec 3>&1 4>&2
times=$({ time bash -euo pipefail -c "source .ci/needs.sh; source $stage" >&3 2>&4 3>&- 4>&-; } 2>&1) || result=FAILED
printf '%-11s %s in %s\n' "$1" $result "$times" | tee -a "${STAGE_TIMES:-/dev/null}"
[ $result = passed ]
