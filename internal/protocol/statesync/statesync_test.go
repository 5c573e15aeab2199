package statesync_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var (
	points = statesync.CodePoints{}.WithDefaults()
	limits = statesync.Limits{Routers: 3, LSPsPerRouter: 5, Bytes: 1 << 20}
)

type report = pceptest.Report

// direction is one PCE's sender, and the other's copy.
type direction struct {
	testing.TB
	routers  map[string]*statesync.Router
	sender   *statesync.Sender
	copy     *statesync.Copy
	receiver *statesync.Receiver
}

func newDirection(t testing.TB) *direction {
	index := &statesync.Index{}
	index.Resume(396)
	return &direction{
		TB: t, routers: map[string]*statesync.Router{}, sender: statesync.NewSender(points, index),
		copy: &statesync.Copy{Routers: map[string]*statesync.Router{}, Unsaved: map[string]bool{}},
	}
}

// hear gives the sender's PCE a router's PCRpt.
func (d *direction) hear(id string, pcrpt pcep.Message) (tooLarge int) {
	if d.routers[id] == nil {
		d.routers[id] = &statesync.Router{Table: &lspdb.Table{}, Status: statesync.RouterStatus{Live: true, Since: 5, Address: netip.MustParseAddr("2001:db8::1")}}
	}
	reports, err := pcep.Reports(nil, pceptest.Bytes(pcrpt))
	for i := range reports {
		err = errors.Join(err, d.routers[id].Table.Apply(&reports[i], 1<<20, nil))
	}
	if err != nil {
		d.Fatal(err)
	}
	return d.sender.Update(id, d.routers[id], nil, true)
}

func (d *direction) connect() error {
	d.sender.End()
	ours := statesync.Offer{Version: d.sender.Index.History.Version(), Delta: true}
	theirs := statesync.Offer{Held: d.copy.Version, Ahead: d.copy.Ahead, Delta: true}
	d.receiver = statesync.NewReceiver(points, d.copy, statesync.Negotiate(ours, theirs), limits, settings.ValidID)
	return d.sender.Begin(ours, theirs)
}

func (d *direction) receive(stream []byte) error {
	for frame, rest, _ := pcep.Cut(stream); frame != nil; frame, rest, _ = pcep.Cut(rest) {
		if err := d.receiver.Receive(frame); err != nil {
			return err
		}
	}
	return nil
}

// flush delivers all that waits, and wants the copy to be the routers' own bytes.
func (d *direction) flush() []byte {
	d.Helper()
	stream := d.sender.Append(nil, 1<<30)
	if err := d.receive(stream); err != nil {
		d.Fatal(err)
	}
	if d.copy.Version != d.sender.Index.History.Version() || len(d.copy.Routers) != len(d.routers) {
		d.Fatalf("the copy has %d routers at version %d", len(d.copy.Routers), d.copy.Version)
	}
	for id, want := range d.routers {
		got := d.copy.Routers[id]
		if got.Status != want.Status || !slices.EqualFunc(got.Table.PLSPIDs(), want.Table.PLSPIDs(), func(a, b uint32) bool {
			return bytes.Equal(got.Table.Get(a), want.Table.Get(b))
		}) {
			d.Fatalf("the copy of %s differs: %+v", id, got)
		}
	}
	return stream
}

func (d *direction) synchronizes(want lspsync.Mode, reports int) []byte {
	d.Helper()
	if err := d.connect(); err != nil {
		d.Fatal(err)
	}
	stream := d.flush()
	got, sent := d.receiver.TakeOutcome(), d.sender.TakeOutcome()
	if got.Mode != want || got.Reports != reports || got.Bytes != len(stream) || sent.Reports != reports || sent.Bytes != len(stream) {
		d.Fatalf("received %+v and sent %+v, want %v with %d reports in %d bytes", got, sent, want, reports, len(stream))
	}
	return stream
}

