- metadata:
    annotations:
      pce-operator.io/revision: 8714794ccef472d3
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: etcd
      pce-operator.io/cluster: core
    name: core-etcd
    namespace: pce
    ownerReferences:
    - apiVersion: pce-operator.io/v1alpha1
      blockOwnerDeletion: true
      controller: true
      kind: PCECluster
      name: core
      uid: 1f0c
  spec:
    persistentVolumeClaimRetentionPolicy:
      whenDeleted: Retain
      whenScaled: Retain
    podManagementPolicy: Parallel
    replicas: 3
    selector:
      matchLabels:
        app.kubernetes.io/name: etcd
        pce-operator.io/cluster: core
    serviceName: core-etcd
    template:
      metadata:
        annotations:
          pce-operator.io/credentials: 1498eb33aab95217
          pce-operator.io/etcd-authority: c0ffee
          pce-operator.io/etcd-initial-state: existing
        labels:
          app.kubernetes.io/managed-by: pce-operator
          app.kubernetes.io/name: etcd
          pce-operator.io/cluster: core
      spec:
        affinity:
          podAntiAffinity:
            preferredDuringSchedulingIgnoredDuringExecution:
            - podAffinityTerm:
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: etcd
                    pce-operator.io/cluster: core
                matchLabelKeys:
                - pod-template-hash
                topologyKey: kubernetes.io/hostname
              weight: 100
            - podAffinityTerm:
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: etcd
                    pce-operator.io/cluster: core
                matchLabelKeys:
                - pod-template-hash
                topologyKey: topology.kubernetes.io/zone
              weight: 100
        automountServiceAccountToken: false
        containers:
        - args:
          - --name=$(POD_NAME)
          - --data-dir=/var/lib/etcd/data
          - --listen-client-urls=https://0.0.0.0:2379
          - --listen-peer-urls=https://0.0.0.0:2380
          - --listen-metrics-urls=http://0.0.0.0:2381
          - --advertise-client-urls=https://$(POD_NAME).core-etcd.pce.svc:2379
          - --initial-advertise-peer-urls=https://$(POD_NAME).core-etcd.pce.svc:2380
          - --quota-backend-bytes=1073741824
          - --auto-compaction-mode=periodic
          - --auto-compaction-retention=1m
          - --enable-grpc-gateway=false
          - --peer-cert-allowed-cn=core-etcd-server
          - --peer-skip-client-san-verification
          - --client-cert-auth
          - --trusted-ca-file=/etc/pce-operator/tls/ca.crt
          - --cert-file=/etc/pce-operator/tls/tls.crt
          - --key-file=/etc/pce-operator/tls/tls.key
          - --peer-client-cert-auth
          - --peer-trusted-ca-file=/etc/pce-operator/tls/ca.crt
          - --peer-cert-file=/etc/pce-operator/tls/tls.crt
          - --peer-key-file=/etc/pce-operator/tls/tls.key
          command:
          - etcd
          env:
          - name: POD_NAME
            valueFrom:
              fieldRef:
                fieldPath: metadata.name
          - name: ETCD_INITIAL_CLUSTER_TOKEN
            valueFrom:
              fieldRef:
                fieldPath: metadata.annotations['pce-operator.io/etcd-ticket']
          - name: ETCD_INITIAL_CLUSTER
            valueFrom:
              fieldRef:
                fieldPath: metadata.annotations['pce-operator.io/etcd-initial-cluster']
          - name: ETCD_INITIAL_CLUSTER_STATE
            valueFrom:
              fieldRef:
                fieldPath: metadata.annotations['pce-operator.io/etcd-initial-state']
          - name: ETCD_SNAPSHOT_CATCHUP_ENTRIES
            value: "1000"
          image: etcd:1
          livenessProbe:
            failureThreshold: 30
            httpGet:
              path: /livez
              port: metrics
            periodSeconds: 10
            timeoutSeconds: 10
          name: etcd
          ports:
          - containerPort: 2379
            name: client
          - containerPort: 2380
            name: peer
          - containerPort: 2381
            name: metrics
          readinessProbe:
            failureThreshold: 3
            httpGet:
              path: /readyz
              port: metrics
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests:
              cpu: 100m
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
          - mountPath: /var/lib/etcd
            name: data
          - mountPath: /etc/pce-operator/tls
            name: tls
            readOnly: true
        enableServiceLinks: false
        initContainers:
        - command:
          - pce-operator
          - etcd-gate
          - inspect
          - /var/lib/etcd/data
          - /dev/termination-log
          image: operator:1
          name: inspect-volume
          resources:
            requests:
              cpu: 100m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
          - mountPath: /var/lib/etcd
            name: data
        - command:
          - pce-operator
          - etcd-gate
          - await
          - /var/lib/etcd/data
          - /etc/pce-operator/pod/ticket
          image: operator:1
          name: await-ticket
          resources:
            requests:
              cpu: 100m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
          - mountPath: /var/lib/etcd
            name: data
          - mountPath: /etc/pce-operator/pod
            name: ticket
            readOnly: true
        securityContext:
          fsGroup: 65532
          fsGroupChangePolicy: OnRootMismatch
          runAsGroup: 65532
          runAsNonRoot: true
          runAsUser: 65532
          seccompProfile:
            type: RuntimeDefault
        topologySpreadConstraints:
        - labelSelector:
            matchLabels:
              app.kubernetes.io/name: etcd
              pce-operator.io/cluster: core
          matchLabelKeys:
          - pod-template-hash
          maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
        volumes:
        - downwardAPI:
            items:
            - fieldRef:
                fieldPath: metadata.annotations['pce-operator.io/etcd-ticket']
              path: ticket
          name: ticket
        - name: tls
          secret:
            secretName: core-etcd-server
    updateStrategy:
      type: RollingUpdate
    volumeClaimTemplates:
    - metadata:
        labels:
          app.kubernetes.io/managed-by: pce-operator
          app.kubernetes.io/name: etcd
          pce-operator.io/cluster: core
        name: data
      spec:
        accessModes:
        - ReadWriteOnce
        resources:
          requests:
            storage: 4Gi
      status: {}
  status:
    availableReplicas: 0
    replicas: 0
