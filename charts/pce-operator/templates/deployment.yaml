apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "pce-operator.metadata" (list . nil) | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels:
      {{- include "pce-operator.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "pce-operator.selector" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "pce-operator.name" . }}
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: operator
          image: {{ include "pce-operator.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - {{ printf "--image=%s" (include "pce-operator.image" .) | quote }}
            - {{ printf "--etcd-image=%s" .Values.etcdImage | quote }}
            - {{ printf "--namespace=%s" .Release.Namespace | quote }}
            {{- /* helm upgrade --reuse-values from a chart without this value leaves it unset. */}}
            {{- if kindIs "slice" .Values.allowedEtcdEndpoints }}
            - {{ printf "--allowed-etcd-endpoints=%s" (join "," .Values.allowedEtcdEndpoints) | quote }}
            {{- end }}
            - --single-namespace={{ .Values.singleNamespace }}
            - --log-level={{ .Values.logLevel }}
          ports:
            - {name: metrics, containerPort: 8080}
            - {name: health, containerPort: 8081}
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 3
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      {{- range $key, $value := pick .Values "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- if $value }}
      {{ $key }}: {{ toJson $value }}
      {{- end }}
      {{- end }}
