package build

import (
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

const (
	nonRootID = int64(65532)
	// credentialsAnnotation replaces pods when something changes that they read only at start.
	credentialsAnnotation = "pce-operator.io/credentials"
)

// podTemplate applies what both kinds of pod share to spec.
func (c Cluster) podTemplate(settings v1alpha1.PodSettings, selector, annotations map[string]string, spec corev1.PodSpec) corev1.PodTemplateSpec {
	spec.AutomountServiceAccountToken = new(false)
	// A Service named etcd would otherwise set ETCD_ variables, which etcd takes for flags.
	spec.EnableServiceLinks = new(false)
	spec.NodeSelector = settings.NodeSelector
	spec.Affinity = settings.Affinity
	spec.Tolerations = settings.Tolerations
	spec.PriorityClassName = settings.PriorityClassName
	spec.ImagePullSecrets = settings.ImagePullSecrets
	if spec.TopologySpreadConstraints = settings.TopologySpreadConstraints; len(spec.TopologySpreadConstraints) == 0 {
		spec.TopologySpreadConstraints = spread(selector)
	}
	if spec.SecurityContext = settings.SecurityContext; spec.SecurityContext == nil {
		spec.SecurityContext = &corev1.PodSecurityContext{
			RunAsNonRoot: new(true), RunAsUser: new(nonRootID), RunAsGroup: new(nonRootID),
			FSGroup: new(nonRootID), FSGroupChangePolicy: new(corev1.FSGroupChangeOnRootMismatch),
			SeccompProfile: &corev1.SeccompProfile{Type: corev1.SeccompProfileTypeRuntimeDefault},
		}
	}
	for _, containers := range [][]corev1.Container{spec.InitContainers, spec.Containers} {
		for i := range containers {
			applyContainerDefaults(&containers[i], settings)
		}
	}
	return corev1.PodTemplateSpec{
		ObjectMeta: metav1.ObjectMeta{
			Labels:      c.labels(merge(settings.Labels, selector)),
			Annotations: merge(settings.Annotations, annotations),
		},
		Spec: spec,
	}
}

func applyContainerDefaults(container *corev1.Container, settings v1alpha1.PodSettings) {
	container.ImagePullPolicy = settings.ImagePullPolicy
	container.TerminationMessagePolicy = corev1.TerminationMessageFallbackToLogsOnError
	container.SecurityContext = &corev1.SecurityContext{
		AllowPrivilegeEscalation: new(false),
		ReadOnlyRootFilesystem:   new(true),
		Capabilities:             &corev1.Capabilities{Drop: []corev1.Capability{"ALL"}},
	}
	container.Resources.Requests = corev1.ResourceList{
		corev1.ResourceCPU:    resource.MustParse("100m"),
		corev1.ResourceMemory: resource.MustParse("128Mi"),
	}
	if settings.Resources != nil {
		container.Resources = *settings.Resources
	}
}

func spread(selector map[string]string) (constraints []corev1.TopologySpreadConstraint) {
	for _, key := range []string{corev1.LabelHostname, corev1.LabelTopologyZone} {
		constraints = append(constraints, corev1.TopologySpreadConstraint{
			MaxSkew: 1, TopologyKey: key, WhenUnsatisfiable: corev1.ScheduleAnyway,
			LabelSelector: &metav1.LabelSelector{MatchLabels: selector},
		})
	}
	return constraints
}

// disruptionBudget lets one pod go at a time. Neither a lone pod nor a broken one blocks a drain.
func (c Cluster) disruptionBudget(name string, selector map[string]string) *policyv1.PodDisruptionBudget {
	return &policyv1.PodDisruptionBudget{
		ObjectMeta: c.Meta(name, selector),
		Spec: policyv1.PodDisruptionBudgetSpec{
			Selector:                   &metav1.LabelSelector{MatchLabels: selector},
			MaxUnavailable:             new(intstr.FromInt32(1)),
			UnhealthyPodEvictionPolicy: new(policyv1.AlwaysAllow),
		},
	}
}

func probe(path string, periodSeconds, failures int32) *corev1.Probe {
	return &corev1.Probe{
		ProbeHandler:  corev1.ProbeHandler{HTTPGet: &corev1.HTTPGetAction{Path: path, Port: intstr.FromString("metrics")}},
		PeriodSeconds: periodSeconds, TimeoutSeconds: periodSeconds, FailureThreshold: failures,
	}
}

// mountSecret mounts a Secret in the pod's only container, and returns its folder.
func mountSecret(pod *corev1.PodSpec, volume, secret string) string {
	folder := "/etc/pce-operator/" + volume
	pod.Volumes = append(pod.Volumes, corev1.Volume{
		Name: volume, VolumeSource: corev1.VolumeSource{Secret: &corev1.SecretVolumeSource{SecretName: secret}},
	})
	pod.Containers[0].VolumeMounts = append(pod.Containers[0].VolumeMounts, corev1.VolumeMount{Name: volume, MountPath: folder, ReadOnly: true})
	return folder + "/"
}

func fieldEnv(name, path string) corev1.EnvVar {
	return corev1.EnvVar{Name: name, ValueFrom: &corev1.EnvVarSource{FieldRef: &corev1.ObjectFieldSelector{FieldPath: path}}}
}
