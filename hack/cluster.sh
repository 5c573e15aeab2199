#!/usr/bin/env bash
# A Kubernetes of one or three nodes in namespaces of its own, built from source. See docs/local-cluster.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
state=${PCE_CLUSTER_DIR:-/var/tmp/pce-operator-cluster}
source "$root/hack/cluster/lib.sh"

usage() {
  cat >&2 <<END
usage: $0 COMMAND
  up [--nodes 1|3]  start the cluster, load the images and install the chart; three nodes get MetalLB
  down              stop the cluster and delete everything in it
  load [TAG TREE]   rebuild the images and load them again; or the image of another source tree
  reinstall         load the work tree, and restart the operator from its chart
  exec CMD...       run CMD beside the control plane, with kubectl, helm and this project's programs
  node NAME CMD...  the same, on a node
  router CMD...     the same, in the routers' network
END
  exit 2
}

# Prints the ID of the cluster's first process, or fails if the cluster is down.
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
    PATH="$state/image/usr/local/bin:$state/bin:$state/programs:$state/addons:$PATH:/usr/sbin" \
    KUBECONFIG="$state/kubeconfig" KUBECACHEDIR="$state/cache" PCE_CLUSTER_DIR="$state" "$@"
}

on_node() { inside "$root/hack/cluster/on-node.sh" "$@"; }

load() {
  (($# == 0 || $# == 2)) || usage
  "$root/hack/cluster/images.sh" "$state" ${1:+"$1" "$(realpath "$2")"}
  for archive in "$state"/archives/*.tar; do
    [[ $archive -nt $state/loaded ]] || continue
    for name in $(<"$state/node-names"); do
      on_node "$name" ctr --namespace k8s.io images import "$archive" >/dev/null
    done
  done
  touch "$state/loaded"
}

reinstall() {
  load
  # The image has new contents under its old name, so an annotation replaces the pod.
  inside helm upgrade --install pce-operator "$root/charts/pce-operator" --namespace pce-system --create-namespace \
    --set-string "podAnnotations.loaded=$(date +%s)" --force-conflicts --wait --hide-notes >/dev/null
}

# MetalLB's own manifest, with probes that bear a busy machine. Our images have no entry point.
install_metallb() {
  sed -E 's/(timeoutSeconds:) 1$/\1 10/; s/(initialDelaySeconds:) 10$/\1 3/; s|^( *)image: .*/(.*):.*|&\n\1command: [\2]|' \
    "$state/addons/metallb.yaml" | inside kubectl apply --server-side --filename - >/dev/null
  for workload in deployment/controller daemonset/speaker; do
    inside kubectl rollout status --namespace metallb-system --timeout 5m $workload >/dev/null
  done
  retry 120 inside kubectl apply --filename "$root/hack/cluster/config/metallb.yaml" >/dev/null
}

node_is_ready() {
  node_pid >/dev/null || { cat "$state/logs/node.log" >&2 && die "the node stopped"; }
  [[ -e $state/ready ]]
}

up() {
  local names=(node) packages=() programs addons=
  case "$*" in
  '' | '--nodes 1' | --nodes=1) ;;
  '--nodes 3' | --nodes=3) names=(node1 node2 node3) packages=(ipset) ;;
  *) usage ;;
  esac
  node_pid >/dev/null && die "the cluster is already running: use $0 load, or $0 down"
  "$root/hack/cluster/packages.sh" "${packages[@]}"
  programs=$("$root/hack/cluster/build-programs.sh")
  ((${#names[@]} == 1)) || addons=$("$root/hack/cluster/build-addons.sh")
  down
  mkdir -m 0700 "$state"
  mkdir "$state/logs"
  ln -s "$programs" "$state/programs"
  [[ ! $addons ]] || ln -s "$addons" "$state/addons"
  printf '%s\n' "${names[@]}" >"$state/node-names"
  trap 'echo "the cluster did not come up; see $state/logs, then run $0 down" >&2' EXIT
  as_root setsid --fork bash -c 'umask 022 && echo $$ >"$0/pid" && exec "$@" "$0"' "$state" \
    unshare --net --mount --pid --uts --fork --kill-child --mount-proc \
    "$root/hack/cluster/init.sh" </dev/null >"$state/logs/node.log" 2>&1
  retry 60 node_pid >/dev/null
  retry 600 node_is_ready
  load
  [[ ! $addons ]] || install_metallb
  inside helm install pce-operator "$root/charts/pce-operator" \
    --namespace pce-system --create-namespace --wait --timeout 5m --hide-notes >/dev/null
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
up | load) "$@" ;;
down | reinstall) "$1" ;;
exec) (($# > 1)) || usage; inside "${@:2}" ;;
node) (($# > 2)) || usage; on_node "${@:2}" ;;
router) (($# > 1)) || usage; inside ip netns exec routers "${@:2}" ;;
*) usage ;;
esac
