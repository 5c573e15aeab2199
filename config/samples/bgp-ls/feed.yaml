# With core.yaml: a route reflector that connects to port 179 of the cluster's Service, and announces the IGP as BGP-LS.
apiVersion: pce-operator.io/v1alpha1
kind: TopologyFeed
metadata:
  name: rr1
spec:
  cluster: core
  address: 192.0.2.250
  asn: 64500
