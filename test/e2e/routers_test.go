//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// routers is a fleet of emulated routers that connect to a cluster.
type routers struct {
	*fleet.Fleet
	c    *cluster
	stop func()
	// address is the PCE's. It changes only while the routers are away.
	address string
	// link is locked while the routers cannot make new connections.
	link        sync.RWMutex
	failedDials atomic.Int64
}

// connect runs routers, through the Service, until the test ends.
func (c *cluster) connect(options fleet.Options) *routers {
	return c.connectTo(c.address(), "192.0.2.1", options)
}

func (c *cluster) connectTo(address, source string, options fleet.Options) *routers {
	options.Router.MinBackoff = cmp.Or(options.Router.MinBackoff, 200*time.Millisecond)
	options.Router.MaxBackoff = cmp.Or(options.Router.MaxBackoff, 2*time.Second)
	r := &routers{Fleet: fleet.New(options), c: c, address: address}
	r.stop = r.Start(c.t.Context(), func(ctx context.Context) (net.Conn, error) {
		r.link.RLock()
		defer r.link.RUnlock()
		ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
		defer cancel()
		conn, err := fleet.Dial([]string{r.address}, netip.MustParseAddr(source))(ctx)
		if err != nil {
			r.failedDials.Add(1)
		}
		return conn, err
	})
	c.t.Cleanup(r.stop)
	return r
}

// whileAway runs f while the routers cannot reconnect.
func (r *routers) whileAway(f func()) {
	r.link.Lock()
	defer r.link.Unlock()
	f()
}

// declare applies a PCCPeer for each router.
func (r *routers) declare() *routers {
	r.c.t.Helper()
	var manifests []string
	for _, router := range r.Routers {
		manifests = append(manifests, peer(router.ID, "speakerEntityID: "+router.ID))
	}
	r.c.apply(manifests...)
	return r
}

func (r *routers) reroute(lsps int) {
	for _, router := range r.Routers {
		router.Reroute(lsps)
	}
}

// awaitEqual waits until every router is in sync, and the cluster holds exactly its LSPs.
func (r *routers) awaitEqual() {
	r.c.t.Helper()
	eventually(r.c.t, "the stored LSPs equal the routers'", func() error {
		api, err := r.c.admin()
		if err != nil {
			return err
		}
		return r.Verify(r.c.t.Context(), api)
	})
}

func (r *routers) awaitSynced(n int) {
	r.c.t.Helper()
	eventually(r.c.t, "the routers have the expected number of sessions", func() error {
		return expect(r.Totals().Synced == n, "%+v, want %d in sync", r.Totals(), n)
	})
}

// awaitStatus waits until the PCCPeer of each router passes check.
func (r *routers) awaitStatus(what string, check func(v1alpha1.PCCPeerStatus) bool) {
	r.c.t.Helper()
	eventually(r.c.t, what, func() error {
		for _, router := range r.Routers {
			if status := get[v1alpha1.PCCPeer](r.c, router.ID).Status; !check(status) {
				return expect(false, "%s: %+v, last sync %+v", router.ID, status, status.LastSync)
			}
		}
		return nil
	})
}

// wantFullSyncs fails unless each router has made exactly n full syncs.
func (r *routers) wantFullSyncs(n int) {
	r.c.t.Helper()
	if totals := r.Totals(); totals.FullSyncs != n*len(r.Routers) {
		r.c.t.Fatalf("%d routers: %+v, want %d full syncs each", len(r.Routers), totals, n)
	}
}

func synced(mode string, reports int32) func(v1alpha1.PCCPeerStatus) bool {
	return func(s v1alpha1.PCCPeerStatus) bool {
		return s.Session == "Up" && s.Sync == "Synced" && s.LastSync != nil && s.LastSync.Mode == mode && s.LastSync.Reports == reports
	}
}

// one describes a single router, whose SPEAKER-ENTITY-ID is prefix and "1".
func one(prefix string, config pcc.Config) fleet.Options {
	return fleet.Options{PCCs: 1, LSPs: 5, Prefix: prefix, Router: config}
}
