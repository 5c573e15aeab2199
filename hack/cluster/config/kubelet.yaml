apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
# Nothing outside the cluster's namespaces can reach the kubelet.
authentication:
  anonymous: {enabled: true}
  webhook: {enabled: false}
authorization: {mode: AlwaysAllow}
clusterDNS: [203.0.113.1]
clusterDomain: cluster.local
resolvConf: ""
volumePluginDir: "@STATE@/plugins"
# The machine is not the kubelet's to manage.
failCgroupV1: false
failSwapOn: false
cgroupDriver: cgroupfs
cgroupsPerQOS: false
enforceNodeAllocatable: []
oomScoreAdj: 0
evictionHard: {memory.available: 0%}
imageGCHighThresholdPercent: 100
