---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: lspintents.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: LSPIntent
    listKind: LSPIntentList
    plural: lspintents
    singular: lspintent
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.from
      name: From
      type: string
    - jsonPath: .spec.to
      name: To
      type: string
    - jsonPath: .spec.setupType
      name: Type
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.state
      name: State
      type: string
    - jsonPath: .status.reportedPath
      name: Path
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          LSPIntent is an LSP that the PCE creates on a router (RFC 8281), keeps on its
          best path, and deletes with the resource.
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
            description: LSPIntentSpec describes the LSP. A change of from, to, setupType
              or color replaces it with a new one.
            properties:
              cluster:
                description: Cluster is the PCECluster that makes the LSP.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
                x-kubernetes-validations:
                - message: cannot be changed
                  rule: self == oldSelf
              color:
                description: Color is the SR Policy's colour.
                format: int64
                maximum: 4294967295
                minimum: 1
                type: integer
              constraints:
                description: Constraints are what the path must keep to.
                properties:
                  bandwidth:
                    anyOf:
                    - type: integer
                    - type: string
                    description: Bandwidth is the bit/s that the LSP books on each
                      link.
                    pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE][-+]?[0-9]{1,2}))?$
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must not be negative
                      rule: 'type(self) == int ? self >= 0 : !self.startsWith(''-'')'
                    - message: 'm is milli, not mega: write 100M, not 100m'
                      rule: type(self) == int || !self.endsWith('m')
                  excludeAny:
                    description: ExcludeAny avoids links with any of these affinities.
                    items:
                      description: Affinity is the number of a bit among the administrative
                        groups; 0 is the lowest.
                      format: int32
                      maximum: 31
                      minimum: 0
                      type: integer
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: set
                  excludeLinks:
                    description: ExcludeLinks avoids all links between each pair of
                      nodes.
                    items:
                      description: NodePair is two neighbours.
                      properties:
                        a:
                          description: A is one of them.
                          maxLength: 253
                          pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                          type: string
                        b:
                          description: B is the other.
                          maxLength: 253
                          pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                          type: string
                      required:
                      - a
                      - b
                      type: object
                    maxItems: 1024
                    type: array
                    x-kubernetes-list-type: atomic
                  excludeNodes:
                    description: ExcludeNodes are nodes to avoid.
                    items:
                      description: NodeName names a node of the topology.
                      maxLength: 253
                      pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                      type: string
                    maxItems: 1024
                    type: array
                    x-kubernetes-list-type: set
                  excludeSRLGs:
                    description: ExcludeSRLGs are shared risk link groups to avoid.
                    items:
                      description: Uint32 is a number of 32 bits.
                      format: int64
                      maximum: 4294967295
                      minimum: 0
                      type: integer
                    maxItems: 1024
                    type: array
                    x-kubernetes-list-type: set
                  includeAll:
                    description: IncludeAll takes only links with all of these affinities.
                    items:
                      description: Affinity is the number of a bit among the administrative
                        groups; 0 is the lowest.
                      format: int32
                      maximum: 31
                      minimum: 0
                      type: integer
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: set
                  includeAny:
                    description: IncludeAny takes only links with at least one of
                      these affinities.
                    items:
                      description: Affinity is the number of a bit among the administrative
                        groups; 0 is the lowest.
                      format: int32
                      maximum: 31
                      minimum: 0
                      type: integer
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: set
                  maxDelay:
                    description: MaxDelay bounds the sum of delays, such as 20ms.
                    pattern: ^([0-9]{1,9}([.][0-9]{1,9})?(s|ms|us|µs|ns)){1,2}$
                    type: string
                  maxHops:
                    description: MaxHops bounds the number of links.
                    format: int32
                    minimum: 1
                    maximum: 2147483647
                    type: integer
                  maxIGPMetric:
                    description: MaxIGPMetric bounds the sum of IGP metrics.
                    format: int64
                    minimum: 1
                    maximum: 9007199254740991
                    type: integer
                  maxTEMetric:
                    description: MaxTEMetric bounds the sum of TE metrics.
                    format: int64
                    minimum: 1
                    maximum: 9007199254740991
                    type: integer
                  metric:
                    default: IGP
                    description: Metric is what the path minimizes. Labels is the
                      number of SIDs, and then the IGP metric.
                    enum:
                    - IGP
                    - TE
                    - Delay
                    - Hops
                    - Labels
                    type: string
                  protection:
                    description: Protection says whether SIDs must be ones that routers
                      protect by fast reroute (RFC 9488).
                    enum:
                    - Mandatory
                    - Preferred
                    - UnprotectedPreferred
                    - UnprotectedMandatory
                    type: string
                  waypoints:
                    description: Waypoints are nodes that the path passes, in this
                      order.
                    items:
                      description: Waypoint is a node that a path must pass.
                      properties:
                        node:
                          description: Node is its name.
                          maxLength: 253
                          pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                          type: string
                        strict:
                          description: Strict makes it the next node after the waypoint
                            before it, or after the head end.
                          type: boolean
                      required:
                      - node
                      type: object
                    maxItems: 64
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
              disjoint:
                description: Disjoint keeps the path apart from those of other LSPIntents.
                properties:
                  bestEffort:
                    description: BestEffort lets paths share where they must, if every
                      member has it. Otherwise a member gets no path instead.
                    type: boolean
                  group:
                    description: Group is any name. At most 8 LSPIntents of a cluster
                      may have the same one.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                  shortestFirst:
                    description: ShortestFirst gives this member its best path, and
                      makes the others go round it.
                    type: boolean
                  type:
                    default: Link
                    description: Type is what the paths must not share. Each type
                      includes Link. Where members differ, all their types apply.
                    enum:
                    - Link
                    - Node
                    - SRLG
                    - NodeSRLG
                    type: string
                required:
                - group
                type: object
              explicit:
                description: Explicit gives the path. Without it, the path is computed.
                properties:
                  labels:
                    description: Labels are sent to the router as they are, topmost
                      first.
                    items:
                      description: Label is an MPLS label that is not reserved.
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    maxItems: 255
                    minItems: 1
                    type: array
                    x-kubernetes-list-type: atomic
                  nodes:
                    description: Nodes are all nodes between from and to, in order.
                      Those two may be left out.
                    items:
                      description: NodeName names a node of the topology.
                      maxLength: 253
                      pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                      type: string
                    maxItems: 255
                    minItems: 1
                    type: array
                    x-kubernetes-list-type: set
                type: object
                x-kubernetes-validations:
                - message: needs either nodes or labels
                  rule: has(self.nodes) != has(self.labels)
              from:
                description: From is the head end, a node of the topology.
                maxLength: 253
                pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                type: string
              setupType:
                default: SR
                description: SetupType is SR for SR-MPLS, SRv6, RSVP, or PCECC for
                  labels that the PCE sends to every router of the path.
                enum:
                - SR
                - SRv6
                - RSVP
                - PCECC
                type: string
              to:
                description: To is the tail end.
                maxLength: 253
                pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                type: string
            required:
            - cluster
            - from
            - to
            type: object
            x-kubernetes-validations:
            - fieldPath: .to
              message: from and to must differ
              rule: self.from != self.to
            - fieldPath: .color
              message: color needs setupType SR or SRv6
              rule: '!has(self.color) || self.setupType in [''SR'', ''SRv6'']'
            - fieldPath: .explicit
              message: explicit labels need setupType SR, and take no constraints
              rule: '!has(self.explicit) || !has(self.explicit.labels) || self.setupType
                == ''SR'' && !has(self.constraints)'
            - fieldPath: .explicit
              message: an explicit path takes no waypoints
              rule: '!has(self.explicit) || !has(self.constraints) || !has(self.constraints.waypoints)'
            - fieldPath: .constraints
              message: protection needs setupType SR or SRv6
              rule: '!has(self.constraints) || !has(self.constraints.protection) ||
                self.setupType in [''SR'', ''SRv6'']'
          status:
            description: LSPIntentStatus compares what is wanted with what the router
              reports.
            properties:
              conditions:
                description: Conditions has Ready, which says why the two paths differ.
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
              lspName:
                description: LSPName is the LSP's symbolic name on the router.
                type: string
              nodes:
                description: Nodes are those of the wanted path.
                items:
                  type: string
                type: array
                x-kubernetes-list-type: atomic
              observedGeneration:
                description: ObservedGeneration is the generation that the status
                  describes.
                format: int64
                maximum: 9007199254740991
                minimum: -9007199254740991
                type: integer
              peer:
                description: Peer is the head end's ID in the admin API.
                type: string
              plspID:
                description: PLSPID is the router's number for the LSP.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              reportedPath:
                description: ReportedPath is the hops or labels that the router reports.
                items:
                  type: string
                type: array
                x-kubernetes-list-type: atomic
              state:
                description: State is the LSP's operational state, as reported.
                type: string
              wantedPath:
                description: WantedPath is the hops or labels that the PCE wants.
                items:
                  type: string
                type: array
                x-kubernetes-list-type: atomic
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
