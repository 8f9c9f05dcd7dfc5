#!/usr/bin/env bash
# Installs the last commit from git, which builds it with the root install alone, and tries it.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1

bash "$project/test/package/install-and-try.sh" "git+file://$project"

# The tarball was built beside all development packages. A difference means that the build needs one
# of them, and that a type may have become `any` without it.
if [ -z "$(git -C "$project" status --porcelain)" ]; then
  tar -xzf "$tarball"
  diff -r package node_modules/json-policy
fi
