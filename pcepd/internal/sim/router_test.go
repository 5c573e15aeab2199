package sim

import (
	"fmt"
	"math"
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// router stands in for package pcc, and records the truth.
type router struct {
	w      *world
	id     string
	config emulator.Config
	core   *emulator.Router
	conn   *conn
	alarm  alarm
	// intercept, if set, sees each message first, and returns true if it has dealt with it.
	intercept func(pcep.Frame) bool

	// truth is the LSPs at each version of each boot; the last is the current one.
	truth []map[pcep.DBVersion]contents
	// labelTruth is the labels at each version that this etcd has stored, or the router has ever held.
	labelTruth map[pcep.DBVersion][]labelsync.Entry
	labelsHeld map[pcep.DBVersion]bool
	// introduced means that the current boot may put a version in its Open.
	introduced bool
	// unchecked means that something has happened that invariant 1 depends on.
	unchecked bool
	// damaged means that the run has corrupted what is stored, on purpose.
	damaged bool
	// away means that the router is kept from connecting to this world's PCE.
	away bool
	// relayed is not nil in a run with relays.
	relayed *relayed
}

func (w *world) newRouter(n int) *router {
	r := &router{w: w, id: fmt.Sprintf("r%d", n), config: emulator.Config{
		SpeakerEntityID: fmt.Sprintf("r%d", n), Keepalive: 10, DeadTimer: 40, History: pick(w, []int{1, 3, 100}),
		TriggersPerMinute: pick(w, []int{2, 60}), RedelegationTimeout: 3 * time.Second, StateTimeout: time.Minute,
	}}
	r.labelTruth, r.labelsHeld = map[pcep.DBVersion][]labelsync.Entry{}, map[pcep.DBVersion]bool{}
	if w.chance(30) {
		r.config.StartVersion = pcep.DBVersion(math.MaxUint64 - 1 - w.Uint64N(20))
	}
	r.boot()
	w.after(w.latency(), r.connect)
	return r
}

// boot counts from the same version again, with other LSPs.
func (r *router) boot() {
	w := r.w
	r.config.Flags = pceptest.Flags(pick(w, []string{"USDFT", "USDFT", "USDT", "USDT", "USD", "UST", "USFT", "UT"}))
	if w.network != nil {
		r.config.Flags |= pcep.LSPInstantiation
		r.config.Labels, r.config.LabelFlags = true, pick(w, []labelsync.Flags{7, 7, 7, 3, 1})
	}
	r.core, r.introduced = emulator.Boot(r.config), false
	r.truth = append(r.truth, map[pcep.DBVersion]contents{r.config.StartVersion: {}})
	r.core.Sync.Stepped = func(v pcep.DBVersion) {
		if r.truth[len(r.truth)-1][v] = r.contents(); v == 1 && r.config.StartVersion != 0 {
			w.saw("wrap-around")
		}
	}
	for range w.IntN(8) {
		r.change()
	}
}

func (r *router) connect() {
	if r.conn == nil && !r.away {
		r.conn = r.w.accept(pick(r.w, r.w.instances), r)
		r.input(func() { r.core.Connect(r.w.now) })
	}
}

func (r *router) receive(c *conn, data []byte) {
	if r.relayed != nil {
		r.relayed.fromPCE(c, data)
	}
	if c == r.conn {
		// One message at a time, so that every label version is seen.
		for c.arrived = append(c.arrived, data...); c == r.conn; {
			frame, rest, _ := pcep.Cut(c.arrived)
			if c.arrived = rest; frame == nil {
				return
			}
			if r.intercept == nil || !r.intercept(frame) {
				r.input(func() { r.core.Receive(r.w.now, frame) })
			}
		}
	}
}

func (r *router) disconnect(c *conn) {
	if r.relayed != nil {
		r.relayed.fromPCE(c, nil)
	}
	if c != nil && c == r.conn {
		r.input(func() { r.core.Disconnected(r.w.now, errClosed) })
	}
}

func (r *router) input(do func()) {
	w := r.w
	r.core.SetTime(w.now)
	do()
	if labels := r.core.Labels; labels.Synced() {
		w.checkLabels(r, labels.Version, labels.Entries())
		r.labelsHeld[labels.Version] = true
	}
	if !r.introduced && r.core.Sync.Terms.Versioned() {
		r.introduced, r.unchecked = true, true
	}
	if c := r.conn; c != nil {
		c.toPCE.send(w, r.core.Session.TakeOutput(), func(data []byte) { c.input(func() { c.machine.Receive(w.now, data) }) })
		if r.core.Session.Ended() != nil {
			c.toPCE.then(w, func() { c.input(func() { c.machine.Disconnected(w.now, errClosed) }) })
			r.conn = nil
			w.after(w.upTo(pick(w, []time.Duration{time.Millisecond, time.Second, 5 * time.Second})), r.connect)
		}
	}
	if r.relayed != nil {
		r.relayed.afterInput()
	}
	r.alarm.set(w, r.core.Deadline(), func() { r.input(func() { r.core.Tick(w.now) }) })
}

// change works on so few PLSP-IDs and LSP-IDs that they meet again and again.
func (r *router) change() {
	w := r.w
	plspID, lspID := 1+w.Uint32N(8), uint16(w.IntN(4))
	if w.chance(30) {
		r.input(func() { r.core.Sync.Remove(plspID, lspID, 0) })
		return
	}
	name := fmt.Sprintf("lsp%d", plspID)
	if w.chance(10) {
		name += "-again"
	}
	address := netip.MustParseAddr("192.0.2.1")
	ids, _ := pcep.LSPIdentifiers{Sender: address, LSPID: lspID, ExtendedTunnelID: address, Endpoint: address}.TLV()
	path := lspsync.Path{
		LSP:       pcep.LSP{PLSPID: plspID, TLVs: pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: []byte(name)}}},
		SetupType: pcep.SetupSR,
		Objects:   []pcep.Object{{Body: &pcep.ERO{Hops: []pcep.Hop{{Subobject: pcep.SRLabel(16 + w.Uint32N(1000))}}}}},
	}
	r.input(func() { r.core.Sync.Set(path, 0) })
}
