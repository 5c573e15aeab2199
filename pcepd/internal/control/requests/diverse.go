package requests

import (
	"context"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// svecKinds is the flags L, N and S of an SVEC (RFC 5440 section 7.13.2). They are the bits of a ted.Diversity.
	svecKinds = 0x7
	// errRequestMissing answers an SVEC that names a request which is not in its message.
	errRequestMissing pcep.ErrorCode = 7 << 8
	// noDisjointPath is bit 11 of the NO-PATH-VECTOR TLV (RFC 8800 section 5.6).
	noDisjointPath = 1 << (31 - 11)
)

// diverseSet is the requests of one PCReq that must be disjoint, by an SVEC or an
// association. They share a queue, so only one job at a time uses the set.
type diverseSet struct {
	requests []*Request
	// svec is what SVECs ask for. If it is not 0, all requests get a path or none does.
	svec ted.Diversity
	// given has the paths of those that are answered. The others are placed round them.
	given map[*Request][]pcep.Hop
}

// NeedsEtcd reports whether a request, or another of its set, has bandwidth or an association.
func (r *Request) NeedsEtcd() bool {
	needs := func(r *Request) bool { return r.Constraints.Bandwidth > 0 || len(r.Constraints.Groups) > 0 }
	return needs(r) || r.set != nil && slices.ContainsFunc(r.set.requests, needs)
}

// join puts requests in one set, with all that are in a set with any of them.
func join(requests []*Request, svec ted.Diversity) {
	set := &diverseSet{svec: svec, given: map[*Request][]pcep.Hop{}}
	for _, r := range requests {
		members := []*Request{r}
		if r.set == set {
			continue
		} else if r.set != nil {
			members, set.svec = r.set.requests, set.svec|r.set.svec
		}
		for _, member := range members {
			member.set, set.requests = set, append(set.requests, member)
		}
	}
}

// diversify makes the sets of a PCReq's requests. It returns those that can be answered, and errors for the others.
func diversify(msg pcep.Message, list []*Request) (accepted []*Request, faults []*pcep.Error) {
	byID, byGroup, refused := map[uint32]*Request{}, map[lspstate.Group]*Request{}, map[*Request]*pcep.Error{}
	// A set that has grown too large is refused whole, so it need not be kept exactly.
	add := func(members []*Request, svec ted.Diversity) {
		if !slices.ContainsFunc(members, func(r *Request) bool { return r.set != nil && len(r.set.requests) > te.MaxMembers }) {
			join(members, svec)
			return
		}
		for _, r := range members {
			refused[r] = tooMany()
		}
	}
	for _, r := range list {
		byID[r.RP.RequestID] = r
		for _, group := range r.Constraints.Groups {
			flags := group.Flags &^ pcep.DisjointShortestFirst
			if group.Flags, group.Protecting = 0, false; byGroup[group] == nil {
				byGroup[group] = r
			} else if !slices.ContainsFunc(byGroup[group].Constraints.Groups, func(g lspstate.Group) bool { return g.Flags&^pcep.DisjointShortestFirst == flags }) {
				refused[r] = pcep.Errorf(pcep.ErrAssociationMismatch, "its disjointness flags are not those of the other requests of its group")
				continue
			}
			add([]*Request{byGroup[group], r}, 0)
		}
	}
	for _, o := range msg.Objects {
		if svec, ok := o.Body.(*pcep.SVEC); ok && svec.Flags != 0 {
			members, fault := readSVEC(svec, o.Mandatory, byID)
			for _, r := range members {
				if fault != nil {
					refused[r] = fault
				}
			}
			if kinds := ted.Diversity(svec.Flags & svecKinds); fault == nil && kinds != 0 {
				add(members, kinds)
			}
		}
	}
	for _, r := range list {
		if r.set != nil && len(r.set.requests) > te.MaxMembers {
			refused[r] = tooMany()
		}
		if fault := refused[r]; fault != nil {
			faults = append(faults, &pcep.Error{Code: fault.Code, Cause: fault.Cause, Request: r.RP})
		} else {
			accepted = append(accepted, r)
		}
	}
	return accepted, faults
}

