package control

import (
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/pcecc"
)

// Shared is what one instance has seen of all PCCs' commits. All its controllers read it.
type Shared struct {
	Bandwidth *bandwidth.DB
	PCECC     pcecc.Directory
	Groups    disjoint.Registry
	keys      store.Keys
	sites     otherSites
}

// NewShared returns the view of an empty store.
func NewShared(keys store.Keys) *Shared {
	return &Shared{Bandwidth: bandwidth.NewDB(keys), keys: keys}
}

// Apply takes the changes of whole transactions in the range Keys.Shared, or with
// reset all its keys; nil is a deletion. It reports whether controllers must be
// woken. Calls must not overlap.
func (s *Shared) Apply(values map[string][]byte, reset bool) (wake bool) {
	values, sitesChanged := s.merge(values, reset)
	commits := s.keys.Commits(values)
	wake = s.Groups.Apply(commits, reset, func(groups bandwidth.Observer) {
		s.Bandwidth.Apply(commits, values[s.keys.Booking()], reset, groups)
	})
	return s.PCECC.Apply(commits, reset) || wake || sitesChanged
}

// Draft is the link load that Shared.Bandwidth has counted, and the bookings that are about to be added to it.
type Draft = bandwidth.Draft
