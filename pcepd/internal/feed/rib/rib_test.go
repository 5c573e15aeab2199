package rib

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
)

func route(n bgpls.NLRI) []bgpls.Route { return []bgpls.Route{{Key: string(n.Bytes()), NLRI: n}} }

func router(n int) bgpls.IGPID { return bgpls.IGPID([]byte{0, 0, 0, 0, 0, byte(n)}) }

func TestLimitsEndTheSession(t *testing.T) {
	for name, c := range map[string]struct {
		update func(n int) bgpls.Update
		fit    int
	}{
		"NLRIs": {func(n int) bgpls.Update { return bgpls.Update{Announced: route(bgpls.NLRI{Local: router(n)})} }, 100},
		"bytes": {func(n int) bgpls.Update {
			return bgpls.Update{Announced: route(bgpls.NLRI{Local: router(n)}), Attribute: make([]byte, 3000)}
		}, 3},
		"domains": {func(n int) bgpls.Update {
			return bgpls.Update{Announced: route(bgpls.NLRI{Domain: ted.Domain{Instance: uint64(n)}})}
		}, 4},
		"the links across a LAN": {func(n int) bgpls.Update {
			return bgpls.Update{Announced: route(bgpls.NLRI{Local: router(n), Remote: router(0) + "\x01"})}
		}, 10},
		"withdrawals that wait for etcd": {func(n int) bgpls.Update { return bgpls.Update{Withdrawn: route(bgpls.NLRI{Local: router(n)})} }, 200},
		"long withdrawals that wait for etcd": {func(n int) bgpls.Update {
			return bgpls.Update{Withdrawn: []bgpls.Route{{Key: fmt.Sprintf("%04000d", n)}}}
		}, 5},
	} {
		r, fit := New(Limits{NLRIs: 100, Bytes: 10_000, Domains: 4}, true), 0
		var err error
		for ; fit < 255; fit++ {
			if err = r.Apply(time.Now(), new(c.update(fit))); err != nil {
				break
			}
		}
		if e, ok := errors.AsType[*bgpls.Error](err); !ok || e.Subcode != bgpls.TooManyPrefixes || fit != c.fit {
			t.Errorf("%s: %d fit, want %d: %v", name, fit, c.fit, err)
		}
	}
}

func TestEndlessChangesStillSettle(t *testing.T) {
	r, start, changes := New(DefaultLimits, true), time.Unix(2e9, 0), map[string]string{}
	for n := 0; len(changes) == 0; n++ {
		now := start.Add(time.Duration(n) * settleQuiet / 2)
		if err := r.Apply(now, &bgpls.Update{Announced: route(bgpls.NLRI{Local: router(n)})}); err != nil || now.Sub(start) > settleLimit {
			t.Fatalf("nothing was taken after %v: %v", now.Sub(start), err)
		}
		r.Take(now, changes, false, func(ted.Domain) int { return 0 })
	}
	if len(changes) != 51 {
		t.Errorf("%d changes were taken at once", len(changes))
	}
}
