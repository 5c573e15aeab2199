# The operator's image, which is also the default image of PCE pods.
image:
  repository: ghcr.io/pce-operator/pce-operator
  # The chart's appVersion if empty.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The default image of managed etcd.
etcdImage: gcr.io/etcd-development/etcd:v3.7.4

# The external etcds that PCEClusters may name, and so make the operator dial. Each is HOST
# or HOST:PORT, where HOST is a name, *.DOMAIN, an address, a prefix, or * for any.
allowedEtcdEndpoints: ["*"]

# Watch only the release's namespace, with a Role in place of a ClusterRole.
singleNamespace: false

crds:
  # Install and upgrade the CRDs. Uninstalling keeps them.
  enabled: true

# One replica works at a time; the others stand by.
replicas: 1
logLevel: info
resources:
  requests: {cpu: 50m, memory: 96Mi}
podAnnotations: {}
podLabels: {}
nodeSelector: {}
# Kubernetes would wait five minutes before it replaced an operator on a lost node.
tolerations:
  - {key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: 10}
  - {key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute, tolerationSeconds: 10}
affinity: {}
priorityClassName: ""

monitoring:
  # These two need the Prometheus Operator's CRDs.
  podMonitor:
    enabled: false
    labels: {}
  rules:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}
