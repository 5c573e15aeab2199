#!/usr/bin/env bash
# The first process of the cluster's namespaces: it isolates them, and runs Kubernetes.
# A single node shares them with the control plane. Three nodes each get their own.
set -euo pipefail
(($$ == 1)) || { echo "hack/cluster.sh runs this, in new namespaces" >&2 && exit 1; }
here=$(cd "$(dirname "$0")" && pwd)
source "$here/lib.sh"
source "$here/network.sh"
source "$here/node.sh"
state=$1
cd "$state"
export PATH=$state/programs:$state/addons:$PATH:/usr/sbin KUBECONFIG=$state/kubeconfig KUBECACHEDIR=$state/cache
mapfile -t nodes <node-names

# The kubelet sets these for the whole machine, unless it finds them set already.
hide_sysctls() {
  for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    echo "${setting#*=}" >"/run/sysctl-${setting//[\/=]/-}"
    mount --bind "/run/sysctl-${setting//[\/=]/-}" "/proc/sys/${setting%=*}"
  done
}

# isolate_files HOSTNAME
isolate_files() {
  hostname "$1"
  mount --make-rshared /
  for folder in /run /var/lib/kubelet /var/lib/cni /var/log; do
    mkdir -p $folder && mount -t tmpfs tmpfs $folder
  done
  mkdir /run/sys && mount -t sysfs sysfs /run/sys
  for folder in class/net devices/virtual/net; do mount --bind /run/sys/$folder /sys/$folder; done
  hide_sysctls
}

start_control_plane() {
  local token
  token=$(openssl rand -hex 16)
  echo "$token,admin,admin,system:masters" >tokens.csv
  openssl genrsa -out accounts.key 2048
  start etcd --data-dir etcd --unsafe-no-fsync --log-level warn \
    --listen-client-urls http://127.0.0.1:2379 --advertise-client-urls http://127.0.0.1:2379
  start kube-apiserver --etcd-servers http://127.0.0.1:2379 --cert-dir certs --advertise-address "$control_plane" \
    --token-auth-file tokens.csv --authorization-mode RBAC --enable-admission-plugins OwnerReferencesPermissionEnforcement \
    --service-cluster-ip-range "$services,$services6" --kubelet-preferred-address-types InternalIP --enable-aggregator-routing \
    --service-account-issuer https://kubernetes.default.svc \
    --service-account-key-file accounts.key --service-account-signing-key-file accounts.key
  retry 180 test -s certs/apiserver.key
  kubectl config set-cluster local --server "https://$control_plane:6443" --certificate-authority certs/apiserver.crt --embed-certs
  kubectl config set-credentials admin --token "$token"
  kubectl config set-context local --cluster local --user admin
  kubectl config use-context local
  retry 300 kubectl get --raw /readyz
  start kube-controller-manager --kubeconfig kubeconfig --leader-elect=false --secure-port 0 \
    --root-ca-file certs/apiserver.crt --flex-volume-plugin-dir "$state/plugins"
  start kube-scheduler --kubeconfig kubeconfig --leader-elect=false --secure-port 0
  sed "s|@STATE@|$state|g" "$here/config/Corefile" >Corefile
  start dns -conf Corefile
  "$here/volumes.sh" "$state/volumes" >logs/volumes.log 2>&1 &
}

if (($# == 2)); then # one of three nodes, started below
  isolate_files "$2"
  start_node "$2"
  start netpol "$services" "$services6"
  wait
  exit
fi

isolate_files node
create_network "${nodes[@]}"
start_control_plane
if ((${#nodes[@]} == 1)); then
  start_node node
else
  for name in "${nodes[@]}"; do
    nsenter "--net=/run/netns/$name" unshare --mount --pid --uts --fork --kill-child --mount-proc \
      "$here/init.sh" "$state" "$name" >"logs/$name.log" 2>&1 &
    echo $! >"$name.pid"
  done
fi
for name in "${nodes[@]}"; do
  retry 300 kubectl wait --for create --for condition=Ready --timeout 60s "node/$name"
done
retry 180 kubectl get serviceaccount default
touch ready
wait
