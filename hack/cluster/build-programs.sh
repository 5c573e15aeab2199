#!/usr/bin/env bash
# Builds Kubernetes, Helm, etcd and DNS from source, once, and prints their folder.
set -euo pipefail
source "$(dirname "$0")/lib.sh"

build() {
  echo "building the cluster's programs in $out; a cold build takes about 20 minutes" >&2
  version=$(go list -m -f '{{.Version}}' k8s.io/kubernetes)
  IFS=. read -r major minor _ <<<"${version#v}"
  stamp=k8s.io/component-base/version
  go build -o "$out/etcd" -ldflags '-s -w' go.etcd.io/etcd/server/v3
  go build -o "$out/" \
    -ldflags "-s -w -X $stamp.gitVersion=$version -X $stamp.gitMajor=$major -X $stamp.gitMinor=$minor" \
    k8s.io/kubernetes/cmd/{kube-apiserver,kube-controller-manager,kube-scheduler,kubelet,kube-proxy,kubectl} \
    helm.sh/helm/v4/cmd/helm ./dns ./pause
}
build_once programs
