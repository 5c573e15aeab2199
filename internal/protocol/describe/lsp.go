// Package describe renders LSP state, routes and labels as the admin API shows them.
package describe

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// escape gives Go's escapes for what is not printable in a router's text.
func escape(s string) string {
	quoted := strconv.Quote(s)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

// Tunnel describes a stored tunnel.
func Tunnel(plspID uint32, tunnel lspdb.Tunnel) admin.LSP {
	state := lspstate.Read(plspID, tunnel)
	paths := make([]admin.Path, len(state.Paths))
	for i := range paths {
		paths[i] = path(&state.Paths[i])
	}
	return LSP(plspID, state.Name, paths)
}

// LSP describes a tunnel. Its main path is the one that carries the traffic: the one
// whose state is nearest to Active, or else the newest.
func LSP(plspID uint32, name string, paths []admin.Path) admin.LSP {
	rank := func(p admin.Path) int { return slices.Index([]string{"GoingDown", "GoingUp", "Up", "Active"}, p.State) }
	slices.SortFunc(paths, func(a, b admin.Path) int { return cmp.Compare(a.LSPID, b.LSPID) })
	slices.SortStableFunc(paths, func(a, b admin.Path) int {
		return cmp.Or(cmp.Compare(rank(b), rank(a)), int(int16(b.LSPID-a.LSPID)))
	})
	lsp := admin.LSP{PLSPID: plspID, Name: escape(name), Path: paths[0]}
	if len(paths) > 1 {
		lsp.OtherPaths = paths[1:]
	}
	return lsp
}

// Path describes the objects of one report.
func Path(objects []pcep.Object) admin.Path { return path(new(lspstate.ReadPath(objects))) }

func path(p *lspstate.Path) admin.Path {
	out := admin.Path{
		LSPID: p.LSPID, TunnelID: p.TunnelID, State: p.State.String(), AdminUp: p.AdminUp,
		Delegated: p.Delegation == lspstate.IsDelegated, Initiated: p.Initiated, SetupType: p.Setup.String(),
		Hops: Hops(p.ERO), Color: p.Color, ErrorCode: p.ErrorCode, Report: hex.EncodeToString(p.Report),
	}
	if p.Destination.IsValid() {
		out.Source, out.Destination = p.Source.String(), p.Destination.String()
	}
	if len(p.RRO) > 0 {
		out.RecordedHops = Hops(p.RRO)
	}
	var intended bool
	if out.Bandwidth, intended = p.Intended.Bandwidth(); !intended {
		out.Bandwidth, _ = p.Actual.Bandwidth()
	}
	out.Metrics = slices.Concat(metrics(p.Actual, true), metrics(p.Intended, false))
	if p.Binding != nil && p.Binding.SID.IsValid() {
		out.BindingSID = p.Binding.SID.String()
	} else if p.Binding != nil {
		out.BindingSID = decimal(p.Binding.Label)
	}
	return out
}

func metrics(attributes lspstate.Attributes, actual bool) (list []admin.Metric) {
	for _, m := range attributes.Metrics() {
		list = append(list, admin.Metric{Type: metricName(m.Type), Value: lspstate.Decimal(m.Value), Bound: m.Bound, Computed: m.Computed, Actual: actual})
	}
	return list
}

func metricName(t pcep.MetricType) string {
	names := map[pcep.MetricType]string{
		pcep.MetricIGP: "IGP", pcep.MetricTE: "TE", pcep.MetricHops: "Hops", pcep.MetricDelay: "Delay", pcep.MetricSIDDepth: "SIDDepth",
	}
	return cmp.Or(names[t], decimal(uint32(t)))
}

func decimal(n uint32) string { return strconv.FormatUint(uint64(n), 10) }
