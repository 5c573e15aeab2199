package tedstore

import (
	"cmp"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// Describe returns a feed as the admin API and its status show it.
func (h *Head) Describe(feed settings.Feed) admin.Feed {
	s := h.Feed
	f := admin.Feed{
		Name: feed.Name, Address: feed.Address.String(), ASN: feed.ASN, State: admin.FeedDown,
		Instance: s.Instance, RouterID: s.RouterID, Error: cmp.Or(feed.Suspended, s.Error), Damped: s.Damped, Malformed: s.Malformed,
	}
	switch {
	case s.Session != 0 && s.Synced && !h.Has(Stale):
		f.State = admin.FeedUp
	case s.Session != 0:
		f.State = admin.FeedSyncing
	case h.Has(Stale):
		f.State = admin.FeedStale
	}
	if f.State != admin.FeedDown {
		f.Nodes, f.Links, f.Prefixes = s.Nodes, s.Links, s.Prefixes
	}
	if s.Since != 0 {
		f.Since = time.UnixMilli(s.Since).UTC()
	}
	return f
}
