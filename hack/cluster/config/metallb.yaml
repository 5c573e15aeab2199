apiVersion: metallb.io/v1beta1
kind: IPAddressPool
metadata: {name: routers, namespace: metallb-system}
spec:
  addresses: [203.0.113.64/27, "2001:db8:1::1:0/120"]
---
apiVersion: metallb.io/v1beta1
kind: L2Advertisement
metadata: {name: routers, namespace: metallb-system}
spec:
  interfaces: [uplink]
