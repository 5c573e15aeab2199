package pcep

// Request is one path computation request of a PCReq (RFC 5440 section 6.4).
type Request struct {
	RP        *RP
	EndPoints *EndPoints
	// Objects is all of the request, from its RP on.
	Objects []Object
	// Err is set if this request must be refused. The others still stand.
	Err *Error
}

// Requests splits a PCReq. Objects before the first RP, such as SVEC, belong
// to no request.
func (m Message) Requests() ([]Request, error) {
	var requests []Request
	for _, objects := range splitAt[*RP](m.Objects) {
		r := Request{RP: First[*RP](objects), EndPoints: First[*EndPoints](objects), Objects: objects}
		if err := r.check(); err != nil {
			r.Err = err.About(&RP{Flags: r.RP.Flags, RequestID: r.RP.RequestID})
		}
		requests = append(requests, r)
	}
	if len(requests) == 0 {
		return nil, Errorf(ErrRPMissing, "%v has no RP object", m.Type)
	}
	return requests, nil
}

func (r Request) check() *Error {
	for _, o := range r.Objects {
		_, unknown := o.Body.(*Unknown)
		switch kind := o.Body.Kind(); {
		case unknown && o.Mandatory && kind.Class.Known():
			return Errorf(ErrUnknownType, "mandatory object of class %d has the unknown type %d", kind.Class, kind.Type)
		case unknown && o.Mandatory:
			return Errorf(ErrUnknownClass, "mandatory object has the unknown class %d", kind.Class)
		case !o.Mandatory && (kind.Class == ClassRP || kind.Class == ClassEndPoints):
			return Errorf(ErrPFlagClear, "object of class %d lacks the P flag", kind.Class)
		}
	}
	if r.EndPoints == nil {
		return Errorf(ErrEndPointsMissing, "request %d has no END-POINTS object", r.RP.RequestID)
	}
	return nil
}

// Update is one request of a PCUpd (RFC 8231 section 6.2) or a PCInitiate
// (RFC 8281 section 5.1).
type Update struct {
	SRP *SRP
	LSP *LSP
	// ERO is nil only in a PCInitiate that deletes an LSP or takes it over.
	ERO *ERO
	// Objects is all of the request, from its SRP on.
	Objects []Object
}

// Updates splits a PCUpd or a PCInitiate.
func (m Message) Updates() ([]Update, error) {
	if len(m.Objects) == 0 || First[*SRP](m.Objects[:1]) == nil {
		return nil, Errorf(ErrSRPMissing, "%v does not begin with an SRP object", m.Type)
	}
	var updates []Update
	for _, objects := range splitAt[*SRP](m.Objects) {
		u := Update{SRP: First[*SRP](objects), LSP: First[*LSP](objects), ERO: First[*ERO](objects), Objects: objects}
		switch lsps := len(splitAt[*LSP](objects)); {
		case lsps == 0:
			return nil, Errorf(ErrLSPMissing, "%v has no LSP object", m.Type).About(u.SRP)
		case lsps > 1:
			return nil, Errorf(ErrSRPMissing, "%v has an LSP object without an SRP", m.Type)
		case u.ERO == nil && (m.Type == MsgPCUpd || u.LSP.PLSPID == 0 && u.SRP.Flags&SRPRemove == 0):
			return nil, Errorf(ErrEROMissing, "%v has no ERO", m.Type).About(u.SRP)
		}
		updates = append(updates, u)
	}
	return updates, nil
}

// splitAt returns the runs of objects that each begin with a T.
func splitAt[T Body](objects []Object) [][]Object {
	var runs [][]Object
	start := -1
	for i, o := range objects {
		if _, ok := o.Body.(T); ok {
			start = i
			runs = append(runs, nil)
		}
		if start >= 0 {
			runs[len(runs)-1] = objects[start : i+1]
		}
	}
	return runs
}
