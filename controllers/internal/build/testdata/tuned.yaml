metadata: {name: core, namespace: pce, uid: 1f0c}
spec:
  replicas: 3
  image: registry.example.net/pce:1
  logLevel: debug
  hostNetwork: true
  tls: {secretName: pceps}
  service: {type: NodePort, nodePort: 30189, ipFamilyPolicy: SingleStack, ipFamilies: [IPv6], annotations: {example.net/a: b}}
  pod:
    labels: {team: ip, pce-operator.io/cluster: not-this}
    resources: {limits: {memory: 1Gi}}
    nodeSelector: {role: edge}
    tolerations: [{key: edge, operator: Exists}]
    priorityClassName: high
    imagePullPolicy: Always
    imagePullSecrets: [{name: registry}]
  etcd:
    external: {endpoints: ["https://a.example.net:2379", "https://b.example.net:2379"], secretName: store}
