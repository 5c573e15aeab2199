apiVersion: v2
name: pce-operator
description: Runs clusters of stateful PCEs that share an LSP database in etcd
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.32.0-0"
keywords: [pce, pcep, mpls, segment-routing]
