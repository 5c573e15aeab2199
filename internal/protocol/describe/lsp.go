// Package describe turns reports into what an engineer reads.
package describe

import (
	"cmp"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Text escapes what is not printable in a router's text.
func Text(s string) string {
	quoted := strconv.Quote(s)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

// Tunnel describes a stored tunnel.
func Tunnel(plspID uint32, tunnel lspdb.Tunnel) admin.LSP {
	var paths []admin.Path
	for _, report := range tunnel.Paths() {
		// Every stored report has passed this decoder's checks, and the bytes are shown anyway.
		objects, _ := pcep.DecodeObjects(report)
		path := Path(objects)
		path.Report = hex.EncodeToString(report)
		paths = append(paths, path)
	}
	return LSP(plspID, string(tunnel.Name()), paths)
}

// LSP puts first the path that carries the traffic: the one that is most up, or else the newest.
func LSP(plspID uint32, name string, paths []admin.Path) admin.LSP {
	upness := func(p admin.Path) int { return slices.Index([]string{"GoingDown", "GoingUp", "Up", "Active"}, p.State) }
	slices.SortFunc(paths, func(a, b admin.Path) int { return cmp.Compare(a.LSPID, b.LSPID) })
	slices.SortStableFunc(paths, func(a, b admin.Path) int {
		return cmp.Or(cmp.Compare(upness(b), upness(a)), int(int16(b.LSPID-a.LSPID)))
	})
	lsp := admin.LSP{PLSPID: plspID, Name: Text(name), Path: paths[0]}
	if len(paths) > 1 {
		lsp.OtherPaths = paths[1:]
	}
	return lsp
}

// Path describes the objects of one report, in whatever order they came.
func Path(objects []pcep.Object) admin.Path {
	p := admin.Path{SetupType: SetupType(objects).String(), Hops: []string{}, Bandwidth: Bandwidth(objects)}
	if lsp := pcep.First[*pcep.LSP](objects); lsp != nil {
		readLSP(&p, lsp)
	}
	if ero := pcep.First[*pcep.ERO](objects); ero != nil {
		p.Hops = Hops(ero.Hops)
	}
	if rro := pcep.First[*pcep.RRO](objects); rro != nil {
		p.RecordedHops = Hops(rro.Hops)
	}
	if ends := pcep.First[*pcep.EndPoints](objects); ends != nil && p.Destination == "" {
		p.Source, p.Destination = ends.Source.String(), ends.Destination.String()
	}
	for _, o := range objects {
		switch body := o.Body.(type) {
		case *pcep.Metric:
			p.Metrics = append(p.Metrics, admin.Metric{Type: metricName(body.Type), Value: finite(body.Value), Bound: body.Bound, Computed: body.Computed})
		case interface{ Color() (uint32, bool) }:
			if color, ok := body.Color(); ok && p.Color == nil {
				p.Color = &color
			}
		}
	}
	return p
}

func readLSP(p *admin.Path, lsp *pcep.LSP) {
	p.State = lsp.Flags.Operational().String()
	p.AdminUp, p.Delegated = lsp.Flags.Has(pcep.LSPAdministrative), lsp.Flags.Has(pcep.LSPDelegate)
	p.Initiated = lsp.Flags.Has(pcep.LSPCreate)
	p.ErrorCode, _ = lsp.ErrorCode()
	if ids, ok := lsp.Identifiers(); ok {
		p.LSPID, p.TunnelID = ids.LSPID, ids.TunnelID
		if !ids.Endpoint.IsUnspecified() {
			p.Source, p.Destination = ids.Sender.String(), ids.Endpoint.String()
		}
	}
	if binding, ok := lsp.Binding(); ok && binding.SID.IsValid() {
		p.BindingSID = binding.SID.String()
	} else if ok {
		p.BindingSID = decimal(binding.Label)
	}
}

// SetupType returns a report's setup type. Some routers leave it to the ERO to say.
func SetupType(objects []pcep.Object) pcep.SetupType {
	if srp := pcep.First[*pcep.SRP](objects); srp != nil && srp.SetupType() != pcep.SetupRSVP {
		return srp.SetupType()
	}
	if ero := pcep.First[*pcep.ERO](objects); ero != nil && len(ero.Hops) > 0 {
		switch ero.Hops[0].Subobject.(type) {
		case pcep.SRHop:
			return pcep.SetupSR
		case pcep.SRv6Hop:
			return pcep.SetupSRv6
		}
	}
	return pcep.SetupRSVP
}

// Bandwidth returns the bit/s that a report or a request asks for, or else those that it has.
func Bandwidth(objects []pcep.Object) float64 {
	var bits float64
	for _, o := range objects {
		if b, ok := o.Body.(*pcep.Bandwidth); ok && (!b.Existing || bits == 0) {
			bits = 8 * finite(b.BytesPerSecond)
		}
	}
	return bits
}

// finite returns the shortest decimal that is this float. JSON has no NaN and no infinity.
func finite(f float32) float64 {
	if v := float64(f); math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	v, _ := strconv.ParseFloat(strconv.FormatFloat(float64(f), 'g', -1, 32), 64)
	return v
}

func metricName(t pcep.MetricType) string {
	names := map[pcep.MetricType]string{
		pcep.MetricIGP: "IGP", pcep.MetricTE: "TE", pcep.MetricHops: "Hops", pcep.MetricDelay: "Delay", pcep.MetricSIDDepth: "SIDDepth",
	}
	return cmp.Or(names[t], decimal(uint32(t)))
}

func decimal(n uint32) string { return strconv.FormatUint(uint64(n), 10) }
