package peer

import (
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// leaveToStateSync finishes the machine of another PCE's connection. That is never a router, whatever the admission.
func (m *Machine) leaveToStateSync() {
	if err := m.env.Proxy.Check(m.config.Config); err != nil {
		m.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "%v", err))
		return
	}
	m.phase, m.stateSync = finished, true
}

// StateSync returns the session of a finished machine whose Open, still
// unanswered, was another PCE's, and what that PCE has proved. Otherwise it is nil.
func (m *Machine) StateSync() (*session.Machine, settings.Credentials) {
	if !m.stateSync {
		return nil, settings.Credentials{}
	}
	return m.session, settings.Credentials{Source: m.env.Address, CertificateNames: m.env.CertificateNames, SignedWith: m.env.SignedWith}
}
