# A PCECluster with an empty spec, as the API server defaults it.
metadata: {name: core, namespace: pce, uid: 1f0c}
spec:
  replicas: 2
  service: {type: LoadBalancer, ipFamilyPolicy: PreferDualStack}
