package build

import (
	"cmp"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// RelayKeyKey is the entry of the relays' Secret that holds the key which they share with the PCE pods.
const RelayKeyKey = "key"

// acceptsRelaysLabel is on the PCE pods that were made while the cluster had
// spec.relay. Relays connect to no others, since those may be of a release without relays.
const acceptsRelaysLabel = "pce-operator.io/accepts-relays"

// RelayName names the relays' Deployment, disruption budget and Secret.
func (c Cluster) RelayName() string { return c.Name + "-relay" }

// PCEServiceName names the Service through which relays reach the PCE pods.
func (c Cluster) PCEServiceName() string { return c.Name + "-pce" }

// RelaySelector selects the relay pods.
func (c Cluster) RelaySelector() map[string]string { return c.selector("pcerelay") }

// WantsRelays reports whether routers are to reach the PCE through managed relays.
func (c Cluster) WantsRelays() bool { return c.Spec.Relay != nil && *c.Spec.Relay.Replicas > 0 }

// acceptRelays replaces the PCE pods when a cluster gets spec.relay, which also
// moves their routers to the relays. It leaves the revision of any other cluster alone.
func (c Cluster) acceptRelays(deployment *appsv1.Deployment) {
	if c.Spec.Relay != nil {
		deployment.Spec.Template.Labels[acceptsRelaysLabel] = "true"
		deployment.Annotations[RevisionAnnotation] = Digest(deployment.Annotations[RevisionAnnotation], "relay")
	}
}

// PCEService has a cluster IP, and not the pods' own addresses, so that no DNS cache delays a failover.
func (c Cluster) PCEService() *corev1.Service {
	return &corev1.Service{
		ObjectMeta: c.Meta(c.PCEServiceName(), c.RelaySelector()),
		Spec: corev1.ServiceSpec{
			Selector: merge(c.PCESelector(), map[string]string{acceptsRelaysLabel: "true"}),
			Ports:    []corev1.ServicePort{{Name: "pcep", Protocol: corev1.ProtocolTCP, Port: pcepPort, TargetPort: intstr.FromString("pcep")}},
		},
	}
}

// RelayDisruptionBudget guards the relay pods.
func (c Cluster) RelayDisruptionBudget() *policyv1.PodDisruptionBudget {
	return c.disruptionBudget(c.RelayName(), c.RelaySelector())
}

// RelayDeployment runs the relays. Replacing one costs its routers their sessions,
// so its revision has nothing that describes only the PCE pods.
func (c Cluster) RelayDeployment() *appsv1.Deployment {
	relay := c.Spec.Relay
	deployment := c.deployment(c.RelayName(), relay.Replicas, c.RelaySelector(), c.podTemplate(podSettingsOf(relay.Pod), c.RelaySelector(), nil, c.relayPod()))
	deployment.Annotations = map[string]string{RevisionAnnotation: Digest(relay.Image, relay.HoldSeconds, relay.Pod, c.tlsSecret())}
	return deployment
}

func podSettingsOf(p v1alpha1.RelayPod) v1alpha1.PodSettings {
	return v1alpha1.PodSettings{
		Labels: p.Labels, Annotations: p.Annotations, Resources: p.Resources, NodeSelector: p.NodeSelector, Tolerations: p.Tolerations,
		TopologySpreadConstraints: p.TopologySpreadConstraints, PriorityClassName: p.PriorityClassName,
		SecurityContext: p.SecurityContext, ImagePullPolicy: p.ImagePullPolicy, ImagePullSecrets: p.ImagePullSecrets,
	}
}

func (c Cluster) relayPod() corev1.PodSpec {
	pod := corev1.PodSpec{Containers: []corev1.Container{{
		Name:    "pcerelay",
		Image:   cmp.Or(c.Spec.Relay.Image, c.Defaults.Image),
		Command: []string{"pcerelay"},
		Env:     []corev1.EnvVar{fieldEnv("POD_NAME", "metadata.name")},
		Ports: []corev1.ContainerPort{
			{Name: "pcep", ContainerPort: pcepPort}, {Name: "bgp", ContainerPort: bgpPodPort}, {Name: "metrics", ContainerPort: metricsPort},
		},
		ReadinessProbe: probe("/readyz", 2, 3),
		LivenessProbe:  probe("/healthz", 10, 3),
	}}}
	args := []string{
		fmt.Sprintf("--listen=:%d", pcepPort),
		// The Service has BGP's port only for a TopologyFeed. Listening always keeps the first feed from replacing the relays.
		fmt.Sprintf("--bgp-listen=:%d", bgpPodPort),
		fmt.Sprintf("--metrics=:%d", metricsPort),
		fmt.Sprintf("--pce=%s.%s.svc", c.PCEServiceName(), c.Namespace),
		fmt.Sprintf("--hold=%ds", c.Spec.Relay.HoldSeconds),
		"--name=$(POD_NAME)",
		"--drain-delay=5s",
		"--log-format=json",
		"--relay-key-file=" + mountSecret(&pod, "relay", c.RelayName()) + RelayKeyKey,
	}
	args = append(args, c.usePCEPSSecret(&pod)...)
	pod.Containers[0].Args = args
	return pod
}
