package kube

import (
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// Condition returns a condition that is True or False.
func Condition(conditionType string, holds bool, reason, message string) metav1.Condition {
	status := metav1.ConditionFalse
	if holds {
		status = metav1.ConditionTrue
	}
	return metav1.Condition{Type: conditionType, Status: status, Reason: reason, Message: Printable(message)}
}

// Accepted returns the condition that reports a resource's problems.
func Accepted(problems []resolve.Problem) metav1.Condition {
	if len(problems) == 0 {
		return Condition(v1alpha1.ConditionAccepted, true, "Accepted", "")
	}
	messages := make([]string, len(problems))
	for i, problem := range problems {
		messages[i] = problem.Message
	}
	return Condition(v1alpha1.ConditionAccepted, false, problems[0].Reason, strings.Join(messages, ". "))
}
