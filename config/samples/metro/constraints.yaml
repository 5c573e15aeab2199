# With disjoint.yaml: a path through a waypoint, one without fast reroute, and an SRv6 one.
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata:
  name: through-south
spec:
  cluster: metro
  from: pe1
  to: pe4
  color: 200
  constraints:
    metric: Labels
    waypoints: [{node: south}]
---
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata:
  name: unprotected
spec:
  cluster: metro
  from: pe1
  to: pe3
  color: 300
  constraints:
    protection: UnprotectedMandatory
---
apiVersion: pce-operator.io/v1alpha1
kind: LSPIntent
metadata:
  name: srv6
spec:
  cluster: metro
  from: pe2
  to: pe3
  setupType: SRv6
  color: 400
  constraints:
    excludeNodes: [north]
