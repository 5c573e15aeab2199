package network

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// maxChanges is how many versions of the TED a session may miss and still learn what changed.
const maxChanges = 32

// TED is one version of the TED, and how it differs from those before it.
type TED struct {
	*te.Network
	// Limited means that some link has a bandwidth limit. Otherwise no decision needs link load.
	Limited bool

	byPeer   map[string]ted.NodeIndex
	outOfUse []outOfUse
	// first is the same for versions that follow one another, and serial counts them.
	// changes leads up to this one, oldest first.
	first   *int
	serial  int
	changes []Change
}

// Change is what paths must be looked at again.
type Change struct {
	// Worse has the links that are gone or changed. The paths over them may be broken.
	Worse LinkSet
	// All means that any path may be broken, or no longer the best.
	All bool
}

// Next returns the version that follows t, which may be nil. Without a graph it is nil.
func (t *TED) Next(g *ted.Graph) *TED {
	if g == nil {
		return nil
	}
	if t != nil && t.Graph == g {
		return t
	}
	next := &TED{Network: te.NewNetwork(g), byPeer: make(map[string]ted.NodeIndex, len(g.Nodes))}
	next.Limited = slices.ContainsFunc(g.Links, func(l ted.Link) bool { return l.Bandwidth != nil })
	for i := range g.Nodes {
		next.byPeer[peerOf(&g.Nodes[i])] = ted.NodeIndex(i)
	}
	if t != nil {
		difference := ted.Compare(t.Graph, g)
		change := Change{Worse: LinkSet{}, All: difference.Better}
		for _, id := range difference.Worse {
			change.Worse[DigestOf(id)] = true
		}
		next.follows(t, change)
		if next.outOfUse = t.outOfUse; len(next.outOfUse) > 0 {
			next.applyMaintenances()
		}
	} else {
		next.first = new(int)
	}
	return next
}

// follows makes a TED that is not shared yet the version after another.
func (t *TED) follows(before *TED, change Change) {
	kept := before.changes[max(0, len(before.changes)-maxChanges+1):]
	t.first, t.serial, t.changes = before.first, before.serial+1, append(slices.Clone(kept), change)
}

// Since returns what has changed since an earlier version. Either may be nil.
func (t *TED) Since(earlier *TED) Change {
	switch {
	case t == earlier:
		return Change{}
	case t == nil || earlier == nil || t.first != earlier.first || t.serial <= earlier.serial || t.serial-earlier.serial > len(t.changes):
		return Change{All: true}
	case t.serial == earlier.serial+1:
		return t.changes[len(t.changes)-1]
	}
	sum := Change{Worse: LinkSet{}}
	for _, change := range t.changes[len(t.changes)-(t.serial-earlier.serial):] {
		sum.All = sum.All || change.All
		for link := range change.Worse {
			sum.Worse[link] = true
		}
	}
	return sum
}

// LinkDigest is half of a link's ID, since every delegated LSP keeps those of
// its links. Two links that share one only cause a needless look at a path.
type LinkDigest uint32

// DigestOf returns a link's digest.
func DigestOf(id ted.LinkID) LinkDigest { return LinkDigest(id ^ id>>32) }

// LinkSet is a set of links.
type LinkSet map[LinkDigest]bool

// Meets reports whether the set has any of the links.
func (s LinkSet) Meets(links []LinkDigest) bool {
	return len(s) > 0 && slices.ContainsFunc(links, func(link LinkDigest) bool { return s[link] })
}
