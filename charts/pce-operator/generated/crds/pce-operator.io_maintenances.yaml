---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: maintenances.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: Maintenance
    listKind: MaintenanceList
    plural: maintenances
    singular: maintenance
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.cluster
      name: Cluster
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Drained")].status
      name: Drained
      type: string
    - jsonPath: .status.conditions[?(@.type=="Drained")].reason
      name: Reason
      type: string
    - jsonPath: .status.moved
      name: Moved
      type: integer
    - jsonPath: .status.moving
      name: Moving
      type: integer
    - jsonPath: .status.blocked
      name: Blocked
      type: integer
    - jsonPath: .spec.start
      name: Start
      priority: 1
      type: string
    - jsonPath: .spec.end
      name: End
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          Maintenance takes nodes or links out of use. The PCE moves LSPs off them, and
          back once the window has ended or the resource is deleted.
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
            description: MaintenanceSpec says what is out of use, and when.
            properties:
              cluster:
                description: Cluster is the PCECluster that moves the LSPs.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              end:
                description: End is when LSPs return. Without it they return when
                  the resource is deleted.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(Z|[-+](0[0-9]|1[0-4]):[0-5][0-9])$
                type: string
              interfaces:
                description: Interfaces names single links, each by the address of
                  one of its ends.
                items:
                  maxLength: 45
                  type: string
                  x-kubernetes-validations:
                  - message: must be an address, such as 192.0.2.1
                    rule: isIP(self)
                maxItems: 256
                minItems: 1
                type: array
                x-kubernetes-list-type: set
              links:
                description: Links are all links between each pair of nodes.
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
                maxItems: 256
                minItems: 1
                type: array
                x-kubernetes-list-type: atomic
              movesPerSecond:
                default: 10
                description: MovesPerSecond is the most LSPs that each head end is
                  asked to move away in a second.
                format: int32
                maximum: 100
                minimum: 1
                type: integer
              nodes:
                description: Nodes are routers, with all their links.
                items:
                  description: NodeName names a node of the topology.
                  maxLength: 253
                  pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                  type: string
                maxItems: 256
                minItems: 1
                type: array
                x-kubernetes-list-type: set
              srlgs:
                description: SRLGs are all links of these shared risk link groups.
                items:
                  description: Uint32 is a number of 32 bits.
                  format: int64
                  maximum: 4294967295
                  minimum: 0
                  type: integer
                maxItems: 256
                minItems: 1
                type: array
                x-kubernetes-list-type: set
              start:
                description: Start is when LSPs begin to leave, such as 2030-01-31T02:00:00Z.
                  Without it they leave now.
                format: date-time
                pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(Z|[-+](0[0-9]|1[0-4]):[0-5][0-9])$
                type: string
            required:
            - cluster
            type: object
            x-kubernetes-validations:
            - message: needs nodes, links, interfaces or srlgs
              rule: has(self.nodes) || has(self.links) || has(self.interfaces) ||
                has(self.srlgs)
            - fieldPath: .end
              message: must be after start
              rule: '!has(self.start) || !has(self.end) || self.start < self.end'
          status:
            description: MaintenanceStatus counts the LSPs that a Maintenance concerns.
            properties:
              blocked:
                description: Blocked counts the LSPs that the PCE cannot move.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              conditions:
                description: Conditions has Drained.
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
              lsps:
                description: 'LSPs has the first 50: the blocked, then the moving,
                  then the moved.'
                items:
                  description: MaintenanceLSP is an LSP that a Maintenance concerns.
                  properties:
                    message:
                      description: Message says why it is blocked.
                      type: string
                    name:
                      description: Name is the LSP's symbolic name.
                      type: string
                    peer:
                      description: Peer is the head end's ID in the admin API.
                      type: string
                    plspID:
                      description: PLSPID is the router's number for the LSP.
                      format: int32
                      maximum: 2147483647
                      minimum: -2147483648
                      type: integer
                    state:
                      description: State is Blocked, Moving or Moved.
                      type: string
                  required:
                  - peer
                  - state
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              moved:
                description: Moved counts the LSPs that have left.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              moving:
                description: Moving counts the LSPs that have another path, and have
                  yet to take it.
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
