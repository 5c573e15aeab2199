// Package build makes the Kubernetes objects of a PCECluster. It does no I/O.
package build

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// The label on every object that the operator creates.
const (
	ManagedByLabel = "app.kubernetes.io/managed-by"
	Manager        = "pce-operator"
)

const nameLabel = "app.kubernetes.io/name"

// RevisionAnnotation on a Deployment or StatefulSet is a digest of what users
// chose for its pods, and of nothing that comes with the operator. The pods are
// replaced only when it changes, so that upgrading the operator restarts none.
//
// A new input must therefore leave the digest alone until somebody sets it.
const RevisionAnnotation = "pce-operator.io/revision"

// Defaults are the operator's own settings.
type Defaults struct {
	Image     string
	EtcdImage string
	// Namespace is the operator's.
	Namespace string
	// PlatformAssignsIDs means that pods must ask for no user or group, as on OpenShift.
	PlatformAssignsIDs bool
}

// Cluster builds the objects of one PCECluster.
type Cluster struct {
	*v1alpha1.PCECluster
	Defaults Defaults
	// AcceptsBGP means that the speaker of some TopologyFeed connects to the cluster.
	AcceptsBGP bool
}

// StoreName is the cluster's name in etcd.
func (c Cluster) StoreName() string { return c.Namespace + "." + c.Name }

// PCESelector selects the PCE pods.
func (c Cluster) PCESelector() map[string]string { return c.selector("pcepd") }

// EtcdSelector selects the pods and volumes of managed etcd.
func (c Cluster) EtcdSelector() map[string]string { return c.selector("etcd") }

func (c Cluster) selector(program string) map[string]string {
	return map[string]string{nameLabel: program, v1alpha1.ClusterLabel: c.Name}
}

// Meta returns the metadata of an object that c owns.
func (c Cluster) Meta(name string, labels map[string]string) metav1.ObjectMeta {
	return metav1.ObjectMeta{
		Name:            name,
		Namespace:       c.Namespace,
		Labels:          c.labels(labels),
		OwnerReferences: []metav1.OwnerReference{*metav1.NewControllerRef(c, v1alpha1.GroupVersion.WithKind("PCECluster"))},
	}
}

func (c Cluster) labels(extra map[string]string) map[string]string {
	return merge(extra, map[string]string{ManagedByLabel: Manager, v1alpha1.ClusterLabel: c.Name})
}

// merge returns a new map, in which ours wins.
func merge(theirs, ours map[string]string) map[string]string {
	merged := map[string]string{}
	maps.Copy(merged, theirs)
	maps.Copy(merged, ours)
	return merged
}

// Digest returns a short hash of plain data.
func Digest(values ...any) string {
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode(values); err != nil {
		panic(err) // only channels, functions and cycles fail
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}
