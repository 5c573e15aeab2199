// Package feedtest runs several instances' TED databases on a map and a clock of
// their own, for tests that need every step to be theirs to order.
package feedtest

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/rib"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// StaleTimeout is every feed's.
const StaleTimeout = 2 * time.Minute

var (
	clusterKeys = store.KeysOf("test")
	keys        = tedstore.KeysOf(clusterKeys)
)

// Cluster is instances and their etcd.
type Cluster struct {
	Now       time.Time
	Config    settings.Config
	Instances []*Instance
	// Unreliable makes watches lag, and transactions get lost or arrive late.
	Unreliable bool
	// Written counts the bytes put in etcd.
	Written int

	random           *rand.Rand
	etcd             storetest.Memory
	version, started uint64
	late             []tedstore.Txn
}

// Instance is one pcepd's part.
type Instance struct {
	// TED is its latest, and Changed, if not nil, is called with each.
	TED     *ted.Graph
	Changed func(before, after *ted.Graph)
	// Lagging holds its watch back.
	Lagging bool

	self     store.Instance
	db       *database.Database
	seen     storetest.Memory
	sessions []*Session
}

// New returns a cluster with some feeds, and no instance.
func New(seed uint64, feeds ...string) *Cluster {
	c := &Cluster{Now: time.Unix(2e9, 0), random: rand.New(rand.NewPCG(seed, 1)), etcd: storetest.Memory{}}
	c.SetFeeds(feeds...)
	return c
}

// SetFeeds replaces the declared feeds.
func (c *Cluster) SetFeeds(names ...string) {
	c.Config.Feeds = nil
	for _, name := range names {
		c.Config.Feeds = append(c.Config.Feeds, settings.Feed{Name: name, StaleTimeout: StaleTimeout})
	}
	c.Declare(c.Config.Topology)
}

// Declare replaces the declared topology.
func (c *Cluster) Declare(t *topology.Topology) {
	c.Config.Topology = t
	for _, i := range c.Instances {
		i.db.Configure(new(c.Config))
	}
}

// Start adds an instance, which has read the stored TED when Start returns.
func (c *Cluster) Start() *Instance {
	c.started++
	i := &Instance{self: store.Instance{Incarnation: c.started, Name: fmt.Sprint("pce", c.started), Features: store.FeatureTED}}
	i.db = database.New(clusterKeys, i.self, c.random.Uint64)
	i.db.Configure(new(c.Config))
	c.Instances, c.etcd[clusterKeys.Instance(c.started)] = append(c.Instances, i), store.Encode(i.self)
	c.catchUp(i)
	return i
}

// Kill ends an instance and its lease. It has no time to write anything.
func (c *Cluster) Kill(i *Instance) {
	c.Instances = slices.DeleteFunc(c.Instances, func(other *Instance) bool { return other == i })
	delete(c.etcd, clusterKeys.Instance(i.self.Incarnation))
	for _, s := range i.sessions {
		s.Err = fmt.Errorf("instance %s was killed", i.self.Name)
	}
}

// Wipe makes etcd lose the TED. The instances register again, and read everything anew.
func (c *Cluster) Wipe() {
	c.etcd, c.late = c.etcd.Under(clusterKeys.Instances()), nil
	for _, i := range c.Instances {
		i.seen = nil
	}
}

// Run lets time pass, in steps of 50 ms, or of a second while more than 10 s are left.
func (c *Cluster) Run(d time.Duration) {
	for end := c.Now.Add(d); c.Now.Before(end); {
		if end.Sub(c.Now) > 10*time.Second {
			c.Now = c.Now.Add(950 * time.Millisecond)
		}
		c.Now = c.Now.Add(50 * time.Millisecond)
		c.Step()
	}
}

// Step gives each instance a turn to read and write.
func (c *Cluster) Step() {
	for len(c.late) > 0 && !c.sometimes() {
		c.commit(c.late[0])
		c.late = c.late[1:]
	}
	for _, i := range c.Instances {
		if i.seen == nil || !i.Lagging && !c.sometimes() {
			c.catchUp(i)
		}
		writes, _ := i.db.Next(c.Now)
		for _, w := range writes {
			for _, txn := range w {
				if c.sometimes() {
					c.late = append(c.late, txn)
					break
				}
				if c.sometimes() || !c.commit(txn) {
					break
				}
			}
		}
	}
}

func (c *Cluster) sometimes() bool { return c.Unreliable && c.random.IntN(4) == 0 }

func (c *Cluster) commit(txn tedstore.Txn) bool {
	if !c.etcd.CommitTED(txn) {
		return false
	}
	c.Written += tedstore.Write{txn}.Size()
	if slices.ContainsFunc(txn.Ops, func(op store.Op) bool { return op.Key == keys.Version() }) {
		c.version++
	}
	return true
}

func (c *Cluster) catchUp(i *Instance) {
	now := c.etcd.Under(string(keys))
	changes := maps.Clone(now)
	for key, value := range i.seen {
		if changes[key] = now[key]; bytes.Equal(value, now[key]) {
			delete(changes, key)
		}
	}
	i.db.Apply(changes, i.seen == nil, c.version)
	i.seen = now
	var instances []store.Instance
	for _, other := range c.Instances {
		instances = append(instances, other.self)
	}
	i.db.SetInstances(instances)
	if index := i.db.Graph(); index != nil {
		before := i.TED
		if i.TED = index(); i.Changed != nil {
			i.Changed(before, i.TED)
		}
	}
}

// Feed returns a feed's stored status.
func (c *Cluster) Feed(name string) admin.Feed {
	head, _ := store.Decode[tedstore.Head](c.etcd[keys.Head(tedstore.Feed(name))]) // none is a feed that is down
	return head.Describe(settings.Feed{Name: name})
}

// Session is a speaker's established session.
type Session struct {
	// Err is why it has ended.
	Err error

	cluster  *Cluster
	instance *Instance
	attached *database.Session
	routes   *rib.RIB
}

// Connect establishes a session of a feed with an instance.
func (c *Cluster) Connect(feed string, i *Instance, sendsEndOfRIB bool) *Session {
	s := &Session{cluster: c, instance: i, routes: rib.New(rib.DefaultLimits, sendsEndOfRIB)}
	s.attached = i.db.Attach(c.Now, feed, "192.0.2.250", s.routes, func(err error) { s.Err = err })
	i.sessions = append(i.sessions, s)
	return s
}

// Send gives the instance some UPDATEs.
func (s *Session) Send(messages ...[]byte) {
	for _, message := range messages {
		if s.Err != nil {
			return
		}
		_, body, err := bgpls.ReadMessage(bytes.NewReader(message))
		var u *bgpls.Update
		if err == nil {
			u, err = bgpls.ParseUpdate(body)
		}
		if err == nil {
			err = s.routes.Apply(s.cluster.Now, u)
		}
		if err != nil {
			s.Close(err)
		}
	}
}

// Close ends the session.
func (s *Session) Close(cause error) {
	s.Err = cause
	s.instance.db.Detach(s.attached, cause.Error())
}
