# With disjoint.yaml: takes the router north out of use until this resource is deleted.
apiVersion: pce-operator.io/v1alpha1
kind: Maintenance
metadata:
  name: north-linecard
spec:
  cluster: metro
  nodes: [north]
  # start: 2030-01-31T02:00:00Z
  # end: 2030-01-31T04:00:00Z
