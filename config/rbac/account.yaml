apiVersion: v1
kind: ServiceAccount
metadata:
  name: pce-operator
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: pce-operator
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: pce-operator}
subjects:
  - {kind: ServiceAccount, name: pce-operator}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: pce-operator-election
rules:
  - {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create]}
  - {apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [pce-operator], verbs: [get, update]}
  - {apiGroups: [""], resources: [events], verbs: [create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: pce-operator-election
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: pce-operator-election}
subjects:
  - {kind: ServiceAccount, name: pce-operator}
