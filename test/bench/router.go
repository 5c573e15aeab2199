package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// router is the load generator's PCC. Its reports are encoded beforehand; sending one only sets its flags and version.
type router struct {
	id      string
	node    int
	address netip.Addr
	profile
	random *rand.Rand
	// reports are slices of wire, which ends with the marker.
	wire    []byte
	reports []report
	version pcep.DBVersion
	// changed is the reports since the last session; known is false until the first.
	changed []report
	known   bool

	conn net.Conn
	// sent is the bytes of PCRpt messages, and lost whether the PCE has ended the session.
	sent int
	lost atomic.Bool
}

// profile is what all routers of a run have in common.
type profile struct {
	lsps  int
	flags pcep.StatefulFlags
}

// report is a PCRpt, and where its LSP flags, its version and its first label are. An RSVP-TE LSP has label 0.
type report struct {
	bytes                 []byte
	flags, version, label int
}

// LSPs lead over the nodes 1 to nodes, whose SIDs follow firstSID.
const nodes, links, firstSID = 2000, 6000, 16000

func routerID(n int) netip.Addr { return netip.AddrFrom4([4]byte{198, 18, byte(n >> 8), byte(n)}) }

// newRouter has SR and RSVP-TE LSPs in turn, with random paths and bandwidths.
func newRouter(n int, p profile) *router {
	lsps := p.lsps
	r := &router{id: fmt.Sprint("pcc", n), node: n, address: routerID(n), profile: p, random: rand.New(rand.NewPCG(1, uint64(n))), version: pcep.DBVersion(1 + lsps)}
	var offsets []int
	for plspID := 1; plspID <= lsps+1; plspID++ {
		offsets = append(offsets, len(r.wire))
		r.wire, _ = r.message(uint32(plspID % (lsps + 1))).AppendBinary(r.wire)
	}
	for i, start := range offsets {
		frame, _, _ := pcep.Cut(r.wire[start:])
		lsp := 4
		if frame[lsp] == byte(pcep.ClassSRP) {
			lsp += int(binary.BigEndian.Uint16(frame[lsp+2:]))
		}
		ero := lsp + int(binary.BigEndian.Uint16(frame[lsp+2:]))
		label := 0
		if lsp > 4 {
			label = ero + 8
		}
		if r.reports = append(r.reports, report{frame, lsp + 7, ero - 8, label}); i < lsps {
			frame[lsp+7] |= byte(pcep.LSPSync)
		}
	}
	return r
}

func (r *router) message(plspID uint32) pcep.Message {
	lsp, ero := &pcep.LSP{PLSPID: plspID}, &pcep.ERO{}
	bodies := []pcep.Body{lsp, ero}
	if plspID != 0 {
		var far int
		ero.Hops, far = randomPath(r.random, r.node, plspID%2 == 1)
		ids, _ := pcep.LSPIdentifiers{Sender: r.address, LSPID: uint16(1 + r.random.IntN(9)), TunnelID: uint16(plspID), ExtendedTunnelID: r.address, Endpoint: routerID(far)}.TLV()
		lsp.Flags = pcep.LSPAdministrative.WithOperational(pcep.OperUp)
		lsp.TLVs = pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: fmt.Appendf(nil, "%s-to-%d-%d", r.id, far, plspID)}}
		if bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: float32(125_000 * (1 + r.random.IntN(100)))}); plspID%2 == 1 {
			bodies = append([]pcep.Body{&pcep.SRP{TLVs: pcep.TLVs{pcep.SetupSR.TLV()}}}, bodies...)
		}
	}
	if r.flags.Has(pcep.IncludeDBVersion) {
		lsp.TLVs = append(lsp.TLVs, r.version.TLV())
	}
	return pcep.NewMessage(pcep.MsgPCRpt, bodies...)
}

// reroute gives a random LSP another first segment or, with RSVP-TE, another bandwidth, and returns its report.
func (r *router) reroute() report {
	rep := r.reports[r.random.IntN(len(r.reports)-1)]
	if rep.label != 0 {
		node := (int(binary.BigEndian.Uint32(rep.bytes[rep.label:])>>12)-firstSID+r.random.IntN(nodes-1))%nodes + 1
		binary.BigEndian.PutUint32(rep.bytes[rep.label:], uint32(firstSID+node)<<12)
	} else {
		rep.bytes[len(rep.bytes)-2] += byte(1 + r.random.IntN(255))
	}
	r.version++
	return rep
}

