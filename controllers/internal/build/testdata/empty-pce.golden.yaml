- metadata:
    annotations:
      pce-operator.io/revision: b086d49717a0bb3a
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: pcepd
      pce-operator.io/cluster: core
    name: core
    namespace: pce
    ownerReferences:
    - apiVersion: pce-operator.io/v1alpha1
      blockOwnerDeletion: true
      controller: true
      kind: PCECluster
      name: core
      uid: 1f0c
  spec:
    minReadySeconds: 2
    replicas: 2
    revisionHistoryLimit: 2
    selector:
      matchLabels:
        app.kubernetes.io/name: pcepd
        pce-operator.io/cluster: core
    strategy:
      rollingUpdate:
        maxSurge: 1
        maxUnavailable: 0
      type: RollingUpdate
    template:
      metadata:
        annotations:
          pce-operator.io/credentials: 81354436e058fccf
        labels:
          app.kubernetes.io/managed-by: pce-operator
          app.kubernetes.io/name: pcepd
          pce-operator.io/cluster: core
      spec:
        affinity:
          podAntiAffinity:
            preferredDuringSchedulingIgnoredDuringExecution:
            - podAffinityTerm:
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: pcepd
                    pce-operator.io/cluster: core
                matchLabelKeys:
                - pod-template-hash
                topologyKey: kubernetes.io/hostname
              weight: 100
            - podAffinityTerm:
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: pcepd
                    pce-operator.io/cluster: core
                matchLabelKeys:
                - pod-template-hash
                topologyKey: topology.kubernetes.io/zone
              weight: 100
        automountServiceAccountToken: false
        containers:
        - args:
          - --listen=:4189
          - --admin=:8189
          - --metrics=:9189
          - --cluster=pce.core
          - --instance=$(POD_NAME)
          - --wait-for-config
          - --drain-delay=5s
          - --drain-period=5s
          - --log-format=json
          - --log-level=info
          - --admin-token-file=/etc/pce-operator/admin/token
          - --etcd=https://core-etcd-0.core-etcd.pce.svc:2379,https://core-etcd-1.core-etcd.pce.svc:2379,https://core-etcd-2.core-etcd.pce.svc:2379
          - --etcd-ca-file=/etc/pce-operator/etcd/ca.crt
          - --etcd-cert-file=/etc/pce-operator/etcd/tls.crt
          - --etcd-key-file=/etc/pce-operator/etcd/tls.key
          command:
          - pcepd
          - serve
          env:
          - name: POD_NAME
            valueFrom:
              fieldRef:
                fieldPath: metadata.name
          image: operator:1
          livenessProbe:
            failureThreshold: 3
            httpGet:
              path: /healthz
              port: metrics
            periodSeconds: 10
            timeoutSeconds: 10
          name: pcepd
          ports:
          - containerPort: 4189
            name: pcep
          - containerPort: 8189
            name: admin
          - containerPort: 9189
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
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
          - mountPath: /etc/pce-operator/admin
            name: admin
            readOnly: true
          - mountPath: /etc/pce-operator/etcd
            name: etcd
            readOnly: true
        enableServiceLinks: false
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
              app.kubernetes.io/name: pcepd
              pce-operator.io/cluster: core
          matchLabelKeys:
          - pod-template-hash
          maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
        volumes:
        - name: admin
          secret:
            secretName: core-admin
        - name: etcd
          secret:
            secretName: core-etcd-client
  status: {}
- metadata:
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: pcepd
      pce-operator.io/cluster: core
    name: core
    namespace: pce
    ownerReferences:
    - apiVersion: pce-operator.io/v1alpha1
      blockOwnerDeletion: true
      controller: true
      kind: PCECluster
      name: core
      uid: 1f0c
  spec:
    externalTrafficPolicy: Local
    ipFamilyPolicy: PreferDualStack
    ports:
    - name: pcep
      port: 4189
      protocol: TCP
      targetPort: pcep
    selector:
      app.kubernetes.io/name: pcepd
      pce-operator.io/cluster: core
    type: LoadBalancer
  status:
    loadBalancer: {}
- metadata:
    labels:
      app.kubernetes.io/managed-by: pce-operator
      app.kubernetes.io/name: pcepd
      pce-operator.io/cluster: core
    name: core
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
        app.kubernetes.io/name: pcepd
        pce-operator.io/cluster: core
    unhealthyPodEvictionPolicy: AlwaysAllow
  status:
    currentHealthy: 0
    desiredHealthy: 0
    disruptionsAllowed: 0
    expectedPods: 0
