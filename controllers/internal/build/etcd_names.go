package build

import (
	"cmp"
	"fmt"

	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

const (
	etcdClientPort  = 2379
	etcdPeerPort    = 2380
	etcdMetricsPort = 2381

	// maxQuota is the largest database that etcd's authors recommend.
	maxQuota = 8 << 30
)

// Member has the names and URLs of one member of a managed etcd.
type Member struct {
	// Name is the member's and its pod's.
	Name      string
	Claim     string
	ClientURL string
	PeerURL   string
}

// EtcdName names the StatefulSet and the headless Service of managed etcd.
func (c Cluster) EtcdName() string { return c.Name + "-etcd" }

// EtcdCASecret names the Secret with managed etcd's authority. No pod mounts it.
func (c Cluster) EtcdCASecret() string { return c.EtcdName() + "-ca" }

// EtcdServerSecret names the Secret with the members' certificate, which has the same common name.
func (c Cluster) EtcdServerSecret() string { return c.EtcdName() + "-server" }

// EtcdClientSecret names the Secret by which clients reach etcd. An external etcd may have none.
func (c Cluster) EtcdClientSecret() string {
	if external := c.Spec.Etcd.External; external != nil {
		return string(external.SecretName)
	}
	return c.EtcdName() + "-client"
}

// EtcdHost is the DNS name of a member's pod.
func (c Cluster) EtcdHost(pod string) string {
	return fmt.Sprintf("%s.%s.%s.svc", pod, c.EtcdName(), c.Namespace)
}

// EtcdMembers returns the members of managed etcd.
func (c Cluster) EtcdMembers() []Member {
	members := make([]Member, c.ManagedEtcd().Replicas)
	for i := range members {
		members[i] = c.member(fmt.Sprintf("%s-%d", c.EtcdName(), i))
	}
	return members
}

func (c Cluster) member(name string) Member {
	return Member{
		Name:      name,
		Claim:     dataVolume + "-" + name,
		ClientURL: fmt.Sprintf("https://%s:%d", c.EtcdHost(name), etcdClientPort),
		PeerURL:   fmt.Sprintf("https://%s:%d", c.EtcdHost(name), etcdPeerPort),
	}
}

// EtcdEndpoints returns the client URLs of the cluster's etcd, managed or external.
func (c Cluster) EtcdEndpoints() (urls []string) {
	if external := c.Spec.Etcd.External; external != nil {
		return external.Endpoints
	}
	for _, member := range c.EtcdMembers() {
		urls = append(urls, member.ClientURL)
	}
	return urls
}

// ManagedEtcd returns spec.etcd.managed with its defaults. The CRD cannot hold
// them, because the field must stay absent beside external.
func (c Cluster) ManagedEtcd() v1alpha1.ManagedEtcd {
	managed := *cmp.Or(c.Spec.Etcd.Managed, &v1alpha1.ManagedEtcd{})
	managed.Replicas = cmp.Or(managed.Replicas, 3)
	managed.VolumeSize = cmp.Or(managed.VolumeSize, new(resource.MustParse("4Gi")))
	managed.VolumeRetention = cmp.Or(managed.VolumeRetention, "Retain")
	return managed
}

// EtcdQuota leaves room on the volume for the log, and for the copies that
// defragmenting and receiving a snapshot make.
func (c Cluster) EtcdQuota() int64 { return min(c.ManagedEtcd().VolumeSize.Value()/4, maxQuota) }
