#!/usr/bin/env bash
# Runs test/e2e on the local cluster. Arguments go to the tests: -test.run Failover.
#
# A cluster that is already running is used and left running. One that this script starts, it stops.
set -euo pipefail
cd "$(dirname "$0")/.."

hack/cluster/packages.sh frr gobgpd
CGO_ENABLED=0 go test -c -tags e2e -o bin/e2e.test ./test/e2e
if hack/cluster.sh exec true 2>/dev/null; then
  hack/cluster.sh reinstall
else
  trap 'hack/cluster.sh down' EXIT
  hack/cluster.sh up
fi
hack/cluster.sh router bin/e2e.test -test.v -test.parallel 2 -test.timeout 30m "$@"
