#!/usr/bin/env bash
# Provisions a local volume, a folder under $1, for each claim of the default class.
# Like a real local volume, it is bound to the node that the scheduler chose.
set -uo pipefail

kubectl apply -f - <<END
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: local
  annotations: {storageclass.kubernetes.io/is-default-class: "true"}
provisioner: pce-operator.io/local
allowVolumeExpansion: true
volumeBindingMode: WaitForFirstConsumer
END

claim='{.metadata.uid} {.metadata.namespace} {.metadata.name} {.spec.resources.requests.storage} {.spec.storageClassName}'
claim+=' {.metadata.annotations.volume\.kubernetes\.io/selected-node}{"\n"}'
while :; do
  kubectl get persistentvolumeclaims --all-namespaces --watch --output "jsonpath=$claim" |
    while read -r uid namespace name size class node; do
      [[ $class == local && $node && ! -e $1/$uid ]] || continue
      mkdir -p "$1/$uid"
      kubectl create --validate=false -f - <<END || rmdir "$1/$uid"
apiVersion: v1
kind: PersistentVolume
metadata: {name: pvc-$uid}
spec:
  storageClassName: local
  accessModes: [ReadWriteOnce]
  capacity: {storage: "$size"}
  claimRef: {namespace: "$namespace", name: "$name", uid: "$uid"}
  local: {path: "$1/$uid"}
  nodeAffinity:
    required:
      nodeSelectorTerms:
        - matchExpressions: [{key: kubernetes.io/hostname, operator: In, values: [$node]}]
END
    done
  sleep 1 # the API server ends every watch in time
done
