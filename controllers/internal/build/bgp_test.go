package build

import (
	"slices"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func TestBGPIsServedOnlyForAFeed(t *testing.T) {
	without := Cluster{PCECluster: &v1alpha1.PCECluster{}}
	without.Spec.Etcd.External = &v1alpha1.ExternalEtcd{}
	with := without
	with.AcceptsBGP = true
	for _, c := range []Cluster{without, with} {
		ports, container := c.Service().Spec.Ports, c.Deployment(Credentials{}).Spec.Template.Spec.Containers[0]
		service, pod := ports[len(ports)-1], container.Ports[len(container.Ports)-1]
		exposed := service.Port == 179 && service.TargetPort.StrVal == pod.Name && pod.ContainerPort == 1179
		if listens := slices.Contains(container.Args, "--bgp-listen=:1179"); exposed != c.AcceptsBGP || listens != c.AcceptsBGP {
			t.Errorf("with AcceptsBGP %v the Service has %v, and the pods %v", c.AcceptsBGP, ports, container.Args)
		}
	}
	if with.Deployment(Credentials{}).Annotations[RevisionAnnotation] == without.Deployment(Credentials{}).Annotations[RevisionAnnotation] {
		t.Error("the first feed would not replace the pods")
	}
}
