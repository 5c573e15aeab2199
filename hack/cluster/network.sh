# shellcheck shell=bash
# The cluster's network: one Ethernet segment, whose switch is a bridge in the routers'
# namespace. docs/local-cluster.md lists the addresses.

control_plane=203.0.113.1
services=203.0.113.128/25 services6=2001:db8:3::/112

# addresses_of NODE sets the node's addresses, and its pods' ranges.
addresses_of() {
  local n=${1#node}
  if [[ $n ]]; then
    address=203.0.113.1$n address6=2001:db8:1::1$n pods=198.51.100.$((64 * n))/26 pods6=2001:db8:2:$n::/64
  else
    address=$control_plane address6=2001:db8:1::1 pods=198.51.100.0/24 pods6=2001:db8:2::/64
  fi
}

# route_to_pods NODE... routes the current namespace to the pods of the nodes.
route_to_pods() {
  local name address address6 pods pods6
  for name; do
    addresses_of "$name"
    [[ $(ip -oneline address show to "$address") ]] && continue # its own
    ip route add "$pods" via "$address"
    ip route add "$pods6" via "$address6"
  done
}

# attach NODE PEER... connects the current namespace to the switch, by a port named after the node.
attach() {
  local address address6 pods pods6
  addresses_of "$1"
  echo 1 | tee /proc/sys/net/ipv4/ip_forward >/proc/sys/net/ipv6/conf/all/forwarding
  ip link add uplink type veth peer name "$1" netns routers
  ip -netns routers link set "$1" master uplink up
  ip -batch - <<END
link set lo up
link set uplink up
address add $address/25 dev uplink
address add $address6/64 dev uplink nodad
route add default via 203.0.113.2
route add default via 2001:db8:1::2
END
  route_to_pods "${@:2}"
}

# within NAMESPACE FUNCTION ARGS... runs one of these functions in a network namespace.
within() { nsenter "--net=/run/netns/$1" bash -euc 'source "$0" && "$@"' "${BASH_SOURCE[0]}" "${@:2}"; }

# The routers own all of 192.0.2.0/24 and 2001:db8:4::/64. They reach cluster IPs through the first node.
create_network() {
  local name address address6 pods pods6
  addresses_of "$1"
  ip netns add routers
  ip -netns routers -batch - <<END
link set lo up
link add uplink address 02:00:00:00:00:02 up type bridge mcast_snooping 0
address add 203.0.113.2/25 dev uplink
address add 2001:db8:1::2/64 dev uplink nodad
address add 192.0.2.254/24 dev lo
route add local 2001:db8:4::/64 dev lo
END
  within routers eval 'echo 1 >/proc/sys/net/ipv6/ip_nonlocal_bind'
  attach node "$@"
  ip -netns routers route add default via "$address"
  ip -netns routers route add default via "$address6"
  within routers route_to_pods "$@"
  if (($# == 1)); then
    # No MetalLB answers for its pool here, and tests give a Service one of those addresses themselves.
    ip -netns routers route add 203.0.113.64/27 via "$address"
    return
  fi
  for name; do
    ip netns add "$name"
    within "$name" attach "$name" "$@"
  done
}
