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