func (r *router) stamp(rep report) []byte {
	binary.BigEndian.PutUint64(rep.bytes[rep.version:], uint64(r.version))
	return rep.bytes
}

// change makes n different LSPs differ while there is no session.
func (r *router) change(n int) {
	for seen := map[*byte]bool{}; len(r.changed) < n; {
		if rep := r.reroute(); !seen[&rep.bytes[0]] {
			seen[&rep.bytes[0]], r.changed = true, append(r.changed, rep)
		}
	}
}

// report makes a change, and sends it as a regular report.
func (r *router) report() error {
	rep := r.reroute()
	rep.bytes[rep.flags] &^= byte(pcep.LSPSync)
	_, err := r.conn.Write(r.stamp(rep))
	rep.bytes[rep.flags] |= byte(pcep.LSPSync)
	return err
}

// connect opens a session, and sends whatever sync is due. It does not try twice.
func (r *router) connect(ctx context.Context, dial pcc.Dialer) (in *inbox, err error) {
	if r.conn, err = dial(ctx); err != nil {
		return nil, err
	}
	ours := &pcep.Open{Keepalive: 60, DeadTimer: 240, TLVs: pcep.TLVs{
		r.flags.TLV(), {Type: pcep.TLVSpeakerEntityID, Value: []byte(r.id)},
		pcep.SetupCapability{Types: []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}, SubTLVs: pcep.TLVs{pcep.SRCapability{MSD: 10}.TLV()}}.TLV(),
	}}
	if r.known && r.flags.Has(pcep.IncludeDBVersion) {
		ours.TLVs = append(ours.TLVs, r.version.TLV())
	}
	in = &inbox{conn: r.conn}
	err = r.send(pcep.NewMessage(pcep.MsgOpen, ours))
	theirs, errOpen := in.await(pcep.MsgOpen)
	if err := errors.Join(err, errOpen, r.send(pcep.Message{Type: pcep.MsgKeepalive})); err != nil {
		return nil, err
	}
	terms := lspsync.Negotiate(ours, pcep.First[*pcep.Open](theirs.Objects))
	if _, err = in.await(pcep.MsgKeepalive); err == nil && terms.Mode != lspsync.Skipped && terms.Flags.Has(pcep.TriggeredInitialSync) {
		_, err = in.await(pcep.MsgPCUpd)
	}
	var sync []byte
	switch terms.Mode {
	case lspsync.Full:
		sync = r.wire
	case lspsync.Delta:
		for _, rep := range append(r.changed, r.reports[len(r.reports)-1]) {
			sync = append(sync, r.stamp(rep)...)
		}
	default:
	}
	if err == nil && sync != nil {
		_, err = r.conn.Write(sync)
	}
	r.known, r.changed, r.sent = true, nil, len(sync)
	return in, err
}

func (r *router) send(m pcep.Message) error {
	b, _ := m.AppendBinary(nil)
	_, err := r.conn.Write(b)
	return err
}

// never is a type that no message has.
const never pcep.MessageType = 0

type inbox struct {
	conn   net.Conn
	stream []byte
}

// await returns the next message of a type. A PCErr, a Close or a silence of two minutes is an error.
func (in *inbox) await(t pcep.MessageType) (pcep.Message, error) {
	for buf := make([]byte, 256); ; {
		frame, rest, err := pcep.Cut(in.stream)
		switch in.stream = rest; {
		case err != nil:
			return pcep.Message{}, err
		case frame == nil:
			_ = in.conn.SetReadDeadline(time.Now().Add(2 * time.Minute))
			n, err := in.conn.Read(buf)
			if in.stream = append(in.stream, buf[:n]...); err != nil {
				return pcep.Message{}, err
			}
		case frame.Type() == t:
			return pcep.Decode(frame)
		case frame.Type() == pcep.MsgPCErr || frame.Type() == pcep.MsgClose:
			return pcep.Message{}, fmt.Errorf("the PCE sent %v: %x", frame.Type(), []byte(frame))
		}
	}
}
