package peer

import (
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

type report = pceptest.Report

const (
	sync   = pcep.LSPSync
	remove = pcep.LSPRemove
)

var (
	keys      = store.KeysOf("test")
	open      = pceptest.Open
	keepalive = pceptest.Keepalive
)

// cluster is a clock, a configuration and an etcd that answers at once.
type cluster struct {
	t    *testing.T
	now  time.Time
	cfg  *settings.Config
	etcd storetest.Memory
	// etcdAway fails reads and writes; ownerAlive is every owner's answer; noSlots holds triggers back, noBooking bookings, and noJobs jobs.
	etcdAway, ownerAlive, noSlots, noBooking, noJobs bool
	claims                                           uint64
	shared                                           *control.Shared
	indexed                                          *Config
	// lagging keeps commits from shared until one fails. legacy means that an instance of the first release runs.
	lagging, legacy bool
}

func newCluster(t *testing.T) *cluster {
	cfg := settings.Default()
	cfg.AdmitAny, cfg.SpeakerEntityID = true, "pce"
	return &cluster{t: t, now: time.Unix(1<<30, 0), cfg: cfg, etcd: storetest.Memory{}, shared: control.NewShared(keys)}
}

// config indexes cfg as it is now.
func (c *cluster) config() *Config {
	stored, _ := store.Decode[settings.Config](store.Encode(c.cfg))
	var graph *ted.Graph
	if stored.Topology != nil {
		var err error
		if graph, err = ted.Declared(stored.Topology); err != nil {
			c.t.Fatal(err)
		}
	}
	if c.indexed != nil && c.indexed.Network.TED != nil && reflect.DeepEqual(c.indexed.Topology, stored.Topology) {
		graph = c.indexed.Network.TED.Graph
	}
	c.indexed = NewConfig(&stored, keys, c.indexed).With(graph, c.legacy).At(c.now)
	return c.indexed
}

func (c *cluster) commit(txn *store.Txn) store.Result {
	result := c.etcd.Commit(txn)
	if !c.lagging || !result.Applied {
		c.shared.Apply(c.etcd, true)
	}
	return result
}

// load is the link load that the instance has seen.
func (c *cluster) draft() *control.Draft {
	if c.indexed.Network.TED == nil {
		return nil
	}
	return c.shared.Bandwidth.Load(c.indexed.Network, c.now, 0).Draft()
}

// runJob runs the first job that does not wait for etcd, and reports whether there was one.
func (p *conn) runJob() bool {
	i := slices.IndexFunc(p.jobs, func(job *control.Job) bool { return !job.CatchUp || !p.etcdAway })
	if i < 0 || p.noJobs {
		return false
	}
	job := p.jobs[i]
	p.jobs = slices.Delete(p.jobs, i, i+1)
	job.CountLoad(p.now)
	job.Run(p.t.Context(), func() bool { return false })
	p.m.JobDone(p.now, job)
	return true
}

// conn is the PCC's end of a connection to a Machine.
type conn struct {
	*cluster
	m        *Machine
	received []byte
	hungUp   bool
	notices  []Notice
	jobs     []*control.Job
}

func (c *cluster) dial(env ...func(*Env)) *conn {
	c.claims++
	e := Env{Keys: keys, Layout: store.DefaultLayout, Shared: c.shared, Instance: "a", Incarnation: 1, Claim: c.claims, Address: netip.MustParseAddr("192.0.2.1")}
	for _, change := range env {
		change(&e)
	}
	return &conn{cluster: c, m: New(c.now, e, c.config())}
}

// session opens a session of pe1, and checks the PCE's Open.
func (c *cluster) session(flags string, version pcep.DBVersion, wantOpen string) *conn {
	c.t.Helper()
	p := c.dial()
	p.send(open("pe1", flags, version)).expect(wantOpen, "Keepalive")
	return p.send(keepalive)
}

// seeded returns a cluster that holds LSPs 1 to 3 of pe1 at version 42, with no session.
func seeded(t *testing.T) *cluster {
	t.Helper()
	c := newCluster(t)
	c.session("US", 0, "Open USITDF").
		report(lsp(1, sync, 42, 1), lsp(2, sync, 42, 2), lsp(3, sync, 42, 3), marker(42)).
		drop().holds(seed)
	return c
}

const seed = "DBv=42 lsp1:1 lsp2:2 lsp3:3"

func lsp(plspID uint32, flags pcep.LSPFlags, version pcep.DBVersion, via byte) report {
	return report{PLSPID: plspID, LSPID: 1, Flags: flags, Version: version, Via: via}
}

func marker(version pcep.DBVersion) report { return report{Version: version} }

func (p *conn) perform() *conn {
	away := errors.New("etcd is away")
	for {
		e := p.m.TakeEffects()
		p.received, p.hungUp, p.notices = append(p.received, e.Send...), p.hungUp || e.Hangup, append(p.notices, e.Notices...)
		p.jobs = append(p.jobs, e.Jobs...)
		switch slot, _ := p.m.Slot(); {
		case e.Load != "" && p.etcdAway:
			p.m.Loaded(p.now, nil, away)
		case e.Load != "":
			p.m.Loaded(p.now, p.etcd.LoadPacked(keys, e.Load), nil)
		case e.Ask != nil:
			p.m.Answered(p.now, p.ownerAlive)
		case e.Write != nil && p.etcdAway:
			p.m.Written(p.now, store.Result{}, away)
		case e.Write != nil:
			p.m.Written(p.now, p.commit(e.Write), nil)
		case slot == WantsSlot && !p.noSlots:
			p.m.Granted(p.now)
		case p.m.WantsBooking() && !p.noBooking && !p.etcdAway:
			if txn := p.m.Book(p.now, p.draft()); txn != nil {
				p.m.Written(p.now, p.commit(txn), nil)
			}
		case p.runJob():
		default:
			return p
		}
	}
}

func (p *conn) write(data []byte) *conn {
	p.m.Receive(p.now, data)
	return p.perform()
}

func (p *conn) send(messages ...pcep.Message) *conn { return p.write(pceptest.Bytes(messages...)) }

// report sends a message for each report, and gives the commit its time.
func (p *conn) report(reports ...report) *conn {
	for _, r := range reports {
		p.send(pceptest.PCRpt(r))
	}
	return p.wait(commitInterval)
}

func (p *conn) wait(d time.Duration) *conn {
	end := p.now.Add(d)
	for spins := 0; session.Due(p.perform().m.Deadline(), end); spins++ {
		if deadline := p.m.Deadline(); deadline.After(p.now) {
			p.now, spins = deadline, 0
		} else if spins > 1000 {
			p.t.Fatalf("a timer spins: %+v", p.notices)
		}
		p.m.Tick(p.now)
	}
	p.now = end
	return p
}

func (p *conn) reconfigure() *conn {
	p.m.Configure(p.now, p.config())
	return p.wait(0)
}

func (p *conn) drop() *conn {
	p.m.Disconnected(p.now, errors.New("dropped"))
	return p.perform()
}

func (p *conn) resync(plspID uint32) *conn {
	p.t.Helper()
	if err := p.m.Resync(p.now, plspID); err != nil {
		p.t.Fatal(err)
	}
	return p.perform()
}

func (p *conn) take() []pcep.Message {
	messages := pceptest.Messages(p.received)
	p.received = nil
	return messages
}

// expect checks all that the PCE has sent since the last check; "EOF" is the connection's end.
func (p *conn) expect(want ...string) *conn {
	p.t.Helper()
	got := pceptest.Summaries(p.received)
	if p.received = nil; p.hungUp {
		got = append(got, "EOF")
	}
	if !slices.Equal(got, want) {
		p.t.Fatalf("the PCE sent %q, want %q\n%+v", got, want, p.notices)
	}
	return p
}

func (c *cluster) head() store.Head { return c.etcd.Load(keys, "pe1").Head }

func (c *cluster) lsps(id string) []admin.LSP {
	table := c.etcd.Load(keys, id).Table
	var lsps []admin.LSP
	for _, plspID := range table.PLSPIDs() {
		lsps = append(lsps, describe.Tunnel(plspID, table.Get(plspID)))
	}
	return lsps
}

// stored is what etcd holds for pe1: the version, then each LSP with the last byte of each path's hop.
func (c *cluster) stored() string {
	var words []string
	if v := c.head().Version; v != 0 {
		words = append(words, fmt.Sprintf("DBv=%d", v))
	}
	for _, l := range c.lsps("pe1") {
		var hops []string
		for _, path := range append([]admin.Path{l.Path}, l.OtherPaths...) {
			hops = append(hops, strings.TrimPrefix(strings.Join(path.Hops, ""), "198.51.100."))
		}
		words = append(words, l.Name+":"+strings.Join(hops, "+"))
	}
	return strings.Join(words, " ")
}

func (p *conn) holds(want string) *conn {
	p.t.Helper()
	if got := p.stored(); got != want {
		p.t.Fatalf("etcd holds %q, want %q", got, want)
	}
	return p
}

// shows checks the stored state and last sync.
func (p *conn) shows(want string) *conn {
	p.t.Helper()
	h := p.head()
	last := h.LastSync
	if got := fmt.Sprintf("%v, last %v %d +%d ~%d -%d", h.Sync, last.Mode, last.Reports, last.Added, last.Changed, last.Purged); got != want {
		p.t.Fatalf("status is %q, want %q", got, want)
	}
	return p
}
