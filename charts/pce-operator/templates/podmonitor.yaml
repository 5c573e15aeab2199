{{- if .Values.monitoring.podMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "pce-operator.metadata" (list . .Values.monitoring.podMonitor.labels) | nindent 2 }}
spec:
  {{- if not .Values.singleNamespace }}
  namespaceSelector: {any: true}
  {{- end }}
  selector:
    matchLabels:
      app.kubernetes.io/managed-by: pce-operator
  podMetricsEndpoints:
    - port: metrics
      relabelings:
        - sourceLabels: [__meta_kubernetes_pod_label_pce_operator_io_cluster]
          targetLabel: pce_cluster
{{- end }}
