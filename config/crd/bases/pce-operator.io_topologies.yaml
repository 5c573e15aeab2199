---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: topologies.pce-operator.io
spec:
  group: pce-operator.io
  names:
    categories:
    - pce
    kind: Topology
    listKind: TopologyList
    plural: topologies
    singular: topology
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.cluster
      name: Cluster
      type: string
    - jsonPath: .status.nodes
      name: Nodes
      type: integer
    - jsonPath: .status.links
      name: Links
      type: integer
    - jsonPath: .status.conditions[?(@.type=="Accepted")].status
      name: Accepted
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: Topology is a network, or a part of one. All Topologies of a
          cluster merge.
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
            description: TopologySpec is nodes and links. A link may end at a node
              of another Topology.
            properties:
              cluster:
                description: Cluster is the PCECluster that computes on this topology.
                maxLength: 253
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              links:
                description: Links each work in both directions. Two between the same
                  nodes are parallel links.
                items:
                  description: Link joins two nodes.
                  properties:
                    a:
                      description: A is one end.
                      maxLength: 253
                      pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                      type: string
                    aAddress:
                      description: AAddress is A's interface. Without addresses, hops
                        are router IDs.
                      maxLength: 45
                      type: string
                    aAddresses:
                      description: AAddresses are the other addresses of A's interface.
                      items:
                        maxLength: 45
                        type: string
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: set
                    aEndXSID:
                      description: AEndXSID is A's SRv6 End.X SID towards B.
                      maxLength: 45
                      type: string
                    aProtectedEndXSID:
                      description: AProtectedEndXSID is A's End.X SID with fast reroute.
                      maxLength: 45
                      type: string
                    aProtectedSID:
                      description: AProtectedSID is A's adjacency SID with fast reroute.
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    aSID:
                      description: ASID is A's adjacency SID towards B.
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    affinities:
                      description: Affinities are the link's administrative groups.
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
                    b:
                      description: B is the other end.
                      maxLength: 253
                      pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                      type: string
                    bAddress:
                      description: BAddress is B's interface.
                      maxLength: 45
                      type: string
                    bAddresses:
                      description: BAddresses are the other addresses of B's interface.
                      items:
                        maxLength: 45
                        type: string
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: set
                    bEndXSID:
                      description: BEndXSID is B's SRv6 End.X SID towards A.
                      maxLength: 45
                      type: string
                    bProtectedEndXSID:
                      description: BProtectedEndXSID is B's End.X SID with fast reroute.
                      maxLength: 45
                      type: string
                    bProtectedSID:
                      description: BProtectedSID is B's adjacency SID with fast reroute.
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    bSID:
                      description: BSID is B's adjacency SID towards A.
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    bandwidth:
                      anyOf:
                      - type: integer
                      - type: string
                      description: Bandwidth is the bit/s that LSPs may book in each
                        direction. Without it there is no limit.
                      maxLength: 32
                      pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE][-+]?[0-9]{1,2}))?$
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: 'm is milli, not mega: write 100M, not 100m'
                        rule: type(self) == int || !self.endsWith('m')
                    delay:
                      description: Delay is one way, such as 1500us or 12ms. Paths
                        that minimize or bound delay avoid links without one.
                      pattern: ^([0-9]{1,9}([.][0-9]{1,9})?(s|ms|us|µs|ns)){1,2}$
                      type: string
                    igpMetric:
                      default: 10
                      description: IGPMetric must be what the IGP uses, or SID lists
                        will not take the paths computed.
                      format: int32
                      maximum: 16777215
                      minimum: 1
                      type: integer
                    reverse:
                      description: Reverse has the values that differ in the direction
                        from B to A.
                      properties:
                        affinities:
                          description: Affinities are the administrative groups. An
                            empty list is none.
                          items:
                            description: Affinity is the number of a bit among the
                              administrative groups; 0 is the lowest.
                            format: int32
                            maximum: 31
                            minimum: 0
                            type: integer
                          maxItems: 32
                          type: array
                          x-kubernetes-list-type: set
                        bandwidth:
                          anyOf:
                          - type: integer
                          - type: string
                          description: Bandwidth is the bit/s that LSPs may book.
                          maxLength: 32
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE][-+]?[0-9]{1,2}))?$
                          x-kubernetes-int-or-string: true
                          x-kubernetes-validations:
                          - message: 'm is milli, not mega: write 100M, not 100m'
                            rule: type(self) == int || !self.endsWith('m')
                        delay:
                          description: Delay is such as 1500us or 12ms.
                          pattern: ^([0-9]{1,9}([.][0-9]{1,9})?(s|ms|us|µs|ns)){1,2}$
                          type: string
                        igpMetric:
                          description: IGPMetric must be what the IGP uses.
                          format: int32
                          maximum: 16777215
                          minimum: 1
                          type: integer
                        srlgs:
                          description: SRLGs are the shared risk link groups. An empty
                            list is none.
                          items:
                            description: Uint32 is a number of 32 bits.
                            format: int64
                            maximum: 4294967295
                            minimum: 0
                            type: integer
                          maxItems: 256
                          type: array
                          x-kubernetes-list-type: set
                        teMetric:
                          description: TEMetric defaults to the link's teMetric, or
                            else to this direction's igpMetric.
                          format: int32
                          minimum: 1
                          maximum: 2147483647
                          type: integer
                      type: object
                    srlgs:
                      description: SRLGs are the link's shared risk link groups.
                      items:
                        description: Uint32 is a number of 32 bits.
                        format: int64
                        maximum: 4294967295
                        minimum: 0
                        type: integer
                      maxItems: 256
                      type: array
                      x-kubernetes-list-type: set
                    teMetric:
                      description: TEMetric defaults to igpMetric.
                      format: int32
                      minimum: 1
                      maximum: 2147483647
                      type: integer
                  required:
                  - a
                  - b
                  type: object
                maxItems: 200000
                type: array
                x-kubernetes-list-type: atomic
              nodes:
                description: Nodes are the routers. Two Topologies may both have a
                  node, if they describe it alike.
                items:
                  description: Node is a router.
                  properties:
                    addresses:
                      description: Addresses are the node's other addresses. LSPs
                        may end at any of them.
                      items:
                        maxLength: 45
                        type: string
                      maxItems: 64
                      type: array
                      x-kubernetes-list-type: set
                    endSID:
                      description: EndSID is the node's SRv6 End SID.
                      maxLength: 45
                      type: string
                    labelRange:
                      default:
                        first: 900000
                        last: 999999
                      description: LabelRange is the labels that PCECC LSPs get on
                        this router.
                      properties:
                        first:
                          description: First is the lowest label.
                          format: int32
                          maximum: 1048575
                          minimum: 16
                          type: integer
                        last:
                          description: Last is the highest label.
                          format: int32
                          maximum: 1048575
                          minimum: 16
                          type: integer
                      required:
                      - first
                      - last
                      type: object
                    name:
                      description: Name is also that of the router's PCCPeer, unless
                        peer is set.
                      maxLength: 253
                      pattern: ^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$
                      type: string
                    nodeSID:
                      description: 'NodeSID is the label that reaches the node by
                        the IGP: its SRGB''s base plus its index.'
                      format: int32
                      maximum: 1048575
                      minimum: 16
                      type: integer
                    peer:
                      description: Peer is the router's PCCPeer.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                    position:
                      description: 'Position places the node in drawings: "longitude,latitude",
                        or any "x,y".'
                      maxLength: 48
                      pattern: ^-?[0-9]+([.][0-9]+)?, ?-?[0-9]+([.][0-9]+)?$
                      type: string
                    routerID:
                      description: RouterID is the IPv4 or IPv6 address that LSPs
                        begin and end at.
                      maxLength: 45
                      type: string
                    srgb:
                      description: |-
                        SRGB is the node's segment routing global block. It is needed only if blocks
                        differ between nodes, and then on every node that has a nodeSID.
                      properties:
                        first:
                          description: First is the lowest label.
                          format: int32
                          maximum: 1048575
                          minimum: 16
                          type: integer
                        last:
                          description: Last is the highest label.
                          format: int32
                          maximum: 1048575
                          minimum: 16
                          type: integer
                      required:
                      - first
                      - last
                      type: object
                    srv6MSD:
                      description: SRv6MSD is the most SRv6 SIDs that the node can
                        impose.
                      format: int32
                      maximum: 255
                      minimum: 1
                      type: integer
                  required:
                  - name
                  - routerID
                  type: object
                maxItems: 50000
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
            required:
            - cluster
            type: object
          status:
            description: TopologyStatus says whether the topology is in force.
            properties:
              conditions:
                description: Conditions has Accepted. While it is false, the last
                  good topology stays in force.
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
              links:
                description: Links counts this Topology's links.
                format: int32
                maximum: 2147483647
                minimum: -2147483648
                type: integer
              nodes:
                description: Nodes counts this Topology's nodes.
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
