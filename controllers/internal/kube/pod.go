package kube

import (
	"fmt"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
)

// Ready reports whether a pod is ready and not stopping.
func Ready(pod *corev1.Pod) bool {
	return pod.DeletionTimestamp == nil && slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool {
		return c.Type == corev1.PodReady && c.Status == corev1.ConditionTrue
	})
}

// Overdue reports whether a pod should have stopped by now. Most likely its node is gone.
func Overdue(pod *corev1.Pod) bool {
	return pod.DeletionTimestamp != nil && time.Now().After(pod.DeletionTimestamp.Time)
}

// WhyNotReady ends a sentence that starts with the name of a pod that is not ready.
func WhyNotReady(pod *corev1.Pod) string {
	if Overdue(pod) {
		return "has not stopped in time: is node " + pod.Spec.NodeName + " gone?"
	} else if pod.DeletionTimestamp != nil {
		return "is stopping"
	}
	for _, condition := range pod.Status.Conditions {
		if condition.Type == corev1.PodScheduled && condition.Status == corev1.ConditionFalse {
			return "is not scheduled: " + condition.Message
		}
	}
	for _, container := range slices.Concat(pod.Status.InitContainerStatuses, pod.Status.ContainerStatuses) {
		waiting := container.State.Waiting
		if crash := container.LastTerminationState.Terminated; crash != nil && crash.ExitCode != 0 && container.State.Running == nil {
			lines := strings.Split(strings.TrimSpace(crash.Message), "\n")
			return fmt.Sprintf("exited with status %d: %.300s", crash.ExitCode, lines[len(lines)-1])
		} else if waiting != nil && waiting.Message != "" {
			return fmt.Sprintf("is in %s: %s", waiting.Reason, waiting.Message)
		}
	}
	return "is not ready"
}
