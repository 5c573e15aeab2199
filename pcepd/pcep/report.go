package pcep

// Report is one state report of a PCRpt (RFC 8231 section 6.1): its bytes, and the
// few fields that a database needs to index it. DecodeObjects gives the rest.
type Report struct {
	// Bytes is the report's objects as they came.
	Bytes []byte
	// Name is empty if the report has none.
	Name           []byte
	DBVersion      DBVersion
	SRPID          uint32
	PLSPID         uint32
	Flags          LSPFlags
	LSPID          uint16
	SetupType      SetupType
	HasDBVersion   bool
	HasIdentifiers bool
}

// EndOfSync reports whether r is the end-of-synchronization marker.
func (r *Report) EndOfSync() bool { return r.PLSPID == 0 && !r.Flags.Has(LSPSync) }

// Reports appends the reports of a PCRpt to dst: all of them, or on an error
// none. It allocates only to grow dst.
func Reports(dst []Report, pcrpt Frame) ([]Report, error) {
	out, b := dst, pcrpt[headerLen:]
	for first := true; first || len(b) > 0; first = false {
		out = append(out, Report{})
		r := &out[len(out)-1]
		if err := r.cut(b); err != nil {
			return dst, err
		}
		b = b[len(r.Bytes):]
	}
	return out, nil
}

// cut reads objects until the next report's SRP or LSP.
func (r *Report) cut(b []byte) error {
	var hasSRP, hasLSP, hasERO, srPath bool
	rest := b
	for len(rest) > 0 {
		class := Class(rest[0])
		if hasLSP && class == ClassLSP || (hasLSP || hasSRP) && class == ClassSRP {
			break
		}
		o, after, err := cutObject(rest)
		if err != nil {
			return err
		}
		rest = after
		switch o.kind {
		case Kind{ClassSRP, 1}:
			hasSRP = true
			r.readSRP(o.body)
		case Kind{ClassLSP, 1}:
			hasLSP = true
			r.readLSP(o.body)
		case Kind{ClassERO, 1}:
			hasERO = hasLSP
			srPath = len(o.body) > 0 && isSegment(o.body[0]&0x7f)
		}
	}
	r.Bytes = b[: len(b)-len(rest) : len(b)-len(rest)]
	switch {
	case !hasLSP:
		return Errorf(ErrLSPMissing, "a report has no LSP object")
	case r.PLSPID == 0: // the marker needs nothing more
		return nil
	case !hasERO:
		return Errorf(ErrEROMissing, "the report of PLSP-ID %d has no ERO", r.PLSPID)
	case r.SetupType == SetupRSVP && !srPath && !r.HasIdentifiers:
		return Errorf(ErrIdentifiersMissing, "the report of RSVP-TE PLSP-ID %d has no LSP-IDENTIFIERS", r.PLSPID)
	}
	return nil
}

func isSegment(hopType uint8) bool {
	return hopType == hopSR || hopType == hopSRv6 || hopType == hopDraftSR || hopType == hopDraftSRRRO
}

func (r *Report) readSRP(body []byte) {
	r.SRPID = be.Uint32(body[4:])
	for tlv, rest, ok := cutTLV(body[8:]); ok; tlv, rest, ok = cutTLV(rest) {
		if tlv.Type == TLVPathSetupType {
			r.SetupType = SetupType(tlv.Value[3])
			return
		}
	}
}

func (r *Report) readLSP(body []byte) {
	word := be.Uint32(body)
	r.PLSPID, r.Flags = word>>12, LSPFlags(word&0xfff)
	for tlv, rest, ok := cutTLV(body[4:]); ok; tlv, rest, ok = cutTLV(rest) {
		switch {
		case tlv.Type == TLVSymbolicPathName && r.Name == nil:
			r.Name = tlv.Value
		case tlv.Type == TLVDBVersion && !r.HasDBVersion:
			r.DBVersion, r.HasDBVersion = DBVersion(be.Uint64(tlv.Value)), true
		case isIdentifiers(tlv) && !r.HasIdentifiers:
			r.LSPID, r.HasIdentifiers = be.Uint16(tlv.Value[(len(tlv.Value)-4)/3:]), true
		}
	}
}
