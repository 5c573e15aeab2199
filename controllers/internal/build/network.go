package build

import (
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

const multusAnnotation = "k8s.v1.cni.cncf.io/networks"

// Translated reports whether the Service, which rewrites addresses, is the only way in.
func (c Cluster) Translated() bool {
	return !c.Spec.HostNetwork && c.Spec.Pod.Annotations[multusAnnotation] == ""
}

// Service is the routers' way in.
func (c Cluster) Service() *corev1.Service {
	settings := c.Spec.Service
	service := &corev1.Service{
		ObjectMeta: c.Meta(c.Name, merge(settings.Labels, c.PCESelector())),
		Spec: corev1.ServiceSpec{
			Type:     settings.Type,
			Selector: c.PCESelector(),
			Ports: []corev1.ServicePort{{
				Name: "pcep", Protocol: corev1.ProtocolTCP, Port: pcepPort, TargetPort: intstr.FromString("pcep"), NodePort: settings.NodePort,
			}},
			IPFamilyPolicy:           &settings.IPFamilyPolicy,
			IPFamilies:               settings.IPFamilies,
			LoadBalancerClass:        settings.LoadBalancerClass,
			LoadBalancerSourceRanges: settings.LoadBalancerSourceRanges,
		},
	}
	service.Annotations = settings.Annotations
	if settings.Type != corev1.ServiceTypeClusterIP {
		// Any other policy hides the address by which a router may be known.
		service.Spec.ExternalTrafficPolicy = corev1.ServiceExternalTrafficPolicyLocal
	}
	c.exposeBGP(service)
	return service
}

// EtcdService gives each member a name, ready or not, since none is ready until they find each other.
func (c Cluster) EtcdService() *corev1.Service {
	return &corev1.Service{
		ObjectMeta: c.Meta(c.EtcdName(), c.EtcdSelector()),
		Spec: corev1.ServiceSpec{
			ClusterIP:                corev1.ClusterIPNone,
			PublishNotReadyAddresses: true,
			Selector:                 c.EtcdSelector(),
			Ports: []corev1.ServicePort{
				{Name: "client", Protocol: corev1.ProtocolTCP, Port: etcdClientPort, TargetPort: intstr.FromString("client")},
			},
		},
	}
}

// EtcdNetworkPolicy lets only members reach members, and only the PCE and the operator be clients.
func (c Cluster) EtcdNetworkPolicy() *networkingv1.NetworkPolicy {
	matching := func(labels map[string]string) *metav1.LabelSelector {
		return &metav1.LabelSelector{MatchLabels: labels}
	}
	allow := func(port int32, from ...networkingv1.NetworkPolicyPeer) networkingv1.NetworkPolicyIngressRule {
		return networkingv1.NetworkPolicyIngressRule{
			From:  from,
			Ports: []networkingv1.NetworkPolicyPort{{Protocol: new(corev1.ProtocolTCP), Port: new(intstr.FromInt32(port))}},
		}
	}
	clients := []networkingv1.NetworkPolicyPeer{
		{PodSelector: matching(c.PCESelector())},
		{
			PodSelector:       matching(map[string]string{nameLabel: Manager}),
			NamespaceSelector: matching(map[string]string{corev1.LabelMetadataName: c.Defaults.Namespace}),
		},
	}
	if c.Spec.HostNetwork {
		clients = nil // no selector matches a pod on its node's network; the client certificate still guards
	}
	return &networkingv1.NetworkPolicy{
		ObjectMeta: c.Meta(c.EtcdName(), c.EtcdSelector()),
		Spec: networkingv1.NetworkPolicySpec{
			PodSelector: *matching(c.EtcdSelector()),
			PolicyTypes: []networkingv1.PolicyType{networkingv1.PolicyTypeIngress},
			Ingress: []networkingv1.NetworkPolicyIngressRule{
				allow(etcdClientPort, clients...),
				allow(etcdPeerPort, networkingv1.NetworkPolicyPeer{PodSelector: matching(c.EtcdSelector())}),
				allow(etcdMetricsPort),
			},
		},
	}
}
