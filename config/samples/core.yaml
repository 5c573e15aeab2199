# A PCE of two pods with a managed etcd, its policy, and two routers.
apiVersion: pce-operator.io/v1alpha1
kind: PCECluster
metadata:
  name: core
spec:
  replicas: 2
  syncPolicy: standard
---
apiVersion: pce-operator.io/v1alpha1
kind: SyncPolicy
metadata:
  name: standard
spec:
  avoidance: true
  delta: true
  stateTimeout: 15m
---
# A router that speaks RFC 8232 is known by its SPEAKER-ENTITY-ID.
apiVersion: pce-operator.io/v1alpha1
kind: PCCPeer
metadata:
  name: pe1
spec:
  cluster: core
  speakerEntityID: pe1
  priority: 10
---
# Any other is known by its address.
apiVersion: pce-operator.io/v1alpha1
kind: PCCPeer
metadata:
  name: pe2
spec:
  cluster: core
  addresses: [192.0.2.2]
