package lspstate

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Path is the latest report of one LSP-ID.
type Path struct {
	Properties
	LSPID, TunnelID uint16
	// SRPID is 0 unless the report answers a request.
	SRPID   uint32
	State   pcep.Operational
	AdminUp bool
	// ErrorCode is the LSP-ERROR-CODE of RFC 8231 section 7.3.3, or 0.
	ErrorCode uint32
	ERO, RRO  []pcep.Hop
	// Intended is what the operator asks of the path, and Actual is what the
	// router measured or signalled (RFC 8231 section 6.1).
	Intended, Actual Attributes
	// Report is the stored bytes.
	Report []byte

	// multipath means that the report has several EROs. ERO is the first.
	multipath bool
}

// ReadPath reads the objects of one report.
func ReadPath(objects []pcep.Object) Path {
	var p Path
	var hasERO bool
	rro := slices.IndexFunc(objects, is[*pcep.RRO])
	for i, o := range objects {
		switch body := o.Body.(type) {
		case *pcep.SRP:
			p.SRPID, p.Setup = body.ID, body.SetupType()
		case *pcep.LSP:
			p.readLSP(body)
		case *pcep.ERO:
			if p.multipath = hasERO; !hasERO {
				p.ERO, hasERO = body.Hops, true
			}
		case *pcep.RRO:
			if i == rro {
				p.RRO = body.Hops
			}
		case *pcep.EndPoints:
			if !p.Destination.IsValid() {
				p.Source, p.Destination = body.Source, body.Destination
			}
		case *pcep.Association:
			if body.Flags&associationRemoval == 0 {
				p.Associations = append(p.Associations, body)
			}
		default:
			p.addAttribute(o, i < rro)
		}
	}
	p.readPolicy()
	if p.Setup == pcep.SetupRSVP {
		p.Setup = p.impliedSetup()
	}
	return p
}

func (p *Path) readLSP(lsp *pcep.LSP) {
	p.State, p.AdminUp = lsp.Flags.Operational(), lsp.Flags.Has(pcep.LSPAdministrative)
	if p.Initiated = lsp.Flags.Has(pcep.LSPCreate); lsp.Flags.Has(pcep.LSPDelegate) {
		p.Delegation = IsDelegated
	} else if p.Initiated {
		p.Delegation = Orphan
	}
	p.ErrorCode, _ = lsp.ErrorCode()
	if ids, ok := lsp.Identifiers(); ok {
		p.LSPID, p.TunnelID = ids.LSPID, ids.TunnelID
		if !ids.Endpoint.IsUnspecified() {
			p.Source, p.Destination = ids.Sender, ids.Endpoint
		}
	}
	if binding, ok := lsp.Binding(); ok {
		p.Binding = new(binding)
	}
}

// impliedSetup is for routers that send no PATH-SETUP-TYPE, as in a report without an SRP.
func (p *Path) impliedSetup() pcep.SetupType {
	if route := p.Route(); len(route) > 0 {
		switch route[0].Subobject.(type) {
		case pcep.SRHop:
			return pcep.SetupSR
		case pcep.SRv6Hop:
			return pcep.SetupSRv6
		}
	} else if slices.ContainsFunc(p.Associations, isSRPolicy) {
		if p.Binding != nil && p.Binding.SID.IsValid() {
			return pcep.SetupSRv6
		}
		return pcep.SetupSR
	}
	return pcep.SetupRSVP
}

// Route returns the ERO, or the RRO if the router chose some or all of the way.
func (p *Path) Route() []pcep.Hop {
	vague := len(p.ERO) == 0 || slices.ContainsFunc(p.ERO, func(h pcep.Hop) bool { return h.Loose })
	if vague && len(p.RRO) > 0 {
		return p.RRO
	}
	return p.ERO
}

// CurrentRoute is Route, but the ERO for a path that is down, whose RRO is that of a path that is gone.
func (p *Path) CurrentRoute() []pcep.Hop {
	if p.State == pcep.OperDown {
		return p.ERO
	}
	return p.Route()
}

// Bandwidth returns the bit/s that the path takes, at most MaxBandwidth. While an
// LSP is being resized, that is the greater of its intended and actual bandwidth.
func (p *Path) Bandwidth() uint64 {
	intended, _ := p.Intended.Bandwidth()
	actual, _ := p.Actual.Bandwidth()
	return wholeBits(max(intended, actual))
}
