#!/usr/bin/env bash
# A one-node Kubernetes in namespaces of its own, built from source. See docs/local-cluster.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
state=${PCE_CLUSTER_DIR:-/var/tmp/pce-operator-cluster}
source "$root/hack/cluster/lib.sh"

usage() {
  cat >&2 <<END
usage: $0 COMMAND
  up             start the cluster, load the images and install the chart
  down           stop the cluster and delete everything in it
  load           rebuild the images and load them again
  exec CMD...    run CMD on the node, with kubectl, helm and this project's programs
  router CMD...  the same, in the routers' network
END
  exit 2
}

# Prints the ID of the node's first process, or fails if the cluster is down.
node_pid() {
  local parent
  parent=$(cat "$state/pid" 2>/dev/null) &&
    grep -qsF -- "$state" "/proc/$parent/cmdline" &&
    grep -o '[0-9]\+' "/proc/$parent/task/$parent/children"
}

inside() {
  local pid
  pid=$(node_pid) || die "the cluster is not running: start it with $0 up"
  as_root nsenter --target "$pid" --net --mount --pid --uts env --chdir="$PWD" \
    PATH="$state/image/usr/local/bin:$state/bin:$state/programs:$PATH:/usr/sbin" \
    KUBECONFIG="$state/kubeconfig" KUBECACHEDIR="$state/cache" PCE_CLUSTER_DIR="$state" "$@"
}

load() {
  "$root/hack/cluster/images.sh" "$state"
  for archive in "$state"/archives/*.tar; do
    inside ctr --namespace k8s.io images import "$archive" >/dev/null
  done
}

node_is_ready() {
  node_pid >/dev/null || { cat "$state/logs/node.log" >&2 && die "the node stopped"; }
  [[ -e $state/ready ]]
}

up() {
  node_pid >/dev/null && die "the cluster is already running: use $0 load, or $0 down"
  "$root/hack/cluster/packages.sh"
  local programs
  programs=$("$root/hack/cluster/build-programs.sh")
  down
  mkdir -m 0700 "$state"
  mkdir "$state/logs"
  ln -s "$programs" "$state/programs"
  trap 'echo "the cluster did not come up; see $state/logs, then run $0 down" >&2' EXIT
  as_root setsid --fork bash -c 'umask 022 && echo $$ >"$0/pid" && exec "$@" "$0"' "$state" \
    unshare --net --mount --pid --uts --fork --kill-child --mount-proc \
    "$root/hack/cluster/node.sh" </dev/null >"$state/logs/node.log" 2>&1
  retry 10 node_pid >/dev/null
  retry 180 node_is_ready
  load
  inside helm install pce-operator "$root/charts/pce-operator" \
    --namespace pce-system --create-namespace --wait --timeout 3m --hide-notes >/dev/null
  trap - EXIT
  echo "the cluster is up; try: $0 exec kubectl get pods --all-namespaces"
}

down() {
  local pid
  if pid=$(node_pid); then
    as_root kill -KILL "$pid" # the kernel then ends every process in its PID namespace
    retry 60 test ! -e "/proc/$pid"
  fi
  [[ -e $state ]] || return 0
  [[ -L $state/programs ]] || die "$state was not made by this script: remove it, or set PCE_CLUSTER_DIR"
  # Control groups are the one thing that outlives the namespaces. Those in use refuse to go.
  as_root find /sys/fs/cgroup -depth -type d -path '*/k8s.io*' -delete 2>/dev/null || true
  as_root rm -rf "$state"
}

case ${1:-} in
up | down | load) "$1" ;;
exec) (($# > 1)) || usage; inside "${@:2}" ;;
router) (($# > 1)) || usage; inside ip netns exec routers "${@:2}" ;;
*) usage ;;
esac
