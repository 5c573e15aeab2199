package sim

import (
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// behaviour is how a router of the contention runs treats the paths that it is given.
type behaviour uint8

const (
	obeys behaviour = iota
	obeysLate
	ignores
	refusesWithPCErr
	refusesInAReport
	// onlyAcknowledges acknowledges an update, and stays on its path.
	onlyAcknowledges
	// takesOwnPath acknowledges an update, and takes a path of its own.
	takesOwnPath
)

var behaviourNames = [...]string{"obeyed", "obeyed late", "ignored", "refused with PCErr", "refused in a report", "only acknowledged", "answered with another path"}

// maxLateness is more than the PCE waits before it first repeats an update.
const maxLateness = 15 * time.Second

// receive takes the messages that give a router a path, and leaves the others to the emulator.
func (n *contention) receive(node int, frame pcep.Frame) bool {
	if t := frame.Type(); t != pcep.MsgPCUpd && t != pcep.MsgPCInitiate && t != pcep.MsgPCRep {
		return false
	}
	msg, _ := pcep.Decode(slices.Clone(frame))
	if msg.Type == pcep.MsgPCRep {
		n.receiveReply(msg)
		return true
	}
	updates, err := msg.Updates()
	if err != nil || len(updates) != 1 {
		n.w.failf("%s got %s: %v", nodeName(node), pceptest.Summary(msg), err)
		return true
	}
	u := updates[0]
	if u.LSP.Flags.Has(pcep.LSPSync) {
		return false
	}
	n.lastUpdate = n.w.now
	n.w.log("%s got %s", nodeName(node), pceptest.Summary(msg))
	d := n.demandOf(node, u.LSP)
	if d == nil || u.ERO == nil || !u.LSP.Flags.Has(pcep.LSPDelegate) {
		// A return, an adoption or a deletion gives no path, but it keeps its place in the queue.
		n.inOrder(node, 0, func(r *router) { r.core.Receive(n.w.now, pceptest.Bytes(msg)) })
		return true
	}
	n.checkUpdate(d, u)
	n.answer(d, msg, u)
	return true
}

func (n *contention) demandOf(node int, lsp *pcep.LSP) *demand {
	name := lsp.Name()
	if paths := n.w.routers[node].core.Sync.Paths(lsp.PLSPID); len(paths) > 0 {
		name = paths[0].LSP.Name()
	}
	if i := slices.IndexFunc(n.demands, func(d *demand) bool { return d.named(name) }); i >= 0 {
		return n.demands[i]
	}
	return nil
}

// inOrder has a router act on its requests in the order that they came. It drops them when the session ends.
func (n *contention) inOrder(node int, delay time.Duration, act func(*router)) {
	r, w := n.w.routers[node], n.w
	c, due := r.conn, w.now.Add(delay)
	if due.Before(n.busyUntil[node]) && n.busyWith[node] == c {
		due = n.busyUntil[node]
	}
	n.busyUntil[node], n.busyWith[node] = due, c
	w.at(due, func() {
		if r.conn == c {
			r.input(func() { act(r) })
		}
	})
}

func (n *contention) answer(d *demand, msg pcep.Message, u pcep.Update) {
	w, how := n.w, n.behaviour[d.from]
	if w.calm || w.chance(20) {
		how = obeys
	}
	// The PCE takes a report after an intent's update as acceptance of its bandwidth, since some routers never report that.
	if _, exists := n.pathOf(d); exists && unitsIn(u.Objects) != n.unitsOf(d) && how > refusesWithPCErr {
		how = refusesWithPCErr
	}
	w.saw("update " + behaviourNames[how])
	var delay time.Duration
	if how == obeysLate {
		delay = w.upTo(maxLateness)
	}
	n.inOrder(d.from, delay, func(r *router) {
		path, exists := n.pathOf(d)
		switch {
		case how == obeys || how == obeysLate:
			if ids, ok := path.LSP.Identifiers(); ok && d.setup == pcep.SetupRSVP && msg.Type == pcep.MsgPCUpd {
				ids.LSPID++ // makes the emulator make before it breaks
				tlv, _ := ids.TLV()
				u.LSP.TLVs = pcep.TLVs{tlv}
			}
			n.checkMove(d, func() { r.core.Receive(w.now, pceptest.Bytes(msg)) })
		case how == ignores:
		case how == refusesWithPCErr || !exists:
			r.core.Session.Send(pceptest.PCErr(24<<8|1, u.SRP.ID))
		case how == refusesInAReport:
			refusal := path
			refusal.LSP.TLVs = append(slices.Clip(path.LSP.TLVs), pcep.Uint32TLV(pcep.TLVLSPErrorCode, 4))
			r.core.Sync.Set(refusal, u.SRP.ID)
			r.core.Sync.Set(path, 0)
		case how == takesOwnPath && d.setup == pcep.SetupRSVP:
			n.epoch.outOfDate = true
			path.Objects = slices.Concat([]pcep.Object{{Body: &pcep.ERO{Hops: n.anyRoute(d)}}}, pcep.NewMessage(0, d.attributes()...).Objects)
			r.core.Sync.Set(path, u.SRP.ID)
		default:
			r.core.Sync.Set(path, u.SRP.ID)
		}
	})
}

// anyRoute returns a route that may break every constraint, or nil.
func (n *contention) anyRoute(d *demand) []pcep.Hop {
	if routes := n.backbone.simplePaths(d.from, d.to); len(routes) > 0 {
		return pick(n.w, routes)
	}
	return nil
}

func (n *contention) receiveReply(msg pcep.Message) {
	w, ero := n.w, pcep.First[*pcep.ERO](msg.Objects)
	i := slices.IndexFunc(n.demands, func(d *demand) bool { return d.plspID == pcep.First[*pcep.RP](msg.Objects).RequestID })
	if w.log("got %s", pceptest.Summary(msg)); i < 0 || ero == nil {
		return
	}
	d := n.demands[i]
	w.saw("request answered")
	n.checkRoute(d, ero.Hops)
	r := w.routers[d.from]
	n.checkMove(d, func() { r.input(func() { r.core.Sync.Set(d.path(ero.Hops), 0) }) })
	// The PCE holds an answer's bandwidth for 30 s, and cannot know of an LSP that is reported later.
	w.at(n.asked[d].Add(25*time.Second), func() {
		if _, exists := n.pathOf(d); exists && w.etcd.Load(keys, r.id).Table.Get(d.plspID) == nil {
			n.epoch.outOfDate = true
		}
	})
}
