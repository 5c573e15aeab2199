// Package control makes the PCE active for one PCC. The packages below it decide;
// this one moves each decision through the same four stages:
//
//  1. A report, a request, a timer or a change of the network queues work.
//  2. A Job decides in a worker, on a snapshot (invariant 11).
//  3. A Round admits what needs bandwidth against the current load, and writes the PCC's plan.
//  4. Once that is committed, the messages are sent.
//
// It is pure, like package peer, which drives it. There is no leader: each PCC's
// owner decides for that PCC.
package control

import (
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/pcecc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Session is what the controller needs of an established session.
type Session struct {
	Open *pcep.Open
	// Flags are those that both sides set.
	Flags     pcep.StatefulFlags
	Table     *lspdb.Table
	NextSRPID func() uint32
}

// Output is what the controller wants done.
type Output struct {
	// Errors go to the router first, and then Messages.
	Errors   []*pcep.Error
	Messages []pcep.Message
	// Updates has the reason of each PCUpd and PCInitiate among them.
	Updates []admin.Reason
	// Jobs are each answered with Finished.
	Jobs []*Job
}

// env is what the parts of a controller share.
type env struct {
	Session
	shared *Shared
	router network.Router
	now    time.Time
	out    Output
	// dirty means that the plan may have changed.
	dirty bool
}

// Controller controls one PCC. Between Round and its Committed or Conflicted, it takes no new round.
type Controller struct {
	*env
	started  bool
	lsps     *lsps
	requests *requester
	labels   *pcecc.Labels
	// plan is the stored plan, as it was encoded.
	plan  []byte
	round *round
}

// New returns the controller of a PCC that is being claimed, from what is stored for it.
func New(now time.Time, shared *Shared, net *network.Network, id string, address netip.Addr, stored *store.Snapshot) *Controller {
	e := &env{shared: shared, router: network.Router{ID: id, Address: address}.In(net), now: now}
	// A plan that cannot be read is made anew, and intents are adopted by name.
	plan, _ := store.Decode[store.Plan](stored.Plan)
	return &Controller{env: e, plan: stored.Plan, lsps: newLSPs(e, &plan), requests: newRequester(e, &plan), labels: pcecc.NewLabels(stored.Labels)}
}

// Configure takes a new configuration or TED.
func (c *Controller) Configure(net *network.Network) {
	if before := c.router; net != before.Network {
		c.router = before.In(net)
		c.lsps.networkChanged(before)
		c.dirty = c.dirty || net.LegacyInstances || before.LegacyInstances || before.NodeName() != c.router.NodeName()
	}
}

// OpenLabels is pcecc.Labels.Open.
func (c *Controller) OpenLabels(now time.Time, policy settings.Policy, open *pcep.Open, random uint64) (pcep.TLVs, []byte, error) {
	tlvs, value, err := c.labels.Open(now, c.labelSource(), policy, open, random)
	if len(value) > store.MaxControlWrite {
		return nil, nil, c.tooLarge(len(value))
	}
	return tlvs, value, err
}

func (c *Controller) labelSource() pcecc.Source {
	return pcecc.Source{Router: c.router, Published: c.shared.PCECC.Published(), Own: pcecc.PathsOf(c.lsps.intents.sorted())}
}

// LabelStatus returns what the router has been sent, if the session has labels and they are in sync.
func (c *Controller) LabelStatus() (store.LabelStatus, bool) {
	return c.labels.Status(), c.started && c.labels.Terms.Enabled
}

// Up gives the controller its session. It sends no path before Start.
func (c *Controller) Up(s Session) {
	c.Session, c.router.Capabilities = s, network.CapabilitiesOf(s.Open, s.Flags)
	c.router.PCECC = c.labels.Terms.Enabled
}

// Started reports whether Start has been called.
func (c *Controller) Started() bool { return c.started }

// Start follows the end of the LSP sync, and begins with the label sync. An error ends the session.
func (c *Controller) Start(now time.Time) error {
	messages, err := c.labels.Synchronize(now, c.NextSRPID)
	if err != nil {
		return err
	}
	c.now, c.started, c.dirty, c.out.Messages = now, true, true, append(c.out.Messages, messages...)
	c.requests.moved()
	return nil
}

// Request takes a PCReq of size bytes, which it keeps.
func (c *Controller) Request(now time.Time, msg pcep.Message, size int) {
	c.now = now
	c.requests.receive(msg, size)
}

// Notified takes a PCNtf.
func (c *Controller) Notified(msg pcep.Message) { c.requests.cancel(msg) }

// Refused takes a PCErr. Each error applies to the SRP objects before it (RFC 8231 section 6.3).
func (c *Controller) Refused(now time.Time, msg pcep.Message) {
	c.now = now
	var srpIDs []uint32
	for _, o := range msg.Objects {
		switch body := o.Body.(type) {
		case *pcep.SRP:
			srpIDs = append(srpIDs, body.ID)
		case *pcep.ErrorObject:
			c.lsps.refused(srpIDs, pcep.First[*pcep.LSP](msg.Objects), body.Code)
			srpIDs = nil
		}
	}
}

// Closed says that the router sent a Close. Some answer a request that they dislike with one.
func (c *Controller) Closed(now time.Time) {
	c.now = now
	c.lsps.closed()
}

// Answer does what needs no commit, and so no etcd. An error ends the session.
func (c *Controller) Answer(now time.Time) error {
	if c.now = now; !c.started {
		return nil
	}
	return c.requests.advance()
}

// Finished takes a job that has run.
func (c *Controller) Finished(now time.Time, job *Job) {
	c.now = now
	job.finish()
}

// TakeOutput hands over what the calls so far ask for.
func (c *Controller) TakeOutput() Output {
	out := c.out
	c.out = Output{}
	return out
}

// WantsBooking reports whether a round has bandwidth to book, for which it needs a draft.
func (c *Controller) WantsBooking() bool {
	return c.round == nil && (c.lsps.wantsBooking() || len(c.requests.proposed) > 0)
}

// Due reports whether a round should run even if no LSP has changed.
func (c *Controller) Due(now time.Time) bool {
	return c.started && (c.dirty || c.lsps.due() || c.requests.due() ||
		c.labels.Behind(c.router, c.shared.PCECC.Published()) || session.Due(c.RoundDeadline(), now))
}

// RoundDeadline returns when a round is next due, or the zero time.
func (c *Controller) RoundDeadline() time.Time {
	return session.Earliest(c.lsps.deadline(), c.requests.replies.Deadline())
}

// Deadline returns when Answer must next be called, or the zero time.
func (c *Controller) Deadline() time.Time { return c.requests.deadline() }