- metadata:
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: etcd
      pce-operator.io/cluster: core
    name: core-etcd
    namespace: pce
    ownerReferences:
    - apiVersion: pce-operator.io/v1alpha1
      blockOwnerDeletion: true
      controller: true
      kind: PCECluster
      name: core
      uid: 1f0c
  spec:
    clusterIP: None
    ports:
    - name: client
      port: 2379
      protocol: TCP
      targetPort: client
    publishNotReadyAddresses: true
    selector:
      app.kubernetes.io/name: etcd
      pce-operator.io/cluster: core
  status:
    loadBalancer: {}
- metadata:
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: etcd
      pce-operator.io/cluster: core
    name: core-etcd
    namespace: pce
    ownerReferences:
    - apiVersion: pce-operator.io/v1alpha1
      blockOwnerDeletion: true
      controller: true
      kind: PCECluster
      name: core
      uid: 1f0c
  spec:
    maxUnavailable: 1
    selector:
      matchLabels:
        app.kubernetes.io/name: etcd
        pce-operator.io/cluster: core
    unhealthyPodEvictionPolicy: AlwaysAllow
  status:
    currentHealthy: 0
    desiredHealthy: 0
    disruptionsAllowed: 0
    expectedPods: 0
- metadata:
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: etcd
      pce-operator.io/cluster: core
    name: core-etcd
    namespace: pce
    ownerReferences:
    - apiVersion: pce-operator.io/v1alpha1
      blockOwnerDeletion: true
      controller: true
      kind: PCECluster
      name: core
      uid: 1f0c
  spec:
    ingress:
    - from:
      - podSelector:
          matchLabels:
            app.kubernetes.io/name: pcepd
            pce-operator.io/cluster: core
      - namespaceSelector:
          matchLabels:
            kubernetes.io/metadata.name: pce-system
        podSelector:
          matchLabels:
            app.kubernetes.io/name: pce-operator
      ports:
      - port: 2379
        protocol: TCP
    - from:
      - podSelector:
          matchLabels:
            app.kubernetes.io/name: etcd
            pce-operator.io/cluster: core
      ports:
      - port: 2380
        protocol: TCP
    - ports:
      - port: 2381
        protocol: TCP
    podSelector:
      matchLabels:
        app.kubernetes.io/name: etcd
        pce-operator.io/cluster: core
    policyTypes:
    - Ingress