func tooMany() *pcep.Error {
	return pcep.Errorf(pcep.ErrAssociationFull, "more than %d paths are to be disjoint", te.MaxMembers)
}

func readSVEC(svec *pcep.SVEC, mandatory bool, byID map[uint32]*Request) (members []*Request, fault *pcep.Error) {
	for _, id := range svec.RequestIDs {
		if r := byID[id]; r != nil {
			members = append(members, r)
		} else if mandatory {
			fault = pcep.Errorf(errRequestMissing, "request %d of an SVEC is not in the same message, or is refused", id)
		}
	}
	if svec.Flags&^svecKinds != 0 && mandatory {
		fault = pcep.Errorf(pcep.ErrUnsupportedParameter, "this PCE cannot honour SVEC flags %#x", svec.Flags&^svecKinds)
	}
	return members, fault
}

// searchDiverse places a request with the rest of its set, round the LSPs of their
// associations. It also returns the DISJOINTNESS-STATUS. An error may be a *pcep.Error.
func (r *Request) searchDiverse(ctx context.Context, b *placement.Batch, q te.Query) (te.Path, uint32, error) {
	n, set, self := b.Router.Paths(), r.set, 0
	group := te.Group{Diversity: set.svec, Strict: set.svec != 0}
	var reported []te.Member
	seen := map[string]bool{}
	for _, other := range set.requests {
		var vector uint32
		m := te.Member{Query: q}
		if other == r {
			self = len(group.Members)
		} else if m.Query, vector = other.query(n); vector != 0 {
			continue
		} else if m.Current, m.Fixed = set.given[other]; !m.Fixed {
			m.Booked = b.Load.Others(nil)
		}
		if len(other.Constraints.Groups) > 0 {
			g := b.Groups.OfRequest(b.Router, set.replaced(), other.Constraints.Groups)
			if g.Refusal != nil && other == r {
				return te.Path{}, 0, g.Refusal
			} else if g.Refusal != nil {
				continue
			}
			m.First, group.Diversity, group.Strict = g.Self(q, nil).First, group.Diversity|g.Diversity, group.Strict || g.Strict
			if !seen[g.Name] {
				seen[g.Name], reported = true, append(reported, g.Others(n, nil)...)
			}
		}
		group.Members = append(group.Members, m)
	}
	asked := len(group.Members)
	if group.Members = append(group.Members, reported...); len(group.Members) > te.MaxMembers {
		return te.Path{}, 0, tooMany()
	}
	placed, err := n.Place(ctx, group)
	if err != nil {
		return te.Path{}, 0, err
	}
	if failed := slices.IndexFunc(placed[:asked], func(p te.Placement) bool { return p.Err != nil }); placed[self].Err == nil && failed >= 0 && set.svec != 0 {
		placed[self] = placed[failed]
	}
	set.given[r] = placed[self].ERO
	if placed[self].Err != nil && set.svec != 0 {
		delete(set.given, r) // so that the others fail likewise
	}
	return placed[self].Path, disjoint.Status(group.Members[self], placed[self]), placed[self].Err
}

// replaced returns the PLSP-IDs of the LSPs that the set asks new paths for.
func (s *diverseSet) replaced() (plspIDs []uint32) {
	for _, r := range s.requests {
		if lsp := pcep.First[*pcep.LSP](r.Objects); lsp != nil {
			plspIDs = append(plspIDs, lsp.PLSPID)
		}
	}
	return plspIDs
}

// associations returns the request's disjoint associations, with their status.
func (r *Request) associations(status uint32) (bodies []pcep.Body) {
	for _, o := range r.Objects {
		if a, ok := o.Body.(*pcep.Association); ok && a.Type == lspstate.AssociationDisjoint && len(r.Constraints.Groups) > 0 {
			bodies = append(bodies, disjoint.WithStatus(a, status))
		}
	}
	return bodies
}
