package publish

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	maxRefusals   = 10
	refusalMemory = 10 * time.Minute
)

// Summary is a cluster's totals.
type Summary struct {
	Sessions int32
	LSPs     int64
	Refusals []v1alpha1.Refusal
}

// snapshot is one reading of the routers and intents in etcd, indexed by the resource that reports them.
type snapshot struct {
	// routers and refusals are keyed by the name of a PCCPeer, declared or discovered.
	routers  map[string][]admin.Peer
	refusals map[string]admin.Refusal
	// undeclared has the names of the PCCPeers that admission Any calls for.
	undeclared []string
	// up has the IDs of the routers that have a session.
	up map[string]bool
	// intents is keyed by the name of an LSPIntent.
	intents map[string][]admin.Intent
	feeds   []admin.Feed
	// maintenances is keyed by the name of a Maintenance.
	maintenances map[string]admin.Maintenance
	// pces is keyed by the name of a PCEPeer.
	pces    map[string]storedPCE
	summary Summary
}

func readSnapshot(ctx context.Context, connection *etcdclient.Connection, d *resolvedConfig) (*snapshot, error) {
	if connection == nil {
		return nil, errors.New("not connected to etcd")
	}
	routers, err := connection.Peers(ctx)
	if err != nil {
		return nil, err
	}
	instances, err := connection.Instances(ctx)
	if err != nil {
		return nil, err
	}
	var intents []admin.Intent
	if len(d.Config.Intents) > 0 {
		if intents, err = connection.Intents(ctx); err != nil {
			return nil, err
		}
	}
	sessions, err := connection.PCEs(ctx, d.Config)
	if err != nil {
		return nil, err
	}
	maintenances, err := connection.Maintenances(ctx, d.Config.Maintenances)
	if err != nil {
		return nil, err
	}
	pces := indexPCEs(sessions, instances)
	s := newSnapshot(d, routers, instances, intents, time.Now())
	s.pces = pces
	s.maintenances = map[string]admin.Maintenance{}
	for _, m := range maintenances {
		s.maintenances[m.Name] = m
	}
	if s.feeds, err = connection.FeedsOf(ctx, d.Config.Feeds); err != nil {
		return nil, err
	}
	return s, nil
}

func newSnapshot(d *resolvedConfig, routers []admin.Peer, instances []admin.Instance, intents []admin.Intent, now time.Time) *snapshot {
	c := &snapshot{routers: map[string][]admin.Peer{}, refusals: map[string]admin.Refusal{}, up: map[string]bool{}, intents: map[string][]admin.Intent{}}
	for _, intent := range intents {
		c.intents[intent.Name] = append(c.intents[intent.Name], intent)
	}
	connected := map[[2]string]time.Time{}
	for _, router := range routers {
		name, declared := d.peerOf(router.ID, router.Address)
		if !declared && d.admission.AdmitAny {
			c.undeclared = append(c.undeclared, name)
		}
		c.routers[name] = append(c.routers[name], router)
		c.summary.LSPs += int64(router.LSPCount)
		if router.Session == admin.Up {
			c.up[router.ID] = true
			c.summary.Sessions++
			// A router that is refused before its Open is known only by its address.
			for _, id := range []string{router.ID, router.Address} {
				connected[[2]string{id, router.Address}] = router.Since
			}
		}
	}
	c.addRefusals(d, instances, connected, now)
	return c
}

// addRefusals keeps the recent refusals of routers that have not connected since.
func (c *snapshot) addRefusals(d *resolvedConfig, instances []admin.Instance, connected map[[2]string]time.Time, now time.Time) {
	latest := map[[2]string]admin.Refusal{}
	for _, instance := range instances {
		for _, refusal := range instance.Refusals {
			router := [2]string{refusal.ID, refusal.Address}
			if refusal.Time.After(latest[router].Time) && refusal.Time.After(connected[router]) && now.Sub(refusal.Time) < refusalMemory {
				latest[router] = refusal
			}
		}
	}
	for _, refusal := range latest {
		if name, _ := d.peerOf(refusal.ID, refusal.Address); cmp.Or(refusal.Time.Compare(c.refusals[name].Time), cmp.Compare(refusal.Address, c.refusals[name].Address)) > 0 {
			c.refusals[name] = refusal
		}
		c.summary.Refusals = append(c.summary.Refusals, v1alpha1.Refusal{
			ID: refusal.ID, Address: refusal.Address, Reason: kube.Printable(refusal.Reason), Time: toTheMinute(refusal.Time),
		})
	}
	slices.SortFunc(c.summary.Refusals, func(a, b v1alpha1.Refusal) int {
		return cmp.Or(b.Time.Compare(a.Time.Time), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Address, b.Address))
	})
	c.summary.Refusals = c.summary.Refusals[:min(len(c.summary.Refusals), maxRefusals)]
}
