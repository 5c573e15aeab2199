package publish

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
)

// maxDiscovered bounds the PCCPeers that routers can cause to be created in one cluster.
const maxDiscovered = 5000

// undiscovered names the PCCPeers to create.
func (p planner) undiscovered(existing []v1alpha1.PCCPeer) []string {
	if p.stored == nil {
		return nil
	}
	room, exists := maxDiscovered, make(map[string]bool, len(existing))
	for i := range existing {
		if exists[existing[i].Name] = true; existing[i].Discovered() {
			room--
		}
	}
	names := slices.DeleteFunc(slices.Clone(p.stored.undeclared), func(name string) bool { return exists[name] })
	return names[:max(0, min(len(names), room))]
}

var notInNames = regexp.MustCompile(`[^a-z0-9]+`)

// discoveredName is readable where the ID is, and unique whatever bytes it holds.
func discoveredName(cluster, id string) string {
	const maxReadable = 40
	readable := notInNames.ReplaceAllString(strings.ToLower(id), "-")
	readable = strings.Trim(readable[:min(len(readable), maxReadable)], "-")
	return strings.TrimSuffix(cluster+"-"+readable, "-") + "-" + build.Digest(cluster, id)[:10]
}

// discovered returns the PCCPeer that mirrors a router which nobody declared.
func discovered(cluster *v1alpha1.PCECluster, id string) *v1alpha1.PCCPeer {
	peer := &v1alpha1.PCCPeer{
		ObjectMeta: build.Cluster{PCECluster: cluster}.Meta(discoveredName(cluster.Name, id), map[string]string{v1alpha1.DiscoveredLabel: "true"}),
		Spec:       v1alpha1.PCCPeerSpec{Cluster: v1alpha1.ObjectName(cluster.Name), SpeakerEntityID: id},
	}
	if address, err := netip.ParseAddr(id); err == nil {
		peer.Spec.SpeakerEntityID, peer.Spec.Addresses = "", []string{address.WithZone("").String()}
	}
	return peer
}

// wasDiscovered reports whether peer still has any mark of the operator's.
func wasDiscovered(peer *v1alpha1.PCCPeer) bool {
	return peer.Labels[v1alpha1.DiscoveredLabel] != "" || slices.ContainsFunc(peer.OwnerReferences, isCluster)
}

// released returns a discovered PCCPeer as the user's own, which outlives its cluster.
func released(peer *v1alpha1.PCCPeer) *v1alpha1.PCCPeer {
	peer = peer.DeepCopy()
	delete(peer.Labels, v1alpha1.DiscoveredLabel)
	delete(peer.Labels, v1alpha1.ClusterLabel)
	delete(peer.Labels, build.ManagedByLabel)
	peer.OwnerReferences = slices.DeleteFunc(peer.OwnerReferences, isCluster)
	return peer
}

func isCluster(owner metav1.OwnerReference) bool {
	return owner.Kind == "PCECluster" && owner.Controller != nil && *owner.Controller
}
