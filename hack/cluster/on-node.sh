#!/usr/bin/env bash
# on-node.sh NODE CMD... runs CMD in a node's namespaces. It is for use inside the cluster.
set -euo pipefail
grep -qxF -- "$1" "$PCE_CLUSTER_DIR/node-names" || { echo "the cluster has no node $1" >&2 && exit 1; }
[[ $1 != node ]] || exec "${@:2}"
parent=$(<"$PCE_CLUSTER_DIR/$1.pid")
exec nsenter --target "$(grep -o '[0-9]\+' "/proc/$parent/task/$parent/children")" --net --mount --pid --uts env --chdir="$PWD" "${@:2}"
