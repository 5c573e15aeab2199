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

// snapshot is one reading of a cluster's state in etcd, indexed by the resources that report it.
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

func readSnapshot(ctx context.Context, connection *etcdclient.Connection, config *resolvedConfig) (*snapshot, error) {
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
	if len(config.Config.Intents) > 0 {
		if intents, err = connection.Intents(ctx); err != nil {
			return nil, err
		}
	}
	sessions, err := connection.PCEs(ctx, config.Config)
	if err != nil {
		return nil, err
	}
	maintenances, err := connection.Maintenances(ctx, config.Config.Maintenances)
	if err != nil {
		return nil, err
	}
	pces := indexPCEs(sessions, instances)
	s := newSnapshot(config, routers, instances, intents, time.Now())
	s.pces = pces
	s.maintenances = map[string]admin.Maintenance{}
	for _, m := range maintenances {
		s.maintenances[m.Name] = m
	}
	if s.feeds, err = connection.FeedsOf(ctx, config.Config.Feeds); err != nil {
		return nil, err
	}
	return s, nil
}

func newSnapshot(config *resolvedConfig, routers []admin.Peer, instances []admin.Instance, intents []admin.Intent, now time.Time) *snapshot {
	s := &snapshot{routers: map[string][]admin.Peer{}, refusals: map[string]admin.Refusal{}, up: map[string]bool{}, intents: map[string][]admin.Intent{}}
	for _, intent := range intents {
		s.intents[intent.Name] = append(s.intents[intent.Name], intent)
	}
	connected := map[[2]string]time.Time{}
	for _, router := range routers {
		name, declared := config.peerOf(router.ID, router.Address)
		if !declared && config.admission.AdmitAny {
			s.undeclared = append(s.undeclared, name)
		}
		s.routers[name] = append(s.routers[name], router)
		s.summary.LSPs += int64(router.LSPCount)
		if router.Session == admin.Up {
			s.up[router.ID] = true
			s.summary.Sessions++
			// A router that is refused before its Open is known only by its address.
			for _, id := range []string{router.ID, router.Address} {
				connected[[2]string{id, router.Address}] = router.Since
			}
		}
	}
	s.addRefusals(config, instances, connected, now)
	return s
}

// addRefusals keeps the recent refusals of routers that have not connected since.
func (s *snapshot) addRefusals(config *resolvedConfig, instances []admin.Instance, connected map[[2]string]time.Time, now time.Time) {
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
		if name, _ := config.peerOf(refusal.ID, refusal.Address); cmp.Or(refusal.Time.Compare(s.refusals[name].Time), cmp.Compare(refusal.Address, s.refusals[name].Address)) > 0 {
			s.refusals[name] = refusal
		}
		s.summary.Refusals = append(s.summary.Refusals, v1alpha1.Refusal{
			ID: refusal.ID, Address: refusal.Address, Reason: kube.Printable(refusal.Reason), Time: toTheMinute(refusal.Time),
		})
	}
	slices.SortFunc(s.summary.Refusals, func(a, b v1alpha1.Refusal) int {
		return cmp.Or(b.Time.Compare(a.Time.Time), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Address, b.Address))
	})
	s.summary.Refusals = s.summary.Refusals[:min(len(s.summary.Refusals), maxRefusals)]
}
