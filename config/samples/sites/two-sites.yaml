# Two PCEs with an etcd each, which synchronize their LSPs. In production they are in different Kubernetes clusters.
apiVersion: pce-operator.io/v1alpha1
kind: PCECluster
metadata: {name: east}
spec:
  speakerEntityID: as64500-east
---
apiVersion: pce-operator.io/v1alpha1
kind: PCEPeer
metadata: {name: west}
spec:
  cluster: east
  speakerEntityID: as64500-west
  address: west # its Service
  priority: 200
---
apiVersion: pce-operator.io/v1alpha1
kind: PCECluster
metadata: {name: west}
spec:
  speakerEntityID: as64500-west
---
apiVersion: pce-operator.io/v1alpha1
kind: PCEPeer
metadata: {name: east}
spec:
  cluster: west
  speakerEntityID: as64500-east
  address: east
  priority: 100
