package build

import (
	"cmp"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// credentialsAnnotation replaces pods when something changes that they read only at start.
const credentialsAnnotation = "pce-operator.io/credentials"

// deployment replaces its pods one at a time, and starts each new one first.
func (c Cluster) deployment(name string, replicas *int32, selector map[string]string, template corev1.PodTemplateSpec) *appsv1.Deployment {
	return &appsv1.Deployment{
		ObjectMeta: c.Meta(name, selector),
		Spec: appsv1.DeploymentSpec{
			Replicas: replicas,
			Selector: &metav1.LabelSelector{MatchLabels: selector},
			Strategy: appsv1.DeploymentStrategy{
				Type:          appsv1.RollingUpdateDeploymentStrategyType,
				RollingUpdate: &appsv1.RollingUpdateDeployment{MaxSurge: new(intstr.FromInt32(1)), MaxUnavailable: new(intstr.FromInt32(0))},
			},
			MinReadySeconds:      2, // for the Service to take a new pod in before an old one leaves
			RevisionHistoryLimit: new(int32(2)),
			Template:             template,
		},
	}
}

// podTemplate adds to spec what PCE, relay and etcd pods have in common.
func (c Cluster) podTemplate(settings v1alpha1.PodSettings, selector, annotations map[string]string, spec corev1.PodSpec) corev1.PodTemplateSpec {
	spec.AutomountServiceAccountToken = new(false)
	// A Service named etcd would otherwise set ETCD_ variables, which etcd takes for flags.
	spec.EnableServiceLinks = new(false)
	place(&spec, settings, selector)
	spec.PriorityClassName = settings.PriorityClassName
	spec.ImagePullSecrets = settings.ImagePullSecrets
	spec.SecurityContext = cmp.Or(settings.SecurityContext, c.Defaults.securityContext())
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
	memory := "128Mi"
	if container.Name == EtcdContainer {
		memory = "512Mi" // 100,000 LSPs under light churn take more than half of it
	}
	container.Resources.Requests = corev1.ResourceList{
		corev1.ResourceCPU:    resource.MustParse("100m"),
		corev1.ResourceMemory: resource.MustParse(memory),
	}
	if settings.Resources != nil {
		container.Resources = *settings.Resources
	}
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

// Forbidding returns budget changed to allow no eviction, even of a pod that is not ready.
func Forbidding(budget *policyv1.PodDisruptionBudget) *policyv1.PodDisruptionBudget {
	budget.Spec.MaxUnavailable, budget.Spec.UnhealthyPodEvictionPolicy = new(intstr.FromInt32(0)), new(policyv1.IfHealthyBudget)
	return budget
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
