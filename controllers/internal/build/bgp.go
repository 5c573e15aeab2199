package build

import (
	"fmt"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

const (
	bgpServicePort = 179
	// bgpPodPort is unprivileged, and leaves 179 to a node's own BGP daemon.
	bgpPodPort = 1179
)

// exposeBGP adds BGP's port to the cluster's Service. The target is a name, so only pods that listen get connections.
func (c Cluster) exposeBGP(service *corev1.Service) {
	if c.AcceptsBGP {
		service.Spec.Ports = append(service.Spec.Ports, corev1.ServicePort{
			Name: "bgp", Protocol: corev1.ProtocolTCP, Port: bgpServicePort, TargetPort: intstr.FromString("bgp"),
		})
	}
}

// listenForBGP makes the PCE pods take BGP-LS sessions. It leaves the revision of any other cluster alone.
func (c Cluster) listenForBGP(container *corev1.Container, annotations map[string]string) {
	if c.AcceptsBGP {
		container.Args = append(container.Args, fmt.Sprintf("--bgp-listen=:%d", bgpPodPort))
		container.Ports = append(container.Ports, corev1.ContainerPort{Name: "bgp", ContainerPort: bgpPodPort})
		annotations[RevisionAnnotation] = Digest(annotations[RevisionAnnotation], "bgp")
	}
}
