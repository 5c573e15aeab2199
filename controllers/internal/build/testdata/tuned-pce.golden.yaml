- metadata:
    annotations:
      pce-operator.io/revision: 17b00e8d27b2e591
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
    replicas: 3
    revisionHistoryLimit: 2
    selector:
      matchLabels:
        app.kubernetes.io/name: pcepd
        pce-operator.io/cluster: core
    strategy:
      rollingUpdate:
        maxSurge: 0
        maxUnavailable: 1
      type: RollingUpdate
    template:
      metadata:
        annotations:
          pce-operator.io/credentials: 0645274e2345ade0
        labels:
          app.kubernetes.io/managed-by: pce-operator
          app.kubernetes.io/name: pcepd
          pce-operator.io/cluster: core
          team: ip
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
          - --admin=127.0.0.1:8189
          - --metrics=:9189
          - --cluster=pce.core
          - --instance=$(POD_NAME)
          - --wait-for-config
          - --drain-delay=5s
          - --drain-period=5s
          - --log-format=json
          - --log-level=debug
          - --admin-token-file=/etc/pce-operator/admin/token
          - --etcd=https://a.example.net:2379,https://b.example.net:2379
          - --tls-cert-file=/etc/pce-operator/pceps/tls.crt
          - --tls-key-file=/etc/pce-operator/pceps/tls.key
          - --tls-ca-file=/etc/pce-operator/pceps/ca.crt
          command:
          - pcepd
          - serve
          env:
          - name: POD_NAME
            valueFrom:
              fieldRef:
                fieldPath: metadata.name
          - name: PCEPD_ETCD_USERNAME
            valueFrom:
              secretKeyRef:
                key: username
                name: store
          - name: PCEPD_ETCD_PASSWORD
            valueFrom:
              secretKeyRef:
                key: password
                name: store
          image: registry.example.net/pce:1
          imagePullPolicy: Always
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
            limits:
              memory: 1Gi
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
          - mountPath: /etc/pce-operator/pceps
            name: pceps
            readOnly: true
        dnsPolicy: ClusterFirstWithHostNet
        enableServiceLinks: false
        hostNetwork: true
        imagePullSecrets:
        - name: registry
        nodeSelector:
          role: edge
        priorityClassName: high
        securityContext:
          fsGroup: 65532
          fsGroupChangePolicy: OnRootMismatch
          runAsGroup: 65532
          runAsNonRoot: true
          runAsUser: 65532
          seccompProfile:
            type: RuntimeDefault
        tolerations:
        - key: edge
          operator: Exists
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
            secretName: store
        - name: pceps
          secret:
            secretName: pceps
  status: {}
- metadata:
    annotations:
      example.net/a: b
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
    ipFamilies:
    - IPv6
    ipFamilyPolicy: SingleStack
    ports:
    - name: pcep
      nodePort: 30189
      port: 4189
      protocol: TCP
      targetPort: pcep
    selector:
      app.kubernetes.io/name: pcepd
      pce-operator.io/cluster: core
    type: NodePort
  status:
    loadBalancer: {}
