// Package disjoint finds the members of an LSP's disjoint group (RFC 8800) or
// protection group (RFC 8745), on whatever routers and instances they are.
//
// A group has no leader and no stored state. Every instance follows the members'
// stored reports, places the whole group, and moves only the members that it owns.
package disjoint

import (
	"fmt"
	"hash/crc32"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
)

// Registry is the committed LSPs that are in an association, or are an intent's.
// It is safe for concurrent use, and its zero value is empty.
type Registry struct {
	mu      sync.RWMutex
	routers map[string]*router
	// members is by association, or by the name of an intent's LSP.
	members map[key]map[ref]bool
	// sites and subdelegations, which is by router, are as SetSites gave them.
	sites          store.Sites
	subdelegations map[string]store.Subdelegations

	// clock counts changes. changed has the time of the last for each slot, which many keys share.
	clock   atomic.Uint64
	changed [slots]atomic.Uint64
	// watched means that some decision has read the registry.
	watched atomic.Bool
}

const slots = 1 << 12

// key identifies an association (RFC 8697 section 6.1.4), or by name alone an intent's LSP.
type key struct {
	kind, id     uint16
	source       netip.Addr
	globalSource uint32
	name         string
}

func keyOf(g lspstate.Group) key { return key{g.Type, g.ID, g.Source, g.GlobalSource, g.Extended} }

func (k key) slot() uint16 {
	return uint16(crc32.ChecksumIEEE(fmt.Append(nil, k.kind, k.id, k.source.String(), k.globalSource, k.name)) % slots)
}

// ref is an LSP of a PCC. PLSP-ID 0 is an intent that the PCC's plan has.
type ref struct {
	router string
	plspID uint32
}

type router struct {
	session session
	tunnels map[uint32]tunnel
	// pending is by PLSP-ID, and intents by LSP name.
	pending map[uint32]pending
	intents map[string]pending
}

type session struct {
	address      string
	up           bool
	msd, srv6MSD uint8
}

type tunnel struct {
	lspdb.Tunnel
	keys []key
}

// pending is what a plan says about an LSP.
type pending struct {
	// route is one that the router is expected to take.
	route   string
	awaited bool
	// stuck means that the router does not do as it is asked.
	stuck bool
}

func pendingOf(u store.Update) pending {
	p := pending{awaited: bandwidth.Awaited(u), stuck: u.Request != "" && len(u.Promises) > 0 && u.Overdue || u.Refusal != ""}
	if p.awaited {
		p.route = string(u.Promises[len(u.Promises)-1].Route)
	}
	return p
}

// Watch is what a decision has read of the registry.
type Watch struct {
	slots []uint16
	seen  uint64
}

// Clock changes whenever a member does. It takes no lock.
func (r *Registry) Clock() uint64 { return r.clock.Load() }

// Changed reports whether what a decision has read may have changed. It takes no lock.
func (r *Registry) Changed(w *Watch) bool {
	return slices.ContainsFunc(w.slots, func(slot uint16) bool { return r.changed[slot].Load() > w.seen })
}
