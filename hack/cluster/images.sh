#!/usr/bin/env bash
# Builds the cluster's images into STATE/archives. Nothing is pulled, so they
# get the names that the chart asks for by default.
set -euo pipefail
cd "$(dirname "$0")/../.."
source hack/cluster/lib.sh
state=$1
umask 022

mkdir -p "$state"/{archives,bin,image/usr/local/bin}
CGO_ENABLED=0 go build -ldflags '-s -w' -o "$state/image/usr/local/bin/" ./cmd/...
ln -sf "$state/image/usr/local/bin/pcectl" "$state/bin/kubectl-pce"

# build ARCHIVE NAME ARGS... builds an image, in a storage of its own.
build() {
  local buildah=(as_root buildah --log-level error --root "$state/buildah" --runroot "$state/buildah-run" --storage-driver vfs)
  as_root rm -rf "$state/archives/$1.tar" "$state/buildah"
  "${buildah[@]}" build --quiet --isolation chroot --pull=never --tag "docker-archive:$state/archives/$1.tar:$2" "${@:3}" >/dev/null
}
default_of() { "$state/programs/helm" template charts/pce-operator | sed -n "s/^ *- \"--$1=\(.*\)\"$/\1/p"; }

build pce-operator "$(default_of image)" --build-context "programs=$state/image" .
for program in "etcd $(default_of etcd-image)" "pause localhost/pause:local"; do
  read -r name image <<<"$program"
  [[ -e $state/archives/$name.tar ]] ||
    build "$name" "$image" --build-arg "PROGRAM=$name" --file hack/cluster/program.Dockerfile "$state/programs/"
done
