package peer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// admit decides on the PCC's Open. Until it has passed, nothing stored is touched.
func (m *Machine) admit() {
	open := m.session.Remote
	identifier, _ := open.SpeakerEntityID()
	if len(identifier) > settings.MaxSpeakerEntityID {
		m.turnAway(pcep.Errorf(pcep.ErrInvalidSpeakerID, "the SPEAKER-ENTITY-ID has %d bytes, more than %d",
			len(identifier), settings.MaxSpeakerEntityID))
		return
	}
	m.id = settings.ID(identifier, m.env.Address)
	if statesync.IsOpen(open) {
		m.leaveToStateSync()
		return
	}
	if err := cmp.Or(lspsync.CheckOpen(open), checkSetupTypes(open)); err != nil {
		m.turnAway(err)
		return
	}
	if err := m.match(); err != nil {
		m.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "%v", err))
		return
	}
	m.phase, m.claim.began = claiming, m.now
	m.effects.Load = m.id
}

// match applies the configuration to this PCC.
func (m *Machine) match() error {
	if err := m.env.Proxy.Check(m.config.Config); err != nil {
		return err
	}
	declared, err := m.config.Match(m.id, m.env.Address)
	if err != nil {
		return err
	}
	if m.config.TLS == settings.TLSStrict && m.env.CertificateNames == nil {
		return errors.New("TLS is required")
	}
	if declared != nil && declared.CertificateName != "" &&
		!slices.ContainsFunc(m.env.CertificateNames, func(name string) bool { return strings.EqualFold(name, declared.CertificateName) }) {
		return fmt.Errorf("PCCPeer %s needs a certificate for %q, and the router showed %q",
			declared.Name, declared.CertificateName, m.env.CertificateNames)
	}
	if declared != nil && len(declared.MD5Key) > 0 && !m.env.SignedWith(declared.MD5Key) {
		return fmt.Errorf("the connection is not signed with the TCP-MD5 key of PCCPeer %s", declared.Name)
	}
	m.declared, m.policy = declared, m.config.PolicyOf(declared)
	if m.env.Proxy.EndsSession() {
		m.policy.LabelSync = "" // a relay keeps no labels across a failover
	}
	return nil
}

func (m *Machine) turnAway(cause error) {
	m.notice(Refused{Cause: cause})
	m.session.Fail(cause)
}

// Configure applies a new configuration. Limits and intervals hold at once,
// capabilities from the next session. A PCC that is no longer admitted is closed.
func (m *Machine) Configure(now time.Time, cfg *Config) {
	defer m.step(now)()
	m.config = cfg
	if m.phase == awaitingOpen || m.session.Ended() != nil {
		return
	}
	interval := m.policy.ResyncInterval
	if err := m.match(); err != nil {
		m.session.Fail(fmt.Errorf("no longer admitted: %w", err))
		return
	}
	if m.control != nil {
		m.control.Configure(cfg.Network)
	}
	if m.sync != nil {
		m.sync.MaxLSPs = m.policy.MaxLSPs
		if m.policy.ResyncInterval != interval {
			m.scheduleAudit()
		}
	}
}
