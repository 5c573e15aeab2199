package resolve

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
)

func (r *resolver) resolvePeers() {
	for _, resource := range oldestFirst(r.Peers) {
		if !resource.Discovered() {
			r.resolvePeer(resource)
		}
	}
}

func (r *resolver) resolvePeer(resource *v1alpha1.PCCPeer) {
	spec := resource.Spec
	peer := settings.Peer{
		Name:            resource.Name,
		SpeakerEntityID: spec.SpeakerEntityID,
		Priority:        spec.Priority,
		Policy:          r.policies[spec.SyncPolicy],
		CertificateName: spec.Authentication.CertificateName,
	}
	if spec.Profile != "Auto" {
		peer.Profile = settings.Profile(spec.Profile)
	}
	for _, text := range spec.Addresses {
		prefix, err := parsePrefix(text)
		if err != nil {
			r.report(&peer, InvalidAddress, "%v; this PCCPeer is ignored", err)
			return
		}
		if !slices.Contains(peer.Addresses, prefix) {
			peer.Addresses = append(peer.Addresses, prefix)
		}
	}
	if !r.claim(&peer) {
		return
	}
	if peer.CertificateName != "" && r.Config.TLS == settings.TLSOff {
		r.suspend(&peer, TLSDisabled, "certificateName needs spec.tls in the PCECluster")
	}
	if ref := spec.Authentication.MD5KeySecretRef; ref != nil {
		var problem *Problem
		if peer.MD5Key, problem = r.claimMD5Key("PCCPeer "+peer.Name, peer.Addresses, ref); problem != nil {
			r.suspend(&peer, problem.Reason, problem.Message)
		}
	}
	if spec.SyncPolicy != "" && peer.Policy == nil {
		r.report(&peer, PolicyNotFound, "SyncPolicy %s does not exist; the cluster's policy applies", spec.SyncPolicy)
	}
	r.Config.Peers = append(r.Config.Peers, peer)
}

// claim takes from peer what an older one has claimed, and reports whether anything is left.
func (r *resolver) claim(peer *settings.Peer) bool {
	taken := func(router string) bool {
		if owner, ok := r.claims[router]; ok {
			r.report(peer, Conflict, "PCCPeer %s already declares %s, and stays in force for it", owner, router)
			return true
		}
		r.claims[router] = peer.Name
		return false
	}
	if id := peer.ID(); id != "" {
		return !taken(fmt.Sprintf("the SPEAKER-ENTITY-ID %q", id))
	}
	peer.Addresses = slices.DeleteFunc(peer.Addresses, func(p netip.Prefix) bool { return taken(p.String()) })
	return len(peer.Addresses) > 0
}

// suspend keeps out a router whose authentication cannot be checked. Leaving the
// peer out instead would let admission Any, or a wider prefix, admit it unchecked.
func (r *resolver) suspend(peer *settings.Peer, reason, message string) {
	peer.Suspended = message
	r.report(peer, reason, "%s; the router is refused", peer.Suspended)
}

func (r *resolver) report(peer *settings.Peer, reason, format string, args ...any) {
	r.PeerProblems[peer.Name] = append(r.PeerProblems[peer.Name], Problem{reason, fmt.Sprintf(format, args...)})
}
