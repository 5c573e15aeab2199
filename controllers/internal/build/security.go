package build

import corev1 "k8s.io/api/core/v1"

const nonRootID = int64(65532)

// securityContext is the default for pods. It meets the restricted Pod Security level.
func (d Defaults) securityContext() *corev1.PodSecurityContext {
	context := &corev1.PodSecurityContext{
		RunAsNonRoot: new(true), FSGroupChangePolicy: new(corev1.FSGroupChangeOnRootMismatch),
		SeccompProfile: &corev1.SeccompProfile{Type: corev1.SeccompProfileTypeRuntimeDefault},
	}
	if !d.PlatformAssignsIDs { // etcd's image would run as root, and its volume needs a group
		context.RunAsUser, context.RunAsGroup, context.FSGroup = new(nonRootID), new(nonRootID), new(nonRootID)
	}
	return context
}
