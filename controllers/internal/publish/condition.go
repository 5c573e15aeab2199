package publish

import (
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// withConditions returns a copy of before with some conditions set.
func withConditions(before []metav1.Condition, generation int64, set ...metav1.Condition) []metav1.Condition {
	after := slices.Clone(before)
	for _, condition := range set {
		condition.ObservedGeneration = generation
		meta.SetStatusCondition(&after, condition)
	}
	return after
}

func sameReason(before, after []metav1.Condition, conditionType string) bool {
	was, is := meta.FindStatusCondition(before, conditionType), meta.FindStatusCondition(after, conditionType)
	return was != nil && is != nil && was.Reason == is.Reason
}

var etcdUnavailable = metav1.Condition{
	Type: v1alpha1.ConditionReady, Status: metav1.ConditionUnknown, Reason: "EtcdUnavailable",
	Message: "the operator cannot read etcd, so this is the last known state",
}
