{{- if .Values.monitoring.dashboard.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "pce-operator.metadata" (list . .Values.monitoring.dashboard.labels) | nindent 2 }}
data:
  pce-operator.json: {{ .Files.Get "monitoring/dashboard.json" | quote }}
{{- end }}
