package emulator

import (
	"bytes"
	"errors"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func (r *Router) receive(frame pcep.Frame) {
	// The database keeps objects of the request, so they must not alias the read buffer.
	msg, ok := r.Session.Decode(bytes.Clone(frame))
	switch {
	case !ok, msg.Type == pcep.MsgPCErr, msg.Type == pcep.MsgPCNtf, msg.Type == pcep.MsgPCRep:
	case msg.Type == r.Labels.Message && r.Labels.Terms.Enabled:
		n, err := r.Labels.Receive(msg)
		if r.counts.LabelUpdates += n; err != nil {
			r.Session.Fail(err)
		}
	case msg.Type != pcep.MsgPCUpd && (msg.Type != pcep.MsgPCInitiate || !r.Sync.Terms.Flags.Has(pcep.LSPInstantiation)):
		r.Session.Unsupported(msg.Type)
	case !r.Sync.Terms.Stateful:
		r.Session.Fail(pcep.Errorf(pcep.ErrUpdateNotStateful, "%v from a PCE that is not stateful", msg.Type))
	default:
		updates, err := msg.Updates()
		if fault, ok := errors.AsType[*pcep.Error](err); ok {
			r.Session.Refuse(fault)
		}
		for _, u := range updates {
			if fault := r.execute(msg.Type, u); fault != nil {
				r.Session.Refuse(fault.About(&pcep.SRP{ID: u.SRP.ID}))
			}
		}
	}
}

func (r *Router) execute(t pcep.MessageType, u pcep.Update) *pcep.Error {
	if t == pcep.MsgPCUpd && u.LSP.Flags.Has(pcep.LSPSync) {
		return r.trigger(u)
	}
	if t == pcep.MsgPCUpd {
		r.counts.Updates++
	} else {
		r.counts.Initiations++
	}
	if u.ERO != nil {
		if fault := r.checkSegments(u.ERO.Hops); fault != nil {
			return fault
		}
	}
	switch removal := u.SRP.Flags&pcep.SRPRemove != 0; {
	case t == pcep.MsgPCUpd || u.LSP.PLSPID != 0:
		return r.change(t, u, removal)
	case removal:
		r.removeAllInitiated(u.SRP.ID)
		return nil
	default:
		return r.create(u)
	}
}

// removeAllInitiated answers a deletion of PLSP-ID 0 (RFC 8281 section 5.4).
func (r *Router) removeAllInitiated(srpID uint32) {
	for _, plspID := range r.Sync.PLSPIDs() {
		if r.Sync.Paths(plspID)[0].LSP.Flags.Has(pcep.LSPCreate | pcep.LSPDelegate) {
			r.Sync.Remove(plspID, 0, srpID)
		}
	}
}

// change applies a request about an LSP that exists.
func (r *Router) change(t pcep.MessageType, u pcep.Update, removal bool) *pcep.Error {
	paths := r.Sync.Paths(u.LSP.PLSPID)
	if len(paths) == 0 {
		return pcep.Errorf(pcep.ErrUnknownPLSPID, "no LSP has PLSP-ID %d", u.LSP.PLSPID)
	}
	path := paths[len(paths)-1]
	switch flags := path.LSP.Flags; {
	case t == pcep.MsgPCInitiate && removal && !flags.Has(pcep.LSPCreate):
		return pcep.Errorf(pcep.ErrNotInitiated, "no PCE made PLSP-ID %d", u.LSP.PLSPID)
	case t == pcep.MsgPCInitiate && !removal && (flags.Has(pcep.LSPDelegate) || !flags.Has(pcep.LSPCreate)):
		return pcep.Errorf(pcep.ErrNonZeroPLSPID, "PLSP-ID %d is no orphan", u.LSP.PLSPID)
	case t == pcep.MsgPCInitiate && !removal: // RFC 8281 section 6
		path.LSP.Flags |= pcep.LSPDelegate
		r.Sync.Set(path, u.SRP.ID)
	case !flags.Has(pcep.LSPDelegate) || !r.Sync.Terms.Flags.Has(pcep.LSPUpdate):
		err := pcep.Errorf(pcep.ErrNotDelegated, "PLSP-ID %d is not delegated", u.LSP.PLSPID)
		err.LSP = &pcep.LSP{PLSPID: u.LSP.PLSPID}
		return err
	case t == pcep.MsgPCInitiate:
		r.Sync.Remove(u.LSP.PLSPID, 0, u.SRP.ID)
	case !u.LSP.Flags.Has(pcep.LSPDelegate): // RFC 8231 section 5.7.3
		path.LSP.Flags &^= pcep.LSPDelegate
		r.Sync.Set(path, u.SRP.ID)
	default:
		r.move(path, u)
	}
	return nil
}

// move applies a PCUpd. If that names another LSP-ID, the router makes before it breaks.
func (r *Router) move(old lspsync.Path, u pcep.Update) {
	path := signalled(old, u)
	if ids, ok := u.LSP.Identifiers(); ok && ids.LSPID != 0 {
		identifiers, _ := ids.TLV()
		path.LSP.TLVs = pcep.TLVs{identifiers, {Type: pcep.TLVSymbolicPathName, Value: []byte(old.LSP.Name())}}
	}
	if r.Sync.Set(path, u.SRP.ID); old.LSPID() != path.LSPID() && old.LSPID() != 0 {
		r.Sync.Remove(old.LSP.PLSPID, old.LSPID(), 0)
	}
}

// trigger answers a sync trigger. It limits the rate of resyncs (RFC 8232 section 10).
func (r *Router) trigger(u pcep.Update) *pcep.Error {
	if r.Sync.Synced() && r.Sync.Terms.Flags.Has(pcep.TriggeredResync) {
		r.triggered = slices.DeleteFunc(r.triggered, func(t time.Time) bool { return r.now.Sub(t) >= time.Minute })
		if len(r.triggered) >= r.config.TriggersPerMinute {
			return pcep.Errorf(pcep.ErrCannotSync, "more than %d resyncs within a minute", r.config.TriggersPerMinute)
		}
		r.triggered = append(r.triggered, r.now)
	}
	fatal, err := r.Sync.Triggered(u.SRP.ID, u.LSP.PLSPID)
	if fatal {
		r.Session.Fail(err.About(&pcep.SRP{ID: u.SRP.ID}))
		return nil
	}
	return err
}

// create is RFC 8281 section 5.3. It takes the highest free PLSP-ID, which the
// router's own LSPs are least likely to want.
func (r *Router) create(u pcep.Update) *pcep.Error {
	name, ends := u.LSP.Name(), pcep.First[*pcep.EndPoints](u.Objects)
	switch {
	case name == "":
		return pcep.Errorf(pcep.ErrNameMissing, "the LSP has no name")
	case ends == nil:
		return pcep.Errorf(pcep.ErrEndPointsMissing, "the LSP has no END-POINTS")
	case slices.ContainsFunc(r.Sync.PLSPIDs(), func(id uint32) bool { return r.Sync.Paths(id)[0].LSP.Name() == name }):
		return pcep.Errorf(pcep.ErrNameInUse, "an LSP has the name %q already", name)
	}
	plspID := uint32(pcep.MaxPLSPID - 1)
	for len(r.Sync.Paths(plspID)) > 0 {
		plspID--
	}
	// A PCECC LSP waits for its labels, and for the PCUpd that gives it an LSP-ID.
	pcecc := u.SRP.SetupType() == pcep.SetupPCECC
	ids := pcep.LSPIdentifiers{Sender: ends.Source, TunnelID: uint16(plspID), ExtendedTunnelID: ends.Source, Endpoint: ends.Destination}
	if !pcecc {
		ids.LSPID = 1
	}
	// END-POINTS has addresses of one family, so this cannot fail.
	identifiers, _ := ids.TLV()
	path := lspsync.Path{SetupType: u.SRP.SetupType(), LSP: pcep.LSP{
		PLSPID: plspID, Flags: pcep.LSPCreate | pcep.LSPDelegate | pcep.LSPAdministrative,
		TLVs: pcep.TLVs{identifiers, {Type: pcep.TLVSymbolicPathName, Value: []byte(name)}},
	}}
	if path = signalled(path, u); pcecc {
		path.LSP.Flags = path.LSP.Flags.WithOperational(pcep.OperGoingUp)
	}
	r.Sync.Set(path, u.SRP.ID)
	return nil
}

// signalled returns path with a request's route and attributes. Attributes of a
// class that the request leaves out stay.
func signalled(path lspsync.Path, u pcep.Update) lspsync.Path {
	objects, replaced := []pcep.Object{{Body: u.ERO}}, []pcep.Class{pcep.ClassERO, pcep.ClassRRO}
	for _, o := range u.Objects {
		if class := o.Body.Kind().Class; !slices.Contains([]pcep.Class{pcep.ClassSRP, pcep.ClassLSP, pcep.ClassERO, pcep.ClassEndPoints}, class) {
			objects, replaced = append(objects, o), append(replaced, class)
		}
	}
	// What stood before the RRO was measured on the old route (RFC 8231 section 6.1).
	old := lspstate.ReadPath(path.Objects)
	for _, o := range path.Objects {
		measured := len(old.Intended) > 0 && slices.Contains(old.Actual, o)
		if !measured && !slices.Contains(replaced, o.Body.Kind().Class) {
			objects = append(objects, o)
		}
	}
	state := pcep.OperUp
	if len(u.ERO.Hops) == 0 {
		state = pcep.OperDown
	}
	path.Objects, path.LSP.Flags = objects, path.LSP.Flags.WithOperational(state)
	return path
}
