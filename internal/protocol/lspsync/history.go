package lspsync

import (
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Path is one path of a PCC's tunnel, as it is reported.
type Path struct {
	// LSP has neither a version nor the SYNC and R flags.
	LSP       pcep.LSP
	SetupType pcep.SetupType
	// Objects begins with the ERO.
	Objects []pcep.Object
}

// LSPID tells the paths of one tunnel apart.
func (p *Path) LSPID() uint16 {
	ids, _ := p.LSP.Identifiers()
	return ids.LSPID
}

// History is a PCC's own LSP database, with as much of its past as deltas need
// (section 4.2): the version of each tunnel's last change, and recent removals.
type History struct {
	version pcep.DBVersion
	tunnels map[uint32]*tunnel
	// removals lists removed tunnels, oldest first; each stays in tunnels without paths.
	removals    []removal
	maxRemovals int
	// horizon is the oldest version that a delta can start from.
	horizon pcep.DBVersion
}

type tunnel struct {
	paths []Path
	// changed is the version of the tunnel's last change. shrunk is the version at
	// which it last lost a path, or 0, and lost is that path.
	changed, shrunk pcep.DBVersion
	lost            Path
}

type removal struct {
	plspID  uint32
	version pcep.DBVersion
}

// NewHistory returns an empty database whose first change gets the version
// after start, and which remembers maxRemovals removed tunnels.
func NewHistory(start pcep.DBVersion, maxRemovals int) *History {
	return &History{version: start, horizon: start, tunnels: map[uint32]*tunnel{}, maxRemovals: maxRemovals}
}

// Version returns the version of the latest change.
func (h *History) Version() pcep.DBVersion { return h.version }

func (h *History) step() pcep.DBVersion {
	h.version = h.version.Next()
	return h.version
}

// Paths returns a tunnel's paths, oldest first. The caller must not change them.
func (h *History) Paths(plspID uint32) []Path {
	if t := h.tunnels[plspID]; t != nil {
		return t.paths
	}
	return nil
}

// PLSPIDs returns the tunnels that exist, in order.
func (h *History) PLSPIDs() []uint32 {
	return slices.DeleteFunc(h.known(), func(id uint32) bool { return len(h.tunnels[id].paths) == 0 })
}

func (h *History) known() []uint32 { return slices.Sorted(maps.Keys(h.tunnels)) }

// set adds a path or replaces it, by the rules that a PCE applies to its report.
func (h *History) set(path Path) {
	t := h.tunnels[path.LSP.PLSPID]
	if t == nil {
		t = &tunnel{}
		h.tunnels[path.LSP.PLSPID] = t
	}
	t.changed = h.step()
	lspID := path.LSPID()
	var kept []Path
	for _, old := range t.paths {
		switch oldID, renamed := old.LSPID(), old.LSP.Name() != path.LSP.Name(); {
		case renamed || oldID != lspID && (oldID == 0 || lspID == 0):
			t.shrunk, t.lost = t.changed, old
		case oldID != lspID:
			kept = append(kept, old)
		}
	}
	kept = append(kept, path)
	t.paths = kept
}

// remove takes away one path, or with LSP-ID 0 the tunnel, and returns what to report.
func (h *History) remove(plspID uint32, lspID uint16) (Path, bool) {
	paths := h.Paths(plspID)
	i := slices.IndexFunc(paths, func(p Path) bool { return lspID == 0 || p.LSPID() == lspID })
	if i < 0 {
		return Path{}, false
	}
	t := h.tunnels[plspID]
	t.changed = h.step()
	t.shrunk, t.lost = t.changed, paths[i]
	if lspID != 0 && len(paths) > 1 {
		t.paths = slices.Delete(slices.Clone(paths), i, i+1)
		return t.lost, true
	}
	t.paths = nil
	h.removals = append(h.removals, removal{plspID, t.changed})
	if len(h.removals) > h.maxRemovals {
		h.forget(h.removals[0])
		h.removals = h.removals[1:]
	}
	return wholeTunnel(t.lost), true
}

func (h *History) forget(r removal) {
	if t := h.tunnels[r.plspID]; t.changed == r.version {
		delete(h.tunnels, r.plspID)
		h.horizon = r.version
	}
}

// reaches reports whether the history goes back far enough for a delta from a version.
func (h *History) reaches(since pcep.DBVersion) bool {
	return !h.horizon.After(since) && h.version.After(since)
}

// wholeTunnel returns p with the all-zero identifiers that stand for every path
// (RFC 8231 section 7.3.1).
func wholeTunnel(p Path) Path {
	p.LSP.TLVs = slices.Clone(p.LSP.TLVs)
	for i, tlv := range p.LSP.TLVs {
		if tlv.Type == pcep.TLVIPv4LSPIdentifiers || tlv.Type == pcep.TLVIPv6LSPIdentifiers {
			p.LSP.TLVs[i].Value = make([]byte, len(tlv.Value))
		}
	}
	p.Objects = []pcep.Object{{Body: &pcep.ERO{}}}
	return p
}
