#!/usr/bin/env bash
# Builds Kubernetes, Helm, etcd and DNS from source, once, and prints their folder.
set -euo pipefail
cd "$(dirname "$0")/programs"

key=$(cat go.mod go.sum ./*/*.go | sha256sum | cut -c1-12)
out=${XDG_CACHE_HOME:-$HOME/.cache}/pce-operator/programs-$key
mkdir -p "$out"
exec 9>"$out/lock"
flock 9

if [[ ! -e $out/complete ]]; then
  echo "building the cluster's programs in $out; a cold build takes about 20 minutes" >&2
  version=$(go list -m -f '{{.Version}}' k8s.io/kubernetes)
  IFS=. read -r major minor _ <<<"${version#v}"
  stamp=k8s.io/component-base/version
  export CGO_ENABLED=0
  go build -o "$out/etcd" -ldflags '-s -w' go.etcd.io/etcd/server/v3
  go build -o "$out/" \
    -ldflags "-s -w -X $stamp.gitVersion=$version -X $stamp.gitMajor=$major -X $stamp.gitMinor=$minor" \
    k8s.io/kubernetes/cmd/{kube-apiserver,kube-controller-manager,kube-scheduler,kubelet,kube-proxy,kubectl} \
    helm.sh/helm/v4/cmd/helm ./dns ./pause
  touch "$out/complete"
fi
echo "$out"
