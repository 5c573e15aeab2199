# shellcheck shell=bash
# Functions shared by the cluster's scripts.

die() {
  echo "$*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# retry SECONDS CMD... runs CMD until it succeeds.
retry() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || die "gave up after $1 s: ${*:2}"
    sleep 0.3
  done
}

# build_once NAME runs the caller's function build for the Go module hack/cluster/NAME, unless the cache
# has its result already. It prints the cache's folder, which build knows as $out.
build_once() {
  cd "$(dirname "${BASH_SOURCE[0]}")/$1" || exit
  out=${XDG_CACHE_HOME:-$HOME/.cache}/pce-operator/$1-$(cat go.mod go.sum ./*/*.go | sha256sum | cut -c1-12)
  mkdir -p "$out"
  exec 9>"$out/lock"
  flock 9
  if [[ ! -e $out/complete ]]; then
    CGO_ENABLED=0 build
    touch "$out/complete"
  fi
  echo "$out"
}
