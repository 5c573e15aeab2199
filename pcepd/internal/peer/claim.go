package peer

import (
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// claimTimeout bounds the time from a PCC's Open to ours.
const claimTimeout = 10 * time.Second

var errClaimTimeout = fmt.Errorf("etcd did not take the claim within %v", claimTimeout)

// claim is the way from a PCC's Open to owning it: load, ask the recorded
// owner if there is one, write; and again if the head has changed meanwhile.
type claim struct {
	began    time.Time
	snapshot *store.Snapshot
	// gone is the last claim whose session was found not to be alive.
	gone uint64
	// open is our Open, unless that has gone already.
	open *pcep.Open
}

func (m *Machine) claimDeadline() time.Time {
	if m.phase != claiming {
		return time.Time{}
	}
	return m.claim.began.Add(claimTimeout)
}

// Loaded answers Effects.Load.
func (m *Machine) Loaded(now time.Time, snapshot *store.Snapshot, err error) {
	defer m.step(now)()
	m.claim.snapshot = snapshot
	switch {
	case m.phase != claiming:
	case err != nil:
		m.turnAway(fmt.Errorf("etcd is unavailable: %w", err))
	case errors.Is(snapshot.Err, store.ErrNewerFormat):
		m.turnAway(snapshot.Err)
	case !snapshot.Known() && m.env.Full:
		m.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "the cluster remembers as many PCCs as it may"))
	case snapshot.Head.Owner != 0 && snapshot.Head.Claim != m.claim.gone:
		m.effects.Ask = &snapshot.Head
	default:
		m.writeClaim()
	}
}

// Answered answers Effects.Ask. A silent owner's session is not alive (invariant 6).
func (m *Machine) Answered(now time.Time, alive bool) {
	defer m.step(now)()
	if m.phase != claiming {
		return
	}
	head := &m.claim.snapshot.Head
	if !alive {
		m.claim.gone = head.Claim
		m.writeClaim()
		return
	}
	code := pcep.ErrSecondSession
	if _, named := m.session.Remote.SpeakerEntityID(); named {
		code = pcep.ErrInvalidSpeakerID
	}
	m.turnAway(pcep.Errorf(code, "this PCC has a live session from %s, on instance %s", head.Address, head.Instance))
}

// writeClaim also withdraws a version that may not stay. Our Open and our
// Keepalive wait for it (invariant 1).
func (m *Machine) writeClaim() {
	snapshot, ours, flags := m.claim.snapshot, m.session.Local, flagsOf(m.policy)
	if ours != nil {
		flags, _ = ours.Stateful()
	}
	status := snapshot.Head.Released(m.now.UnixMilli())
	var offer pcep.DBVersion
	offer, status.Version = lspsync.Offer(status.Version, m.session.Remote, flags)

	m.control = control.New(m.now, m.env.Shared, m.config.Network, m.id, m.env.Address, snapshot)
	var write store.ControlWrite
	if ours == nil {
		labels, value, err := m.control.OpenLabels(m.now, m.policy, m.session.Remote, m.env.Claim)
		if err != nil {
			m.turnAway(err)
			return
		}
		ours, write.Labels = m.open(m.policy, offer, labels), value
	}
	m.claim.open = ours
	status.Owner, status.Instance, status.Address = m.env.Incarnation, m.env.Instance, m.env.Address.String()
	status.Sync, status.TLS = lspsync.Waiting, m.env.CertificateNames != nil
	status.Relay = m.env.Proxy.status()
	status.PCC, status.PCE = store.CapabilitiesOf(m.session.Remote), store.CapabilitiesOf(ours)
	status.MSD, status.SRv6MSD = network.CapabilitiesOf(m.session.Remote, 0).Limits()

	m.commits = commits{status: status}
	if snapshot.Err != nil {
		m.trouble(fmt.Errorf("a full sync is due: %w", snapshot.Err))
	}
	m.countLateOpen()
	m.commits.writer = m.env.Keys.Claim(snapshot, m.env.Claim, m.commits.status, write, m.env.Layout)
}

func (m *Machine) claimLost() {
	m.commits = commits{}
	m.effects.Load = m.id
}

func (m *Machine) claimed() {
	m.notice(Claimed{From: m.claim.snapshot.Head.Instance})
	m.phase, m.table = owning, m.claim.snapshot.Table
	m.claim.snapshot = nil
	if m.session.Local == nil {
		m.session.SendOpen(m.claim.open)
	}
	m.session.Accept()
}
