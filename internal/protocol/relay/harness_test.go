package relay

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

type rpt = pceptest.Report

var (
	errReset = errors.New("connection reset")
	support  = pcep.Uint32TLV(proxy.TLVRelaySupport, 0)
	marker   = pceptest.PCRpt(rpt{})
	closing  = pcep.NewMessage(pcep.MsgClose, &pcep.Close{Reason: pcep.CloseNoExplanation})
)

// harness plays the router and the PCE by hand. Its database counts from 100.
type harness struct {
	t   *testing.T
	now time.Time
	m   *Machine
	db  *Database

	toRouter, toPCE           []byte
	dialing, linked, probeDue bool
}

func newHarness(t *testing.T) *harness {
	h := &harness{t: t, now: time.Unix(1<<30, 0), db: &Database{version: 100, horizon: 100, maxRemovals: 4}}
	return h.accept()
}

// accept is a new connection of the same router.
func (h *harness) accept() *harness {
	h.m = New(h.now, Config{Hold: 30 * time.Second, PCETimeout: 4 * time.Second, MaxLSPs: 100})
	h.toRouter, h.toPCE = nil, nil
	return h
}

func (h *harness) perform() *harness {
	e := h.m.TakeEffects()
	h.toRouter, h.toPCE = append(h.toRouter, e.ToRouter...), append(h.toPCE, e.ToPCE...)
	if e.HangupPCE {
		h.dialing, h.linked = false, false
	}
	h.dialing, h.probeDue = h.dialing || e.Dial, h.probeDue || e.Probe
	if e.Load != nil {
		h.m.Loaded(h.now, h.db)
		h.perform()
	}
	return h
}

func (h *harness) router(messages ...pcep.Message) *harness {
	h.m.FromRouter(h.now, pceptest.Bytes(messages...))
	return h.perform()
}

func (h *harness) pce(messages ...pcep.Message) *harness {
	h.m.FromPCE(h.now, pceptest.Bytes(messages...))
	return h.perform()
}

func (h *harness) wait(d time.Duration) *harness {
	end := h.now.Add(d)
	for next := h.m.Deadline(); !next.IsZero() && !next.After(end); next = h.m.Deadline() {
		h.now = next
		h.m.Tick(next)
		h.perform()
	}
	h.now = end
	return h
}

// connect waits for the next dial and completes it. The router has by then had its Keepalive.
func (h *harness) connect() *harness {
	h.t.Helper()
	for range 10 {
		if !h.dialing {
			h.wait(maxRetry / 10)
		}
	}
	if !h.dialing {
		h.t.Fatalf("the relay does not dial; its session: %v", h.m.Ended())
	}
	h.dialing, h.linked, h.toRouter, h.toPCE = false, true, nil, nil
	h.m.Connected(h.now)
	return h.perform()
}

func (h *harness) killPCE() *harness {
	h.m.PCEClosed(h.now, errReset)
	return h.perform()
}

func (h *harness) pceOpens(flags string, version pcep.DBVersion) *harness {
	return h.pce(pceptest.Open("pce", flags, version, support), pceptest.Keepalive)
}

// failOver brings up a session with another instance, which has this version.
func (h *harness) failOver(version pcep.DBVersion) *harness {
	h.t.Helper()
	h.killPCE().connect().toPCE = nil
	return h.pceOpens("UISDT", version)
}

func (h *harness) expect(who string, stream *[]byte, want []string) *harness {
	h.t.Helper()
	if got := pceptest.Summaries(*stream); !slices.Equal(got, want) {
		h.t.Fatalf("the %s got\n\t%q, want\n\t%q", who, got, want)
	}
	*stream = nil
	return h
}

func (h *harness) routerGets(want ...string) *harness {
	h.t.Helper()
	return h.expect("router", &h.toRouter, want)
}

func (h *harness) pceGets(want ...string) *harness {
	h.t.Helper()
	return h.expect("PCE", &h.toPCE, want)
}

// synced has a router with LSPs 1 and 2, which a PCE holds at version 102.
func synced(t *testing.T) *harness {
	h := newHarness(t).router(pceptest.Open("", "UI", 0)).connect().pceOpens("UISDT", 0)
	h.router(pceptest.Keepalive, pceptest.PCRpt(syncing(1, 1), syncing(2, 2)), marker)
	h.toRouter, h.toPCE = nil, nil
	return h
}

func syncing(plspID uint32, via byte) rpt {
	return rpt{PLSPID: plspID, LSPID: 1, Via: via, Flags: pcep.LSPSync}
}

func regular(plspID uint32, via byte) pcep.Message {
	return pceptest.PCRpt(rpt{PLSPID: plspID, LSPID: 1, Via: via})
}

func update(srpID, plspID uint32, flags pcep.LSPFlags) pcep.Message {
	return pcep.NewMessage(pcep.MsgPCUpd, &pcep.SRP{ID: srpID}, &pcep.LSP{PLSPID: plspID, Flags: flags}, &pcep.ERO{})
}

func withRPs(t pcep.MessageType, ids ...uint32) pcep.Message {
	msg := pcep.Message{Type: t}
	for _, id := range ids {
		msg.Objects = append(msg.Objects, pcep.Object{Mandatory: true, Body: &pcep.RP{RequestID: id}})
	}
	return msg
}
