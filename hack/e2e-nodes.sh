#!/usr/bin/env bash
# Runs the tests that need three nodes and a load balancer. Arguments go to the tests: -test.run NodesDrain.
#
# A cluster that is already running is used and left running. One that this script starts, it stops.
set -euo pipefail
cd "$(dirname "$0")/.."

CGO_ENABLED=0 go test -c -tags e2e,nodes -o bin/e2e-nodes.test ./test/e2e
if ! hack/cluster.sh exec true 2>/dev/null; then
  trap 'hack/cluster.sh down' EXIT
  hack/cluster.sh up --nodes 3
else
  hack/cluster.sh node node3 true
  hack/cluster.sh reinstall
fi

# The release that TestNodesUpgrade begins with.
release=${PCE_CLUSTER_DIR:-/var/tmp/pce-operator-cluster}/release
if [[ ! -e $release/loaded ]]; then
  mkdir -p "$release"
  git archive 2949df2 | tar -x -C "$release"
  hack/cluster.sh load release "$release"
  touch "$release/loaded"
fi
hack/cluster.sh router bin/e2e-nodes.test -test.v -test.parallel 2 -test.timeout 60m -test.run '^TestNodes' "$@"
