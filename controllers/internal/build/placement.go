package build

import (
	"cmp"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// place sets where pods run. Unless the user says otherwise, those that match selector
// avoid each other's nodes and zones, but still all run where there are too few.
func place(spec *corev1.PodSpec, settings v1alpha1.PodSettings, selector map[string]string) {
	spec.NodeSelector, spec.Tolerations = settings.NodeSelector, settings.Tolerations
	spec.Affinity, spec.TopologySpreadConstraints = settings.Affinity, settings.TopologySpreadConstraints
	if len(spec.TopologySpreadConstraints) > 0 {
		return
	}
	pods := &metav1.LabelSelector{MatchLabels: selector}
	// During a Deployment's rollout, the pods that are about to go do not count.
	sameRollout := []string{appsv1.DefaultDeploymentUniqueLabelKey}

	// The zone is no constraint here: the scheduler ignores a node that lacks the key of any constraint.
	spec.TopologySpreadConstraints = []corev1.TopologySpreadConstraint{{
		MaxSkew: 1, TopologyKey: corev1.LabelHostname, WhenUnsatisfiable: corev1.ScheduleAnyway, LabelSelector: pods, MatchLabelKeys: sameRollout,
	}}
	avoid := func(key string, weight int32) corev1.WeightedPodAffinityTerm {
		return corev1.WeightedPodAffinityTerm{
			Weight: weight, PodAffinityTerm: corev1.PodAffinityTerm{TopologyKey: key, LabelSelector: pods, MatchLabelKeys: sameRollout},
		}
	}
	spec.Affinity = cmp.Or(settings.Affinity.DeepCopy(), &corev1.Affinity{})
	spec.Affinity.PodAntiAffinity = cmp.Or(spec.Affinity.PodAntiAffinity, &corev1.PodAntiAffinity{
		PreferredDuringSchedulingIgnoredDuringExecution: []corev1.WeightedPodAffinityTerm{avoid(corev1.LabelHostname, 100), avoid(corev1.LabelTopologyZone, 100)},
	})
}
