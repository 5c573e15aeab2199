---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: syncpolicies.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: SyncPolicy
    listKind: SyncPolicyList
    plural: syncpolicies
    singular: syncpolicy
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.avoidance
      name: Avoidance
      type: boolean
    - jsonPath: .spec.delta
      name: Delta
      type: boolean
    - jsonPath: .spec.triggeredInitialSync
      name: Triggered
      type: boolean
    - jsonPath: .spec.triggeredResync
      name: Resync
      type: boolean
    - jsonPath: .spec.stateTimeout
      name: Timeout
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          SyncPolicy chooses the synchronization procedures of RFC 8232 that a PCE
          offers. A PCECluster or a PCCPeer refers to it by name.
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
            default: {}
            description: SyncPolicySpec is offered in the Open, so its flags apply
              from a router's next session.
            properties:
              avoidance:
                default: true
                description: Avoidance lets a router whose LSPs have not changed skip
                  the sync (flag S).
                type: boolean
              delta:
                default: true
                description: Delta lets a router send only the LSPs that changed (flag
                  D). It needs avoidance.
                type: boolean
              labelCodePoints:
                description: LabelCodePoints replaces numbers that the label synchronization
                  draft leaves open.
                properties:
                  capabilityTLV:
                    default: 65520
                    description: CapabilityTLV is the type of the PCECC capability
                      TLV.
                    format: int32
                    maximum: 65535
                    minimum: 72
                    type: integer
                  errorType:
                    default: 252
                    description: ErrorType is the Error-Type of label synchronization
                      errors.
                    format: int32
                    maximum: 255
                    minimum: 26
                    type: integer
                  fecClass:
                    default: 249
                    description: FECClass is the class of the FEC object.
                    format: int32
                    maximum: 255
                    minimum: 41
                    type: integer
                  labelClass:
                    default: 248
                    description: LabelClass is the class of the LABEL object.
                    format: int32
                    maximum: 255
                    minimum: 41
                    type: integer
                  message:
                    default: 252
                    description: Message is the type of PCLabelUpd.
                    format: int32
                    maximum: 255
                    minimum: 14
                    type: integer
                  versionTLV:
                    default: 65521
                    description: VersionTLV is the type of the LABEL-DB-VERSION TLV.
                    format: int32
                    maximum: 65535
                    minimum: 72
                    type: integer
                type: object
                x-kubernetes-validations:
                - message: the two classes must differ, and the two TLVs too
                  rule: self.labelClass != self.fecClass && self.capabilityTLV !=
                    self.versionTLV
              labelSync:
                default: Disabled
                description: LabelSync is the most economical form of label synchronization
                  to offer.
                enum:
                - Disabled
                - Full
                - Avoidance
                - Delta
                type: string
              maxConcurrentSyncs:
                default: 64
                description: |-
                  MaxConcurrentSyncs bounds the triggered syncs in flight, over all instances.
                  It counts only in the policy that the PCECluster names.
                format: int32
                minimum: 1
                maximum: 2147483647
                type: integer
              maxLSPs:
                default: 200000
                description: MaxLSPs bounds the LSPs of each router.
                format: int32
                minimum: 1
                maximum: 2147483647
                type: integer
              resyncInterval:
                default: 0s
                description: ResyncInterval is the time between audits of a router's
                  LSPs; 0s is never.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be 0s, or a duration of at least 1s such as 90s, 10m
                    or 24h
                  rule: self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && (duration(self)
                    == duration('0s') || duration(self) >= duration('1s'))
              stateTimeout:
                default: 10m
                description: StateTimeout is how long a router's LSPs are kept after
                  its session ends.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration of at least 1s, such as 90s, 10m or
                    24h
                  rule: self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && duration(self)
                    >= duration('1s')
              triggeredInitialSync:
                default: true
                description: TriggeredInitialSync makes routers wait until the PCE
                  asks for their LSPs (flag F).
                type: boolean
              triggeredResync:
                default: true
                description: TriggeredResync lets the PCE ask for LSPs again during
                  a session (flag T).
                type: boolean
            type: object
            x-kubernetes-validations:
            - fieldPath: .delta
              message: 'delta needs avoidance: set delta to false as well'
              rule: '!has(self.delta) || self.avoidance || !self.delta'
            - fieldPath: .resyncInterval
              message: resyncInterval needs triggeredResync
              rule: '!has(self.resyncInterval) || self.triggeredResync || !self.resyncInterval.matches(''[1-9]'')'
        type: object
    served: true
    storage: true
    subresources: {}
