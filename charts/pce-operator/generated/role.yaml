---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: pce-operator
rules:
- apiGroups:
  - ""
  resources:
  - persistentvolumeclaims
  verbs:
  - delete
  - get
  - patch
- apiGroups:
  - ""
  resources:
  - pods
  verbs:
  - delete
  - list
  - patch
  - watch
- apiGroups:
  - ""
  resources:
  - secrets
  verbs:
  - create
  - get
  - list
  - update
  - watch
- apiGroups:
  - ""
  resources:
  - services
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - apps
  resources:
  - deployments
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - apps
  resources:
  - statefulsets
  verbs:
  - create
  - get
  - list
  - patch
  - watch
- apiGroups:
  - events.k8s.io
  resources:
  - events
  verbs:
  - create
  - patch
- apiGroups:
  - networking.k8s.io
  resources:
  - networkpolicies
  verbs:
  - create
  - get
  - list
  - patch
  - watch
- apiGroups:
  - pce-operator.io
  resources:
  - lspintents
  verbs:
  - get
  - list
  - patch
  - watch
- apiGroups:
  - pce-operator.io
  resources:
  - lspintents/status
  - maintenances/status
  - pccpeers/status
  - pceclusters/finalizers
  - pceclusters/status
  - pcepeers/status
  - topologies/status
  - topologyfeeds/status
  verbs:
  - update
- apiGroups:
  - pce-operator.io
  resources:
  - maintenances
  - pceclusters
  - pcepeers
  - syncpolicies
  - topologies
  - topologyfeeds
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - pce-operator.io
  resources:
  - pccpeers
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - policy
  resources:
  - poddisruptionbudgets
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
