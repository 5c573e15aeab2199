#!/usr/bin/env bash
# Builds what only the three-node cluster needs, once, and prints its folder.
set -euo pipefail
source "$(dirname "$0")/lib.sh"

build() {
  echo "building MetalLB and the other add-ons in $out" >&2
  go build -o "$out/" -ldflags '-s -w' \
    go.universe.tf/metallb/{controller,speaker} go.etcd.io/etcd/etcdutl/v3 ./netpol
  install -m 0644 "$(go list -m -f '{{.Dir}}' go.universe.tf/metallb)/config/manifests/metallb-native.yaml" "$out/metallb.yaml"
}
build_once addons
