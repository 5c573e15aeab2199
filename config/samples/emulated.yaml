# With core.yaml: four emulated routers in a pod. They have 80 LSPs each, and make two changes a second in all.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pccsim
spec:
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: pccsim}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pccsim}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: pccsim
          image: ghcr.io/pce-operator/pce-operator:0.1.0
          command: [pccsim, --pce=core, --pccs=4, --lsps=80, --churn=2]
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: pce-operator.io/v1alpha1
kind: PCCPeer
metadata: {name: pcc1}
spec: {cluster: core, speakerEntityID: pcc1}
---
apiVersion: pce-operator.io/v1alpha1
kind: PCCPeer
metadata: {name: pcc2}
spec: {cluster: core, speakerEntityID: pcc2}
---
apiVersion: pce-operator.io/v1alpha1
kind: PCCPeer
metadata: {name: pcc3}
spec: {cluster: core, speakerEntityID: pcc3}
---
apiVersion: pce-operator.io/v1alpha1
kind: PCCPeer
metadata: {name: pcc4}
spec: {cluster: core, speakerEntityID: pcc4}
