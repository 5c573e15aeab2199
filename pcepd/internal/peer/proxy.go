package peer

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Proxy is the relay or load balancer through which a router has come. It is zero for a direct connection.
type Proxy struct {
	// Address is the proxy's own.
	Address netip.Addr
	// Relay is nil for a load balancer.
	Relay *proxy.Relay
	// Key is the relay key that a managed relay has proved to have.
	Key []byte
}

// Check returns why cfg does not let the proxy name a router, or nil.
func (p Proxy) Check(cfg *settings.Config) error {
	switch {
	case p.Key != nil && !bytes.Equal(p.Key, cfg.RelayKey):
		return errors.New("its relay does not have the cluster's relay key")
	case p.Key == nil && p.Address.IsValid() && !cfg.TrustsProxy(p.Address):
		return fmt.Errorf("a PROXY header came from %s, which is not in trustedProxies", p.Address)
	case p.Relay != nil && p.Relay.Via.IsValid() && !cfg.TrustsProxy(p.Relay.Via):
		return fmt.Errorf("a PROXY header came to relay %s from %s, which is not in trustedProxies", p.Relay.Name, p.Relay.Via)
	}
	return nil
}

// EndsSession reports whether the other end of the PCEP session is a relay, and not the router itself.
func (p Proxy) EndsSession() bool { return p.Relay != nil && p.Relay.Payload == proxy.RouterSession }

func (p Proxy) status() store.RelayStatus {
	if p.Relay == nil {
		return store.RelayStatus{}
	}
	return store.RelayStatus{Name: p.Relay.Name, Since: p.Relay.Since.UnixMilli()}
}

// SignedWith reports whether the router's own connection is signed with a TCP-MD5 key.
func (e Env) SignedWith(key []byte) bool {
	return bytes.Equal(key, e.MD5Key) || e.Proxy.Relay.SignedWith(key, e.Address)
}

func (p Proxy) openTLVs() pcep.TLVs {
	if !p.EndsSession() {
		return nil
	}
	return pcep.TLVs{pcep.Uint32TLV(proxy.TLVRelaySupport, 0)}
}

// sendProbe asks a relay to probe the router: the relay's own TCP says nothing about it.
func (m *Machine) sendProbe() {
	if m.env.Proxy.EndsSession() && m.session.IsUp() {
		m.session.Send(pcep.Message{Type: proxy.MsgProbe})
		m.probed = true
	} else {
		m.session.Keepalive()
	}
}

// takeProbeAnswer reports whether a message was a relay's answer to a probe.
func (m *Machine) takeProbeAnswer(frame pcep.Frame) bool {
	if frame.Type() != proxy.MsgProbe || !m.env.Proxy.EndsSession() {
		return false
	}
	m.probed = false
	return true
}

// AwaitsProbeAnswer reports whether a relay has yet to say that the router is still there.
func (m *Machine) AwaitsProbeAnswer() bool { return m.probed }
