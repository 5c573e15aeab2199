# shellcheck shell=bash disable=SC2154 # init.sh sets here and state
# The programs of one node.

# start PROGRAM ARGS... runs a program in the background, with a log of its own.
start() { "$@" >"$state/logs/${log_prefix:-}$1.log" 2>&1 & }

# start_node NAME runs a container runtime, a kubelet and kube-proxy in the current namespaces.
start_node() {
  local folder=$state/nodes/$1 address address6 pods pods6
  [[ $1 == node ]] || log_prefix=$1-
  addresses_of "$1"
  mkdir -p "$folder/cni"
  for file in containerd.toml kubelet.yaml cni/bridge.conflist; do
    sed "s|@STATE@|$folder|g; s|@PODS@|$pods|; s|@PODS6@|$pods6|" "$here/config/${file#cni/}" >"$folder/$file"
  done
  start containerd --config "$folder/containerd.toml"
  retry 120 test -S /run/containerd/containerd.sock
  start kubelet --config "$folder/kubelet.yaml" --kubeconfig kubeconfig --node-ip "$address,$address6"
  retry 180 kubectl get node "$1"
  start kube-proxy --kubeconfig kubeconfig --proxy-mode nftables --conntrack-max-per-core 0 --oom-score-adj 0 \
    --conntrack-tcp-timeout-established 0 --conntrack-tcp-timeout-close-wait 0
}
