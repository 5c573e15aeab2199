package emulator

import (
	"errors"
	"math"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 8232 and RFC 8281, as the PCC, against a PCE that the test plays.

type bench struct {
	*Router
	t *testing.T
}

func boot(t *testing.T, flags string, start pcep.DBVersion) bench {
	r := Boot(Config{
		SpeakerEntityID: "pe1", Flags: pceptest.Flags(flags), MSD: 2, StartVersion: start, History: 10,
		TriggersPerMinute: 2, RedelegationTimeout: 30 * time.Second, StateTimeout: time.Minute,
	})
	r.SetTime(time.Unix(1<<30, 0))
	return bench{r, t}
}

func (b bench) set(plspID uint32, lspID uint16) bench {
	objects := pceptest.PCRpt(pceptest.Report{PLSPID: plspID, LSPID: lspID}).Objects
	b.Sync.Set(lspsync.Path{LSP: *pcep.First[*pcep.LSP](objects), Objects: objects[1:]}, 0)
	return b
}

func (b bench) send(messages ...pcep.Message) bench {
	b.Receive(b.now, pceptest.Bytes(messages...))
	return b
}

func (b bench) expect(want ...string) bench {
	b.t.Helper()
	if got := pceptest.Summaries(b.Session.TakeOutput()); !slices.Equal(got, want) {
		b.t.Fatalf("the PCC sent %q, want %q", got, want)
	}
	return b
}

func (b bench) dial(wantOpen string) bench {
	b.t.Helper()
	b.Connect(b.now)
	return b.expect(wantOpen)
}

func (b bench) answer(flags string, version pcep.DBVersion) bench {
	b.t.Helper()
	return b.send(pceptest.Open("pce", flags, version)).expect("Keepalive").send(pceptest.Keepalive)
}

func (b bench) drop() bench {
	b.Session.TakeOutput()
	b.Disconnected(b.now, errors.New("dropped"))
	return b
}

// known is a router with LSP 1 that has had a session.
func known(t *testing.T, flags string) bench {
	b := boot(t, flags, 0).set(1, 1)
	b.Connect(b.now)
	b.Session.TakeOutput()
	return b.answer("USI", 0).drop()
}

func trigger(srpID, plspID uint32) pcep.Message {
	// The path and the version are there to be ignored.
	m := pceptest.PCRpt(pceptest.Report{SRPID: srpID, PLSPID: plspID, Flags: pcep.LSPSync, Via: 9, Version: 77})
	m.Type = pcep.MsgPCUpd
	return m
}

func TestVersionStartsAtOneAndStepsByOne(t *testing.T) {
	b := boot(t, "US", 0).set(1, 1).dial("Open US").answer("US", 0).expect("PCRpt PLSP=1 SYNC DBv=1", "PCRpt PLSP=0 DBv=1").set(2, 1)
	b.Sync.Remove(1, 0, 0)
	b.expect("PCRpt PLSP=2 DBv=2", "PCRpt PLSP=1 R DBv=3")
	boot(t, "US", 0).dial("Open US").answer("US", 0).expect("PCRpt PLSP=0 DBv=1")
}

func TestDeltaAcrossTheWrap(t *testing.T) {
	boot(t, "USD", math.MaxUint64-2).set(1, 1).dial("Open USD").answer("USD", 0).drop().set(2, 1).
		dial("Open USD DBv=1").answer("USD", math.MaxUint64-1).expect("PCRpt PLSP=2 SYNC DBv=1", "PCRpt PLSP=0 DBv=1")
}

func TestNoVersionUntilThePCEHasSeenTheBoot(t *testing.T) {
	boot(t, "US", 0).set(1, 1).dial("Open US").drop().dial("Open US").answer("US", 0).drop().dial("Open US DBv=1")
}

func TestNoVersionsInReportsWithoutS(t *testing.T) {
	boot(t, "US", 0).set(1, 1).dial("Open US").answer("U", 0).expect("PCRpt PLSP=1 SYNC", "PCRpt PLSP=0")
}

func TestChangesDuringTheOpeningFollowASkip(t *testing.T) {
	known(t, "US").dial("Open US DBv=1").set(2, 1).set(3, 1).answer("US", 1).expect("PCRpt PLSP=2 DBv=2", "PCRpt PLSP=3 DBv=3")
}

func TestDeltaTellsOfARemovedPath(t *testing.T) {
	b := known(t, "USD").set(1, 2)
	b.Sync.Remove(1, 1, 0)
	b.dial("Open USD DBv=3").answer("USD", 1).expect("PCRpt PLSP=1 SYNC R DBv=3", "PCRpt PLSP=1 SYNC DBv=3", "PCRpt PLSP=0 DBv=3")
}

func TestPCEAheadOfUsGetsNoDelta(t *testing.T) {
	known(t, "USD").dial("Open USD DBv=1").answer("USD", 9).expect("PCErr 20/5", "Close 1").dial("Open US DBv=1")
}

func TestPCEsReservedVersionIsError20_6(t *testing.T) {
	known(t, "US").dial("Open US DBv=1").send(pceptest.Open("pce", "US", math.MaxUint64)).expect("PCErr 20/6")
}

func TestVersionStepsAtTheRedelegationTimeout(t *testing.T) {
	b := known(t, "USD")
	b.Tick(b.now.Add(29 * time.Second))
	b.dial("Open USD DBv=1").drop().Tick(b.now.Add(time.Second))
	b.dial("Open USD DBv=2").answer("USD", 1).expect("PCRpt PLSP=0 DBv=2")
}

func TestPCCWaitsForTheTrigger(t *testing.T) {
	boot(t, "USF", 0).dial("Open USF").answer("USF", 0).set(1, 1).expect().
		send(trigger(5, 0)).expect("PCRpt SRP=5 PLSP=1 SYNC DBv=1", "PCRpt SRP=5 PLSP=0 DBv=1")
}

func TestTriggerWithoutTheCapabilityIsError20_4(t *testing.T) {
	known(t, "USFT").dial("Open USTF DBv=1").answer("US", 1).send(trigger(5, 0), trigger(6, 1)).expect("PCErr SRP=5 20/4", "PCErr SRP=6 20/4")
}

func TestResyncIsAnsweredAndLimited(t *testing.T) {
	b := known(t, "UST").dial("Open UST DBv=1").answer("UST", 1).
		send(trigger(5, 1), trigger(6, 2), trigger(7, 0)).expect("PCRpt SRP=5 PLSP=1 DBv=1", "PCRpt SRP=6 PLSP=2 R DBv=1", "PCErr SRP=7 20/5")
	b.SetTime(b.now.Add(time.Minute))
	b.send(trigger(8, 0)).expect("PCRpt SRP=8 PLSP=1 SYNC DBv=1", "PCRpt SRP=8 PLSP=0 DBv=1")
}

func TestLifeOfAnInitiatedLSP(t *testing.T) {
	const made = pcep.MaxPLSPID - 1
	request := func(t pcep.MessageType, srpFlags, plspID uint32, labels ...uint32) pcep.Message {
		ero, address := &pcep.ERO{}, netip.MustParseAddr("192.0.2.1")
		for _, label := range labels {
			ero.Hops = append(ero.Hops, pcep.Hop{Subobject: pcep.SRLabel(label)})
		}
		return pcep.NewMessage(t, &pcep.SRP{ID: 5, Flags: srpFlags, TLVs: pcep.TLVs{pcep.SetupSR.TLV()}},
			&pcep.LSP{PLSPID: plspID, Flags: pcep.LSPDelegate, TLVs: pcep.TLVs{{Type: pcep.TLVSymbolicPathName, Value: []byte("made")}}},
			&pcep.EndPoints{Source: address, Destination: address}, ero)
	}
	b := known(t, "USID").dial("Open USID DBv=1").answer("USID", 1).
		send(request(pcep.MsgPCInitiate, 0, 0, 16)).expect("PCRpt SRP=5 PLSP=1048574 D DBv=2 [16]").
		send(request(pcep.MsgPCInitiate, 0, 0, 16)).expect("PCErr SRP=5 23/1").
		send(request(pcep.MsgPCUpd, 0, made, 17, 18, 19)).expect("PCErr SRP=5 10/3").
		send(request(pcep.MsgPCUpd, 0, 1, 17)).expect("PCErr SRP=5 19/1 PLSP=1").
		send(request(pcep.MsgPCUpd, 0, 2, 17)).expect("PCErr SRP=5 19/3").
		send(request(pcep.MsgPCInitiate, pcep.SRPRemove, 1)).expect("PCErr SRP=5 19/9").
		send(request(pcep.MsgPCUpd, 0, made, 17)).expect("PCRpt SRP=5 PLSP=1048574 D DBv=3 [17]").drop()
	b.Tick(b.now.Add(30 * time.Second))
	b.dial("Open USID DBv=5").answer("USID", 3).expect("PCRpt PLSP=1048574 SYNC DBv=5 [17]", "PCRpt PLSP=0 DBv=5").
		send(request(pcep.MsgPCInitiate, 0, made)).expect("PCRpt SRP=5 PLSP=1048574 D DBv=6 [17]").
		send(request(pcep.MsgPCInitiate, pcep.SRPRemove, made)).expect("PCRpt SRP=5 SRP-R PLSP=1048574 R D DBv=7")
}
