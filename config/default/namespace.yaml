apiVersion: v1
kind: Namespace
metadata:
  name: pce-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
