package control

import (
	"cmp"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// starvedInterval is how often paths that wanted for bandwidth look for freed bandwidth.
const starvedInterval = 2 * time.Second

// Session is what the controller needs of an established session.
type Session struct {
	Open *pcep.Open
	// Flags are those that both sides set.
	Flags     pcep.StatefulFlags
	Table     *lspdb.Table
	NextSRPID func() uint32
	Send      func(pcep.Message)
}

// Controller steers one PCC. Between Round and its Committed or Conflicted, it takes no new round.
type Controller struct {
	ledger  *Ledger
	session Session
	router  Router
	net     *Network
	// node is the PCC's, if nodeName is not empty.
	node     te.Node
	nodeName string
	abilities

	now     time.Time
	started bool
	// reindex means that the graph has changed, and every LSP must be read again.
	reindex bool
	// dirty means that the plan or the labels may have changed.
	dirty bool

	lsps    map[uint32]*lsp
	intents map[string]*intent
	// load is the sum of all charges.
	load map[uint64]uint64
	// queue is what must be decided; booking is what waits for its turn to book.
	queue, booking subjects
	// asked and starved are looked at again when their time comes, or bandwidth is freed.
	asked          map[subject]*steering
	starved        subjects
	nextRetry      time.Time
	nextStarved    time.Time
	starvedChanges uint64

	requests requests
	labels   labels
	// plan is the stored plan, as it was encoded.
	plan  []byte
	round *round
}

// subject is a delegated LSP, or by its LSP's name an intent.
type subject struct {
	plspID uint32
	intent string
}

type subjects map[subject]bool

func (s subjects) sorted() []subject {
	list := make([]subject, 0, len(s))
	for item := range s {
		list = append(list, item)
	}
	slices.SortFunc(list, func(a, b subject) int {
		return cmp.Or(cmp.Compare(a.plspID, b.plspID), cmp.Compare(a.intent, b.intent))
	})
	return list
}

// New returns the controller of a PCC that is being claimed, from what is stored for it.
func New(ledger *Ledger, router Router, net *Network, stored *store.Snapshot) *Controller {
	c := &Controller{
		ledger: ledger, plan: stored.Plan, intents: map[string]*intent{}, lsps: map[uint32]*lsp{}, load: map[uint64]uint64{},
		queue: subjects{}, booking: subjects{}, starved: subjects{}, asked: map[subject]*steering{},
	}
	// What cannot be read is made anew: intents are adopted by name, and labels get a full sync.
	if stored.Plan != nil {
		plan, _ := store.Decode[store.Plan](stored.Plan)
		for _, record := range plan.Intents {
			c.intents[record.LSPName] = &intent{Intent: record}
		}
	}
	if stored.Labels != nil {
		c.labels.db, _ = store.Decode[labelsync.DB](stored.Labels)
	}
	c.Configure(router, net)
	return c
}

// Configure takes a new configuration.
func (c *Controller) Configure(router Router, net *Network) {
	nodeName := ""
	node, ok := net.NodeOf(router)
	if ok {
		nodeName = net.Graph.Nodes[node].Name
	}
	c.reindex = c.reindex || c.net == nil || c.net.Graph != net.Graph || c.nodeName != nodeName
	c.router, c.net, c.node, c.nodeName = router, net, node, nodeName

	// Without a node, an intent that is being deleted still finds its router by name.
	for _, name := range net.headed[cmp.Or(nodeName, c.peerName())] {
		if c.intents[name] == nil && (nodeName != "" || net.intents[name].Deleting) {
			c.intents[name], c.reindex = &intent{Intent: store.Intent{LSPName: name, Name: net.intents[name].Name}}, true
		}
	}
	for name := range c.intents {
		c.queue[subject{intent: name}] = true
	}
}

func (c *Controller) peerName() string {
	if c.router.Declared != nil {
		return c.router.Declared.Name
	}
	return c.router.ID
}

func (c *Controller) profile() settings.Profile {
	if c.router.Declared != nil {
		return c.router.Declared.Profile
	}
	return ""
}

// Up gives the controller its session. It sends nothing before Start.
func (c *Controller) Up(s Session) { c.session, c.abilities = s, abilitiesOf(s.Open) }

// Started reports whether Start has been called.
func (c *Controller) Started() bool { return c.started }

// Start follows the end of the LSP sync, and begins with the label sync. An error ends the session.
func (c *Controller) Start(now time.Time) error {
	c.now = now
	if err := c.syncLabels(); err != nil {
		return err
	}
	c.started, c.dirty = true, true
	return nil
}

// WantsTurn reports whether something waits to book bandwidth, or many LSPs to be read.
// One PCC of an instance books at a time, or they would only spoil each other's commits.
func (c *Controller) WantsTurn(now time.Time) bool {
	return c.started && (c.behind() || len(c.booking)+len(c.requests.booking) > 0 && !now.Before(c.net.settled))
}

// Due reports whether a round should run even if no LSP has changed.
func (c *Controller) Due(now time.Time) bool {
	return c.started && !c.behind() && (c.reindex || c.dirty || len(c.queue) > 0 || c.circuitsMoved() || session.Due(c.RoundDeadline(), now))
}

// RoundDeadline returns when a round is next due, or the zero time.
func (c *Controller) RoundDeadline() time.Time {
	if c.behind() {
		return time.Time{}
	}
	return session.Earliest(c.nextRetry, c.nextStarved, c.requests.nextExpiry())
}

// Deadline returns when Answer or WantsTurn must next be called, or the zero time.
func (c *Controller) Deadline() time.Time {
	deadline := c.requests.deadline()
	if c.net.settled.After(c.now) {
		deadline = session.Earliest(deadline, c.net.settled)
	}
	return deadline
}

// wake queues what has waited long enough.
func (c *Controller) wake() {
	if session.Due(c.nextRetry, c.now) {
		c.nextRetry = time.Time{}
		for s, steering := range c.asked {
			if session.Due(steering.until, c.now) {
				c.queue[s] = true
				delete(c.asked, s)
			} else {
				c.nextRetry = session.Earliest(c.nextRetry, steering.until)
			}
		}
	}
	if session.Due(c.nextStarved, c.now) {
		if changes := c.ledger.changeCount(); changes != c.starvedChanges {
			c.starvedChanges = changes
			for s := range c.starved {
				c.queue[s] = true
			}
		}
		c.nextStarved = time.Time{}
	}
}
