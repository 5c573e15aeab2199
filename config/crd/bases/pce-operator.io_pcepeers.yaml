---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: pcepeers.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: PCEPeer
    listKind: PCEPeerList
    plural: pcepeers
    singular: pcepeer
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
    - jsonPath: .status.routers
      name: Routers
      type: integer
    - jsonPath: .status.lspCount
      name: LSPs
      type: integer
    - jsonPath: .spec.address
      name: Address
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
        description: |-
          PCEPeer declares the PCE of another site, with which a PCECluster synchronizes
          LSP state. That PCE must declare this one too.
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
            description: PCEPeerSpec identifies another PCE, and says how to reach
              it.
            properties:
              address:
                description: 'Address is where the other PCE takes sessions: an IP
                  address or a DNS name.'
                maxLength: 253
                type: string
                x-kubernetes-validations:
                - message: must be an address or a DNS name, without a port
                  rule: isIP(self) || self.matches('^([A-Za-z0-9][-A-Za-z0-9]*[.])*[A-Za-z][-A-Za-z0-9]*[.]?$')
              authentication:
                description: Authentication is the proof that the other PCE must give.
                  While it cannot be checked, there is no session.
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
                description: Cluster is the PCECluster at this site.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              codePoints:
                description: CodePoints numbers what the draft leaves unassigned.
                properties:
                  capabilityTLV:
                    default: 65524
                    description: CapabilityTLV marks the Open of a state-sync session.
                    format: int32
                    maximum: 65535
                    minimum: 65504
                    type: integer
                  errorType:
                    default: 253
                    description: ErrorType is the Error-Type for a message that names
                      no router.
                    format: int32
                    maximum: 255
                    minimum: 252
                    type: integer
                  originalVersionTLV:
                    default: 65525
                    description: OriginalVersionTLV is ORIGINAL-LSP-DB-VERSION.
                    format: int32
                    maximum: 65535
                    minimum: 65504
                    type: integer
                  routerMessage:
                    default: 253
                    description: RouterMessage is the type of the message that carries
                      it.
                    format: int32
                    maximum: 255
                    minimum: 252
                    type: integer
                  routerTLV:
                    default: 65526
                    description: RouterTLV has the status of a router's session.
                    format: int32
                    maximum: 65535
                    minimum: 65504
                    type: integer
                type: object
                x-kubernetes-validations:
                - message: the three TLVs must differ
                  rule: self.capabilityTLV != self.originalVersionTLV && self.capabilityTLV
                    != self.routerTLV && self.originalVersionTLV != self.routerTLV
              port:
                default: 4189
                description: Port is its PCEP port.
                format: int32
                maximum: 65535
                minimum: 1
                type: integer
              priority:
                description: |-
                  Priority is the other PCE's computation priority. This cluster's is in that
                  PCE's PCEPeer. The higher one computes disjoint groups for both.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              sourceAddresses:
                description: SourceAddresses are the addresses or prefixes that it
                  may connect from. Without any, it may from all.
                items:
                  maxLength: 49
                  type: string
                  x-kubernetes-validations:
                  - message: must be an address or a prefix, such as 192.0.2.1 or
                      2001:db8::/64
                    rule: isIP(self) || isCIDR(self)
                maxItems: 64
                type: array
              speakerEntityID:
                description: |-
                  SpeakerEntityID is the identifier in the other PCE's Open. Write one that is
                  not printable as "id:" and its percent-encoding.
                maxLength: 768
                minLength: 1
                type: string
                x-kubernetes-validations:
                - message: 'must be at most 255 bytes, percent-encoded if it starts
                    with id:'
                  rule: 'self.startsWith(''id:'') ? self.matches(''^id:([^%]|%[0-9A-Fa-f]{2}){1,255}$'')
                    : size(bytes(self)) <= 255'
              stateTimeout:
                description: |-
                  StateTimeout is how long the other PCE's routers are kept without a session.
                  With 0s they are kept for as long as this PCEPeer exists, so that a partition frees no bandwidth.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be 0s, or a duration of at least 1s such as 90s, 10m
                    or 24h
                  rule: self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && (duration(self)
                    == duration('0s') || duration(self) >= duration('1s'))
              syncPolicy:
                description: SyncPolicy overrides the cluster's. Its avoidance, delta
                  and maxLSPs apply.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
            required:
            - address
            - cluster
            - speakerEntityID
            type: object
          status:
            description: PCEPeerStatus is what the cluster has committed about the
              state-sync session.
            properties:
              computes:
                description: Computes is true while the other PCE computes disjoint
                  groups for both.
                type: boolean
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
              instance:
                description: Instance is the pod that has the session, dials for it,
                  or was the last to.
                type: string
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
              lastSent:
                description: LastSent is the latest one that it sent.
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
              lastSync:
                description: LastSync is the latest synchronization that this cluster
                  received.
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
                description: LSPCount counts their LSPs.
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
              routers:
                description: Routers counts the routers that the other PCE has reported.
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
