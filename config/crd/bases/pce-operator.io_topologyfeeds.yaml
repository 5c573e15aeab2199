---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: topologyfeeds.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: TopologyFeed
    listKind: TopologyFeedList
    plural: topologyfeeds
    shortNames:
    - feed
    singular: topologyfeed
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.cluster
      name: Cluster
      priority: 1
      type: string
    - jsonPath: .spec.address
      name: Address
      type: string
    - jsonPath: .status.state
      name: State
      type: string
    - jsonPath: .status.instance
      name: Instance
      type: string
    - jsonPath: .status.nodes
      name: Nodes
      type: integer
    - jsonPath: .status.links
      name: Links
      type: integer
    - jsonPath: .status.prefixes
      name: Prefixes
      priority: 1
      type: integer
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: TopologyFeed declares a BGP-LS speaker from which a PCECluster
          learns its topology.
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
            description: TopologyFeedSpec identifies a speaker.
            properties:
              address:
                description: Address is the speaker's IPv4 or IPv6 address.
                maxLength: 45
                type: string
                x-kubernetes-validations:
                - message: must be an address, such as 192.0.2.250
                  rule: isIP(self)
              asn:
                description: ASN is the speaker's autonomous system.
                format: int64
                maximum: 4294967295
                minimum: 1
                type: integer
              authentication:
                description: |-
                  Authentication is the proof that the speaker must give. While it cannot be
                  checked, the speaker is refused.
                properties:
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
                description: Cluster is the PCECluster that learns from the speaker.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              connect:
                description: Connect makes one instance dial the speaker. Otherwise
                  the speaker connects to the PCE.
                type: boolean
              localASN:
                description: LocalASN is the PCE's autonomous system. It defaults
                  to asn.
                format: int64
                maximum: 4294967295
                minimum: 1
                type: integer
              port:
                default: 179
                description: Port is the speaker's port, for connect.
                format: int32
                maximum: 65535
                minimum: 1
                type: integer
              staleTimeout:
                default: 10m
                description: StaleTimeout is how long what the speaker announced is
                  used after its session ends.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration of at least 1s, such as 90s, 10m or
                    24h
                  rule: self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && duration(self)
                    >= duration('1s')
            required:
            - address
            - asn
            - cluster
            type: object
          status:
            description: TopologyFeedStatus is the speaker's session, and what it
              has announced.
            properties:
              conditions:
                description: Conditions has Accepted, and Ready, which is true while
                  the state is Up.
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
              damped:
                description: Damped counts the link NLRIs that are held back because
                  they flap.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              instance:
                description: Instance is the pod that has the session.
                type: string
              links:
                description: 'Links counts the link NLRIs in use: one for each direction
                  of a link.'
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              malformed:
                description: Malformed counts the attributes, TLVs and NLRIs that
                  the latest session dropped.
                format: int64
                maximum: 9007199254740991
                minimum: -9007199254740991
                type: integer
              nodes:
                description: Nodes counts the node NLRIs in use.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              observedGeneration:
                description: ObservedGeneration is the generation that the status
                  describes.
                format: int64
                maximum: 9007199254740991
                minimum: -9007199254740991
                type: integer
              prefixes:
                description: Prefixes counts the prefix and SRv6 SID NLRIs in use.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              since:
                description: Since is when the session began or ended.
                format: date-time
                type: string
              state:
                description: |-
                  State is Down, Syncing, Up or Stale. Stale means that the session is lost,
                  and what the speaker announced is still in use.
                type: string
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
