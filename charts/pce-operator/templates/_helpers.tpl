{{- define "pce-operator.name" -}}
{{- contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{- define "pce-operator.image" -}}
{{- .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion -}}
{{- end -}}

{{- /* etcd's NetworkPolicy knows the operator by its name label. */ -}}
{{- define "pce-operator.selector" -}}
app.kubernetes.io/name: pce-operator
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- /* Takes the root context and extra labels. */ -}}
{{- define "pce-operator.metadata" -}}
{{- $root := first . -}}
name: {{ include "pce-operator.name" $root }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- merge (include "pce-operator.selector" $root | fromYaml) (dict "app.kubernetes.io/version" $root.Chart.AppVersion) (last . | default dict) | toYaml | nindent 2 }}
{{- end -}}
