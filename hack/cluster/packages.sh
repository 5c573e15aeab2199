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
if ((${#missing[@]})); then
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi
