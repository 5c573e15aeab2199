#!/usr/bin/env bash
# Installs the Debian packages that the cluster needs, and those given, if they are missing.
set -euo pipefail
source "$(dirname "$0")/lib.sh"

wanted=(containerd runc containernetworking-plugins buildah iproute2 nftables conntrack iptables openssl "$@")
command -v dpkg-query >/dev/null || die "the local cluster needs Debian or a derivative, with: ${wanted[*]}"
missing=()
for package in "${wanted[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done

# apt's own DPkg::Lock::Timeout covers neither the lock on its lists nor that on its downloads.
apt_get() {
  local output deadline=$((SECONDS + 900))
  until output=$(as_root env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" 2>&1); do
    [[ $output == *"Could not get lock"* ]] && ((SECONDS < deadline)) || die "$output"
    echo "waiting for another process to release apt's lock" >&2
    sleep 5
  done
}

if ((${#missing[@]})); then
  apt_get update
  apt_get install -y --no-install-recommends "${missing[@]}"
fi
