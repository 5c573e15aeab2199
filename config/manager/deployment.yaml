apiVersion: apps/v1
kind: Deployment
metadata:
  name: pce-operator
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: pce-operator
  template:
    metadata:
      labels:
        # etcd's NetworkPolicy knows the operator by this label.
        app.kubernetes.io/name: pce-operator
    spec:
      serviceAccountName: pce-operator
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      tolerations:
        - {key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: 10}
        - {key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute, tolerationSeconds: 10}
      containers:
        - name: operator
          image: ghcr.io/pce-operator/pce-operator:0.1.0
          # kubectl delete -k removes the operator with the CRDs, so nobody would be left to remove a finalizer.
          args: ["--image=$(IMAGE)", "--namespace=$(NAMESPACE)", "--no-intent-finalizers"]
          env:
            # The image above, again: a pod cannot read its own. See images.yaml.
            - {name: IMAGE, value: "ghcr.io/pce-operator/pce-operator:0.1.0"}
            - {name: NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
          ports:
            - {name: metrics, containerPort: 8080}
            - {name: health, containerPort: 8081}
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 3
          resources:
            requests: {cpu: 50m, memory: 96Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
