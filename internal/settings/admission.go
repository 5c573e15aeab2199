package settings

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// ErrUndeclared refuses a PCC that no PCCPeer matches.
var ErrUndeclared = errors.New("no PCCPeer declares this router")

// Admission decides who gets in under one Config, which must not change.
type Admission struct {
	*Config
	byID     map[string][]*Peer
	byPrefix map[netip.Prefix]*Peer
}

// NewAdmission indexes the peers of c.
func NewAdmission(c *Config) *Admission {
	a := &Admission{Config: c, byID: map[string][]*Peer{}, byPrefix: map[netip.Prefix]*Peer{}}
	for i := range c.Peers {
		peer := &c.Peers[i]
		if id := peer.ID(); id != "" {
			a.byID[id] = append(a.byID[id], peer)
			continue
		}
		for _, prefix := range peer.Addresses {
			if a.byPrefix[prefix.Masked()] == nil {
				a.byPrefix[prefix.Masked()] = peer
			}
		}
	}
	return a
}

// Match returns the Peer that declares the PCC with this ID and address, nil
// for an undeclared PCC that AdmitAny lets in, or the reason to refuse it.
//
// A SPEAKER-ENTITY-ID wins over the longest prefix; among equals the first in
// Peers wins. A declared identifier is good only from its own addresses. A
// suspended Peer is returned along with the reason.
func (a *Admission) Match(id string, address netip.Addr) (*Peer, error) {
	address = address.Unmap().WithZone("")
	if named := a.byID[id]; len(named) > 0 {
		for _, peer := range named {
			if len(peer.Addresses) == 0 || peer.covers(address) {
				return peer, peer.suspension()
			}
		}
		return nil, fmt.Errorf("PCCPeer %s declares this SPEAKER-ENTITY-ID, but not the address %s", named[0].Name, address)
	}
	for bits := address.BitLen(); bits >= 0; bits-- {
		if peer := a.byPrefix[netip.PrefixFrom(address, bits).Masked()]; peer != nil {
			return peer, peer.suspension()
		}
	}
	if a.AdmitAny {
		return nil, nil
	}
	return nil, ErrUndeclared
}

func (p *Peer) covers(address netip.Addr) bool {
	for _, prefix := range p.Addresses {
		if prefix.Contains(address) {
			return true
		}
	}
	return false
}

func (p *Peer) suspension() error {
	if p.Suspended == "" {
		return nil
	}
	return fmt.Errorf("PCCPeer %s cannot be authenticated: %s", p.Name, p.Suspended)
}

// TrustsProxy reports whether a PROXY protocol header from this address is believed.
func (c *Config) TrustsProxy(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	return slices.ContainsFunc(c.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(address) })
}
