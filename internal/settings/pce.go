package settings

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// PCE is a resolved PCEPeer: another PCE, with which LSP state is synchronized.
// Addresses are those that it may connect from; none means any.
type PCE struct {
	Peer
	// Address is its host and port.
	Address string `json:"address"`
	// StateTimeout is how long its routers are kept without a session; 0 is for as long as it is declared.
	StateTimeout time.Duration        `json:"stateTimeout,omitempty"`
	CodePoints   statesync.CodePoints `json:"codePoints,omitzero"`
}

// PCE returns the declared PCE with this ID, or nil.
func (c *Config) PCE(id string) *PCE {
	if i := slices.IndexFunc(c.PCEs, func(p PCE) bool { return p.ID() == id }); i >= 0 {
		return &c.PCEs[i]
	}
	return nil
}

// PeersAndPCEs returns all who may connect to the PCEP port.
func (c *Config) PeersAndPCEs() []Peer {
	all := slices.Clone(c.Peers)
	for i := range c.PCEs {
		all = append(all, c.PCEs[i].Peer)
	}
	return all
}

// Dials reports whether this cluster opens the session with another PCE.
// The one whose ID sorts first does, so two connections never cross.
func (c *Config) Dials(p *PCE) bool { return ID(c.SpeakerEntityID, netip.Addr{}) < p.ID() }

// Credentials is what a connection has proved about the other PCE.
type Credentials struct {
	// Source is not valid on a connection that this cluster opened.
	Source netip.Addr
	// CertificateNames is not nil with TLS.
	CertificateNames []string
	// SignedWith reports whether the connection is signed with a TCP-MD5 key. It may be nil.
	SignedWith func(key []byte) bool
}

// Authenticate returns why a connection may not be p's state-sync session, or nil.
func (c *Config) Authenticate(p *PCE, shown Credentials) error {
	isName := func(name string) bool { return strings.EqualFold(name, p.CertificateName) }
	switch {
	case p.Suspended != "":
		return fmt.Errorf("PCEPeer %s is suspended: %s", p.Name, p.Suspended)
	case shown.Source.IsValid() && len(p.Addresses) > 0 && !p.covers(shown.Source.Unmap().WithZone("")):
		return fmt.Errorf("PCEPeer %s does not declare the source address %s", p.Name, shown.Source)
	case c.TLS == TLSStrict && shown.CertificateNames == nil:
		return fmt.Errorf("PCEPeer %s must use TLS", p.Name)
	case p.CertificateName != "" && !slices.ContainsFunc(shown.CertificateNames, isName):
		return fmt.Errorf("PCEPeer %s needs a certificate for %q, and the PCE showed %q", p.Name, p.CertificateName, shown.CertificateNames)
	case len(p.MD5Key) > 0 && (shown.SignedWith == nil || !shown.SignedWith(p.MD5Key)):
		return fmt.Errorf("the connection is not signed with the TCP-MD5 key of PCEPeer %s", p.Name)
	}
	return nil
}
