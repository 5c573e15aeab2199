#!/usr/bin/env bash
# images.sh STATE [TAG TREE] builds the cluster's images into STATE/archives. Nothing is pulled, so they
# get the names that the chart asks for by default.
set -euo pipefail
cd "$(dirname "$0")/../.."
source hack/cluster/lib.sh
state=$1
umask 022

mkdir -p "$state"/{archives,bin,image/usr/local/bin}

# build ARCHIVE NAME ARGS... builds an image, in a storage of its own.
build() {
  local buildah=(as_root buildah --log-level error --root "$state/buildah" --runroot "$state/buildah-run" --storage-driver vfs)
  as_root rm -rf "$state/archives/$1.tar" "$state/buildah"
  "${buildah[@]}" build --quiet --isolation chroot --pull=never --tag "docker-archive:$state/archives/$1.tar:$2" "${@:3}" >/dev/null
}
default_of() { "$state/programs/helm" template charts/pce-operator | sed -n "s/^ *- \"--$1=\(.*\)\"$/\1/p"; }

if (($# == 3)); then
  # Another tree, such as that of a release, under a tag of its own.
  image=$(default_of image)
  CGO_ENABLED=0 go -C "$3" build -ldflags '-s -w' -o "$state/image-$2/usr/local/bin/" ./cmd/...
  build "pce-operator-$2" "${image%:*}:$2" --build-context "programs=$state/image-$2" "$3"
  exit
fi

CGO_ENABLED=0 go build -ldflags '-s -w' -o "$state/image/usr/local/bin/" ./cmd/...
ln -sf "$state/image/usr/local/bin/pcectl" "$state/bin/kubectl-pce"
build pce-operator "$(default_of image)" --build-context "programs=$state/image" .

# program NAME IMAGE FOLDER builds the image of one of the cluster's own programs, once.
program() {
  [[ -e $state/archives/$1.tar ]] || build "$1" "$2" --build-arg "PROGRAM=$1" --file hack/cluster/program.Dockerfile "$3/"
}
program etcd "$(default_of etcd-image)" "$state/programs"
program pause localhost/pause:local "$state/programs"
if [[ -e $state/addons ]]; then
  for name in controller speaker; do
    program $name "$(sed -n "s|^ *image: \(.*/$name:.*\)|\1|p" "$state/addons/metallb.yaml")" "$state/addons"
  done
fi
