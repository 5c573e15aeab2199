#!/usr/bin/env bash
# The first process of the node's namespaces: it isolates them, and runs Kubernetes.
set -euo pipefail
(($$ == 1)) || { echo "hack/cluster.sh runs this, in new namespaces" >&2 && exit 1; }
here=$(cd "$(dirname "$0")" && pwd)
source "$here/lib.sh"
state=$1
cd "$state"
export PATH=$state/programs:$PATH:/usr/sbin KUBECONFIG=$state/kubeconfig KUBECACHEDIR=$state/cache

node=203.0.113.1 node6=2001:db8:1::1

isolate_files() {
  hostname node
  mount --make-rshared /
  for folder in /run /var/lib/kubelet /var/lib/cni /var/log; do
    mkdir -p $folder && mount -t tmpfs tmpfs $folder
  done
  mkdir /run/sys && mount -t sysfs sysfs /run/sys
  for folder in class/net devices/virtual/net; do mount --bind /run/sys/$folder /sys/$folder; done
  # The kubelet sets these for the whole machine, unless it finds them set already.
  for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    echo "${setting#*=}" >"/run/sysctl-${setting//[\/=]/-}"
    mount --bind "/run/sysctl-${setting//[\/=]/-}" "/proc/sys/${setting%=*}"
  done
}

# The node's only link leads to the routers, which own all of 192.0.2.0/24 and 2001:db8:4::/64.
connect_routers() {
  echo 1 | tee /proc/sys/net/ipv4/ip_forward >/proc/sys/net/ipv6/conf/all/forwarding
  ip netns add routers
  ip link add uplink type veth peer name uplink netns routers
  ip -batch - <<END
link set lo up
link set uplink up
address add $node/30 dev uplink
address add $node6/64 dev uplink nodad
route add default via 203.0.113.2
route add default via 2001:db8:1::2
END
  ip -netns routers -batch - <<END
link set lo up
link set uplink up
address add 203.0.113.2/30 dev uplink
address add 2001:db8:1::2/64 dev uplink nodad
address add 192.0.2.254/24 dev lo
route add local 2001:db8:4::/64 dev lo
route add default via $node
route add default via $node6
END
  ip netns exec routers tee /proc/sys/net/ipv6/ip_nonlocal_bind <<<1 >/dev/null
}

start() { "$@" >"logs/$1.log" 2>&1 & }

start_control_plane() {
  local token
  token=$(openssl rand -hex 16)
  echo "$token,admin,admin,system:masters" >tokens.csv
  openssl genrsa -out accounts.key 2048
  start etcd --data-dir etcd --unsafe-no-fsync --log-level warn \
    --listen-client-urls http://127.0.0.1:2379 --advertise-client-urls http://127.0.0.1:2379
  start kube-apiserver --etcd-servers http://127.0.0.1:2379 --cert-dir certs --advertise-address $node \
    --token-auth-file tokens.csv --authorization-mode RBAC --enable-admission-plugins OwnerReferencesPermissionEnforcement \
    --service-cluster-ip-range 203.0.113.128/25,2001:db8:3::/112 --kubelet-preferred-address-types InternalIP \
    --service-account-issuer https://kubernetes.default.svc \
    --service-account-key-file accounts.key --service-account-signing-key-file accounts.key
  retry 60 test -s certs/apiserver.key
  kubectl config set-cluster local --server https://$node:6443 --certificate-authority certs/apiserver.crt --embed-certs
  kubectl config set-credentials admin --token "$token"
  kubectl config set-context local --cluster local --user admin
  kubectl config use-context local
  retry 120 kubectl get --raw /readyz
  start kube-controller-manager --kubeconfig kubeconfig --leader-elect=false --secure-port 0 \
    --root-ca-file certs/apiserver.crt --flex-volume-plugin-dir "$state/plugins"
  start kube-scheduler --kubeconfig kubeconfig --leader-elect=false --secure-port 0
}

start_node() {
  mkdir cni
  for file in containerd.toml kubelet.yaml Corefile cni/bridge.conflist; do
    sed "s|@STATE@|$state|g" "$here/config/${file#cni/}" >$file
  done
  start containerd --config containerd.toml
  retry 30 test -S /run/containerd/containerd.sock
  start kubelet --config kubelet.yaml --kubeconfig kubeconfig --node-ip $node,$node6
  retry 60 kubectl get node node
  start kube-proxy --kubeconfig kubeconfig --proxy-mode nftables --conntrack-max-per-core 0 --oom-score-adj 0 \
    --conntrack-tcp-timeout-established 0 --conntrack-tcp-timeout-close-wait 0
  start dns -conf Corefile
  "$here/volumes.sh" "$state/volumes" >logs/volumes.log 2>&1 &
  kubectl wait --for condition=Ready --timeout 60s node/node
  retry 60 kubectl get serviceaccount default
}

isolate_files
connect_routers
start_control_plane
start_node
touch ready
wait
