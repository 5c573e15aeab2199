package resolve

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// TooManyPCEs is the reason of a PCEPeer beyond maxPCEs.
const TooManyPCEs = "TooManyPCEs"

// maxPCEs bounds a cluster's PCEPeers. The instance that has a session holds all the cluster's LSPs for it.
const maxPCEs = 8

func (r *resolver) resolvePCEs() {
	r.PCEProblems = map[string][]Problem{}
	for _, resource := range oldestFirst(r.PCEs) {
		if problems := r.resolvePCE(resource.Name, resource.Spec); problems != nil {
			r.PCEProblems[resource.Name] = problems
		}
	}
}

func (r *resolver) resolvePCE(name string, spec v1alpha1.PCEPeerSpec) (problems []Problem) {
	pce := settings.PCE{Address: net.JoinHostPort(spec.Address, strconv.Itoa(int(spec.Port))), Peer: settings.Peer{
		Name: name, SpeakerEntityID: spec.SpeakerEntityID, Priority: spec.Priority,
		Policy: r.policies[spec.SyncPolicy], CertificateName: spec.Authentication.CertificateName,
	}}
	switch rival := r.Config.PCE(pce.ID()); {
	case rival != nil:
		return []Problem{{Conflict, fmt.Sprintf("PCEPeer %s already declares %q, and stays in force", rival.Name, pce.ID())}}
	case pce.ID() == settings.ID(r.Config.SpeakerEntityID, netip.Addr{}):
		return []Problem{{Conflict, fmt.Sprintf("%q is the cluster's own speakerEntityID; this PCEPeer is ignored", pce.ID())}}
	case len(r.Config.PCEs) == maxPCEs:
		return []Problem{{TooManyPCEs, fmt.Sprintf("a cluster has at most %d PCEPeers; this one is ignored", maxPCEs)}}
	}
	pce.StateTimeout = spec.StateTimeout.Duration
	if c := spec.CodePoints; c != nil {
		pce.CodePoints = statesync.CodePoints{
			CapabilityTLV: pcep.TLVType(c.CapabilityTLV), OriginalVersionTLV: pcep.TLVType(c.OriginalVersionTLV),
			RouterMessage: pcep.MessageType(c.RouterMessage), RouterTLV: pcep.TLVType(c.RouterTLV), ErrorType: uint8(c.ErrorType),
		}
	}
	// A suspended PCE stays in the configuration, so that a mistake does not delete what it has reported.
	if problem := r.resolvePCEAuthentication(&pce, spec); problem != nil {
		pce.Suspended = problem.Message
		problems = append(problems, Problem{problem.Reason, problem.Message + "; this PCE gets no session"})
	}
	if spec.SyncPolicy != "" && pce.Policy == nil {
		problems = append(problems, Problem{PolicyNotFound, fmt.Sprintf("SyncPolicy %s does not exist; the cluster's policy applies", spec.SyncPolicy)})
	}
	r.Config.PCEs = append(r.Config.PCEs, pce)
	return problems
}

func (r *resolver) resolvePCEAuthentication(pce *settings.PCE, spec v1alpha1.PCEPeerSpec) (problem *Problem) {
	sources, ref := spec.SourceAddresses, spec.Authentication.MD5KeySecretRef
	if len(sources) == 0 && ref != nil {
		sources = []string{spec.Address}
	}
	for _, text := range sources {
		prefix, err := parsePrefix(text)
		if err != nil {
			return &Problem{InvalidAddress, fmt.Sprintf("%q is no address or prefix; TCP-MD5 with a DNS name needs sourceAddresses", text)}
		}
		pce.Addresses = append(pce.Addresses, prefix)
	}
	if pce.CertificateName != "" && r.Config.TLS == settings.TLSOff {
		return &Problem{TLSDisabled, "certificateName needs spec.tls in the PCECluster"}
	}
	if ref != nil {
		pce.MD5Key, problem = r.claimMD5Key("PCEPeer "+pce.Name, pce.Addresses, ref)
	}
	return problem
}
