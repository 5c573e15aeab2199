#!/usr/bin/env bash
# Builds what only the three-node cluster needs, once, and prints its folder.
set -euo pipefail
cd "$(dirname "$0")/addons"

key=$(cat go.mod go.sum ./*/*.go | sha256sum | cut -c1-12)
out=${XDG_CACHE_HOME:-$HOME/.cache}/pce-operator/addons-$key
mkdir -p "$out"
exec 9>"$out/lock"
flock 9

if [[ ! -e $out/complete ]]; then
  echo "building MetalLB and the other add-ons in $out" >&2
  CGO_ENABLED=0 go build -o "$out/" -ldflags '-s -w' \
    go.universe.tf/metallb/{controller,speaker} go.etcd.io/etcd/etcdutl/v3 ./netpol
  install -m 0644 "$(go list -m -f '{{.Dir}}' go.universe.tf/metallb)/config/manifests/metallb-native.yaml" "$out/metallb.yaml"
  touch "$out/complete"
fi
echo "$out"
