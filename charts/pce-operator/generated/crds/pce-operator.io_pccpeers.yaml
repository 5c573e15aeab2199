---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: pccpeers.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: PCCPeer
    listKind: PCCPeerList
    plural: pccpeers
    shortNames:
    - pcc
    singular: pccpeer
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.cluster
      name: Cluster
      priority: 1
      type: string
    - jsonPath: .status.session
      name: Session
      type: string
    - jsonPath: .status.instance
      name: Instance
      type: string
    - jsonPath: .status.lastSync.mode
      name: Sync
      type: string
    - jsonPath: .status.lastSync.reports
      name: Reports
      type: integer
    - jsonPath: .status.lspCount
      name: LSPs
      type: integer
    - jsonPath: .status.dbVersion
      name: Version
      type: string
    - jsonPath: .status.address
      name: Address
      priority: 1
      type: string
    - jsonPath: .status.relay.name
      name: Relay
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: PCCPeer declares a router to a PCECluster, and shows its session.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: PCCPeerSpec identifies a router. All that it gives must match.
            properties:
              addresses:
                description: Addresses are the addresses or prefixes that the router
                  connects from.
                items:
                  maxLength: 49
                  type: string
                  x-kubernetes-validations:
                  - message: must be an address or a prefix, such as 192.0.2.1 or
                      2001:db8::/64
                    rule: isIP(self) || isCIDR(self)
                maxItems: 64
                minItems: 1
                type: array
              authentication:
                description: |-
                  Authentication is the proof that the router must give. While it cannot be
                  checked, the router is refused.
                properties:
                  certificateName:
                    description: |-
                      CertificateName must be a name in the router's certificate, which binds its
                      SPEAKER-ENTITY-ID to it (RFC 8232 section 10). It needs the cluster's tls.
                    maxLength: 253
                    minLength: 1
                    type: string
                  md5KeySecretRef:
                    description: |-
                      MD5KeySecretRef holds a TCP-MD5 key (RFC 2385) of 1 to 80 bytes. It needs a
                      cluster with hostNetwork or a Multus network.
                    properties:
                      key:
                        default: key
                        description: Key is the key in the Secret's data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                      name:
                        description: Name is the Secret's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        type: string
                    required:
                    - name
                    type: object
                type: object
              cluster:
                description: Cluster is the PCECluster that the router connects to.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              priority:
                description: 'Priority orders triggered syncs: higher goes first.'
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              profile:
                default: Auto
                description: Profile says how colour is encoded towards the router.
                  Auto goes by its Open.
                enum:
                - Auto
                - Standard
                - Cisco
                type: string
              speakerEntityID:
                description: |-
                  SpeakerEntityID is the identifier in the router's Open (RFC 8232). Write
                  one that is not printable as "id:" and its percent-encoding.
                maxLength: 768
                minLength: 1
                type: string
                x-kubernetes-validations:
                - message: 'must be at most 255 bytes, percent-encoded if it starts
                    with id:'
                  rule: 'self.startsWith(''id:'') ? self.matches(''^id:([^%]|%[0-9A-Fa-f]{2}){1,255}$'')
                    : size(bytes(self)) <= 255'
              syncPolicy:
                description: SyncPolicy overrides the cluster's.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
            required:
            - cluster
            type: object
            x-kubernetes-validations:
            - message: give speakerEntityID, addresses, or both
              rule: has(self.speakerEntityID) || has(self.addresses)
            - message: authentication.md5KeySecretRef needs addresses, because TCP
                chooses a key by address
              rule: has(self.addresses) || !has(self.authentication) || !has(self.authentication.md5KeySecretRef)
          status:
            description: |-
              PCCPeerStatus is what the cluster has committed about a router. If the spec
              matches several routers, it describes the one in the worst state.
            properties:
              address:
                description: Address is where the router connected from.
                type: string
              capabilities:
                description: Capabilities names what each side's Open advertised.
                properties:
                  pcc:
                    description: PCC is what the router advertised.
                    items:
                      type: string
                    type: array
                  pce:
                    description: PCE is what the cluster advertised.
                    items:
                      type: string
                    type: array
                type: object
              conditions:
                description: Conditions are Accepted and Ready.
                items:
                  properties:
                    lastTransitionTime:
                      format: date-time
                      type: string
                    message:
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      format: int64
                      minimum: 0
                      maximum: 9007199254740991
                      type: integer
                    reason:
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              dbVersion:
                description: DBVersion is the stored LSP-DB version, in decimal.
                type: string
              id:
                description: ID names the router in pcectl and the admin API.
                type: string
              instance:
                description: Instance is the pod that serves the router, or was the
                  last to.
                type: string
              labels:
                description: Labels is what the router has been sent of its label
                  database.
                properties:
                  count:
                    description: Count is the number of labels.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  dbVersion:
                    description: DBVersion is the label database's version, in decimal.
                    type: string
                  lastSync:
                    description: LastSync is the latest label synchronization. Its
                      reports are label updates.
                    properties:
                      added:
                        description: Added counts LSPs that were not stored.
                        format: int32
                        maximum: 2147483647
                        minimum: -2147483648
                        type: integer
                      bytes:
                        description: Bytes is what the router sent for it.
                        format: int64
                        maximum: 9007199254740991
                        minimum: -9007199254740991
                        type: integer
                      changed:
                        description: Changed counts LSPs that were stored differently.
                        format: int32
                        maximum: 2147483647
                        minimum: -2147483648
                        type: integer
                      mode:
                        description: Mode is Full, Delta or Skipped.
                        type: string
                      purged:
                        description: Purged counts stored LSPs that the router no
                          longer has.
                        format: int32
                        maximum: 2147483647
                        minimum: -2147483648
                        type: integer
                      reports:
                        description: Reports counts the LSPs sent, without the end-of-sync
                          marker.
                        format: int32
                        maximum: 2147483647
                        minimum: -2147483648
                        type: integer
                      time:
                        description: Time is when it ended.
                        format: date-time
                        type: string
                    required:
                    - added
                    - bytes
                    - changed
                    - mode
                    - purged
                    - reports
                    type: object
                required:
                - count
                type: object
              lastError:
                description: LastError is the latest session error or refusal.
                properties:
                  message:
                    description: Message names the cause.
                    type: string
                  time:
                    description: Time is when it happened.
                    format: date-time
                    type: string
                required:
                - message
                type: object
              lastResync:
                description: LastResync is the latest finished resynchronization that
                  the PCE triggered.
                properties:
                  added:
                    description: Added counts LSPs that were not stored.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  changed:
                    description: Changed counts LSPs that were stored differently.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  plspID:
                    description: PLSPID is the one LSP asked for; it is absent for
                      the whole database.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  purged:
                    description: Purged counts stored LSPs that the router no longer
                      has.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  time:
                    description: Time is when it ended.
                    format: date-time
                    type: string
                required:
                - added
                - changed
                - purged
                type: object
              lastSync:
                description: LastSync is the latest finished synchronization.
                properties:
                  added:
                    description: Added counts LSPs that were not stored.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  bytes:
                    description: Bytes is what the router sent for it.
                    format: int64
                    maximum: 9007199254740991
                    minimum: -9007199254740991
                    type: integer
                  changed:
                    description: Changed counts LSPs that were stored differently.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  mode:
                    description: Mode is Full, Delta or Skipped.
                    type: string
                  purged:
                    description: Purged counts stored LSPs that the router no longer
                      has.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  reports:
                    description: Reports counts the LSPs sent, without the end-of-sync
                      marker.
                    format: int32
                    maximum: 2147483647
                    minimum: -2147483648
                    type: integer
                  time:
                    description: Time is when it ended.
                    format: date-time
                    type: string
                required:
                - added
                - bytes
                - changed
                - mode
                - purged
                - reports
                type: object
              lspCount:
                description: LSPCount counts the router's stored LSPs.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              observedGeneration:
                description: ObservedGeneration is the generation that this status
                  describes.
                format: int64
                maximum: 9007199254740991
                minimum: -9007199254740991
                type: integer
              relay:
                description: |-
                  Relay is set if the router came through a relay. Since, dbVersion, lastSync
                  and capabilities then describe the session between the relay and the PCE.
                properties:
                  name:
                    description: Name is the relay's pod, or its --name.
                    type: string
                  since:
                    description: Since is when the router connected to the relay.
                      A failover of the PCE does not change it.
                    format: date-time
                    type: string
                required:
                - name
                type: object
              resyncRequest:
                description: ResyncRequest is the answer to the annotation pce-operator.io/resync.
                properties:
                  accepted:
                    description: Accepted is true if every matching router was asked.
                    type: boolean
                  message:
                    description: Message says why one was not.
                    type: string
                  time:
                    description: Time is when the operator acted.
                    format: date-time
                    type: string
                  value:
                    description: Value is the annotation's value.
                    type: string
                required:
                - accepted
                - time
                - value
                type: object
              routers:
                description: Routers counts the known routers that the spec matches.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              session:
                description: Session is Up or Down.
                type: string
              since:
                description: Since is when the session came up or ended.
                format: date-time
                type: string
              sync:
                description: Sync is Waiting, Syncing or Synced. Synced means committed
                  in etcd.
                type: string
              tls:
                description: TLS is true if the session uses PCEPS.
                type: boolean
            type: object
        required:
        - spec
        type: object
    selectableFields:
    - jsonPath: .spec.cluster
    served: true
    storage: true
    subresources:
      status: {}