// Sections 3.2 and 3.3: each report names its owner, and has both versions if the router gave one.
func TestFullSkipAndDelta(t *testing.T) {
	d := newDirection(t)
	var text strings.Builder
	var all []byte
	note := func(title string, stream []byte) {
		fmt.Fprintf(&text, "# %s\n", title)
		for _, m := range pceptest.Messages(stream) {
			tlvs := pcep.First[*pcep.LSP](m.Objects).TLVs
			owner, _ := tlvs.Get(pcep.TLVSpeakerEntityID)
			original, _ := tlvs.Get(points.OriginalVersionTLV)
			fmt.Fprintf(&text, "%s owner=%q original=%x\n", pceptest.Summary(m), owner, original)
			if m.Type == pcep.MsgPCRpt {
				all = append(all, pceptest.Bytes(m)...)
			}
		}
	}
	d.hear("pe1", pceptest.PCRpt(report{PLSPID: 1, LSPID: 1, Via: 1, Version: 7}, report{PLSPID: 2, LSPID: 1, Via: 2, Version: 8}))
	d.hear("192.0.2.9", pceptest.PCRpt(report{PLSPID: 1, LSPID: 1, Via: 9}))
	note("a full sync, with a router that has no identifier and no version", d.synchronizes(lspsync.Full, 3))
	note("nothing has changed", d.synchronizes(lspsync.Skipped, 0))
	d.hear("pe1", pceptest.PCRpt(report{PLSPID: 1, LSPID: 2, Via: 3, Version: 9}))
	note("make-before-break: one message has both paths", d.flush())

	d.sender.End()
	d.hear("pe1", pceptest.PCRpt(report{PLSPID: 1, LSPID: 1, Flags: pcep.LSPRemove, Version: 10}))
	delete(d.routers, "192.0.2.9")
	d.sender.Update("192.0.2.9", nil, nil, true)
	note("a delta, after a path has gone and a router was forgotten", d.synchronizes(lspsync.Delta, 2))
	pceptest.Transcript(t, "testdata/sync.txt", text.String())
	t.Run("tshark", func(t *testing.T) { pceptest.Tshark(t, all) })
}

// RFC 8281 section 5.3.2 lets a router name an LSP's creator with the TLV that names the owner here.
func TestRoutersOwnTLVsSurvive(t *testing.T) {
	d, pcrpt := newDirection(t), pceptest.PCRpt(report{PLSPID: 1, LSPID: 1, SRPID: 9, Version: 3})
	lsp := pcep.First[*pcep.LSP](pcrpt.Objects)
	lsp.TLVs = append(lsp.TLVs, pcep.TLV{Type: pcep.TLVSpeakerEntityID, Value: []byte("creator")}, pcep.TLV{Type: points.OriginalVersionTLV, Value: []byte{1}})
	d.hear("pe1", pcrpt)
	d.synchronizes(lspsync.Full, 1)
}

func TestLSPTooLargeToForwardIsLeftOut(t *testing.T) {
	d, pcrpt := newDirection(t), pceptest.PCRpt(report{PLSPID: 1, LSPID: 1})
	pcrpt.Objects = append(pcrpt.Objects, pcep.Object{Body: &pcep.Unknown{Class: 200, Type: 1, Data: make([]byte, 65480)}})
	if n := d.hear("pe1", pcrpt); n != 1 || d.connect() != nil || d.receive(d.sender.Append(nil, 1<<30)) != nil || d.copy.Routers["pe1"].Table.Len() != 0 {
		t.Fatalf("%d were left out, and the copy is %+v", n, d.copy)
	}
}

// RFC 8232 section 4.2: without the history for a delta, the answer is PCErr 20/5.
func TestNoDeltaFromAVersionOutsideTheHistory(t *testing.T) {
	for name, lose := range map[string]func(*direction){
		"the removal is forgotten":            func(d *direction) { d.sender.Index.Trim(0) },
		"the version is in a gap":             func(d *direction) { d.copy.Version++ },
		"the copy is ahead of a restored PCE": func(d *direction) { d.copy.Ahead = d.sender.Index.History.Version() + 1 },
	} {
		d := newDirection(t)
		d.hear("pe1", pceptest.PCRpt(report{PLSPID: 1, LSPID: 1}, report{PLSPID: 2, LSPID: 1}))
		d.synchronizes(lspsync.Full, 2)
		d.sender.End()
		d.sender.Index.Resume(1 << 40)
		d.hear("pe1", pceptest.PCRpt(report{PLSPID: 1, Flags: pcep.LSPRemove}, report{PLSPID: 2, Flags: pcep.LSPRemove}))
		lose(d)
		if fault, ok := errors.AsType[*pcep.Error](d.connect()); !ok || fault.Code != pcep.ErrCannotSync {
			t.Errorf("%s: %v", name, fault)
		}
		d.copy.Withdraw()
		d.synchronizes(lspsync.Full, 0)
	}
}

func forwarded(owner string, r report) []byte {
	pcrpt := pceptest.PCRpt(r)
	if lsp := pcep.First[*pcep.LSP](pcrpt.Objects); owner != "" {
		lsp.TLVs = append(lsp.TLVs, pcep.TLV{Type: pcep.TLVSpeakerEntityID, Value: []byte(owner)})
	}
	return pceptest.Bytes(pcrpt)
}

func TestBadReportsChangeNothing(t *testing.T) {
	for want, stream := range map[string][]byte{
		"PCErr 253/1":           forwarded("", report{PLSPID: 9, Version: 999}),
		"is not a router's ID":  forwarded("pe\x1b[2J", report{PLSPID: 9, Version: 999}),
		"PCErr 6/12":            forwarded("pe1", report{PLSPID: 9}),
		"does not come after":   forwarded("pe1", report{PLSPID: 9, Version: 1}),
		"reserved PLSP-ID":      forwarded("pe1", report{PLSPID: pcep.MaxPLSPID, Version: 999}),
		"more than 5 LSPs":      forwarded("pe1", report{PLSPID: 9, Version: 999}),
		"more than 3 routers":   forwarded("pe4", report{PLSPID: 9, Version: 999}),
		"has no LSP object":     pceptest.Raw(points.RouterMessage, ""),
		"is about several LSPs": pceptest.Bytes(pceptest.PCRpt(report{PLSPID: 8, Version: 999}, report{PLSPID: 9, Version: 999})),
	} {
		d := newDirection(t)
		for plspID := range uint32(15) {
			d.hear(fmt.Sprint("pe", 1+plspID%3), pceptest.PCRpt(report{PLSPID: 10 + plspID}))
		}
		d.synchronizes(lspsync.Full, 15)
		if err := d.receive(stream); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if lsps, _ := d.copy.Size(); lsps != 15 || len(d.copy.Routers) != 3 || d.copy.Version == 999 {
			t.Errorf("%s: the copy has %d LSPs at version %d", want, lsps, d.copy.Version)
		}
	}
}

// FuzzReceiver wants whatever is accepted to be fit for storing, and for forwarding.
func FuzzReceiver(f *testing.F) {
	d := newDirection(f)
	d.hear("pe1", pceptest.PCRpt(report{PLSPID: 1, LSPID: 1, SRPID: 4, Via: 1, Version: 7}, report{PLSPID: 1, LSPID: 2}))
	f.Add(append(d.synchronizes(lspsync.Full, 2), forwarded("pe2", report{PLSPID: 9, Version: 999})...))
	f.Fuzz(func(t *testing.T, stream []byte) {
		d := newDirection(t)
		_, _ = d.connect(), d.receive(stream)
		for id, r := range d.copy.Routers {
			for _, plspID := range r.Table.PLSPIDs() {
				for _, path := range r.Table.Get(plspID).Paths() {
					if _, err := pcep.DecodeObjects(path); err != nil || !r.Table.Get(plspID).Valid() {
						t.Fatalf("PLSP-ID %d of %s is stored as %x: %v", plspID, id, path, err)
					}
				}
			}
			d.sender.Update(id, r, nil, true)
		}
		pceptest.Messages(d.sender.Append(nil, 1<<30))
	})
}
