package control

import (
	"fmt"
	"reflect"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/delegation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/initiation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/schedule"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// lsps takes a PCC's delegated LSPs and intents through the four stages. This file has the first.
type lsps struct {
	*env
	schedule *schedule.Schedule
	intents  intents
	// rescan means that every tunnel must be read, and not only those that changed.
	rescan bool

	// busy means that a job is under way. No other starts until its steps, which wait in proposed, are settled.
	busy     bool
	proposed []*proposal
	// reviewed is the load that the entries were last checked against.
	reviewed   *bandwidth.Load
	nextReview time.Time
	// yielded means that the next review has waited for another site's.
	yielded bool
	// groupsChecked means that every entry has been checked against the groups as they were at groupClock.
	groupsChecked bool
	groupClock    uint64
}

func newLSPs(e *env, plan *store.Plan) *lsps {
	l := &lsps{env: e, schedule: schedule.New(), intents: newIntents(plan.Intents), rescan: true}
	for _, record := range plan.Intents {
		l.schedule.Add(schedule.Key{Intent: record.LSPName}).SetReasons(record.Reasons)
	}
	for plspID, r := range store.DecodeReasons(plan.Reasons) {
		entry := l.schedule.Add(schedule.Key{PLSPID: plspID})
		entry.NameSum = r.NameSum
		entry.SetReasons(r.Reasons)
	}
	for _, u := range plan.Updates {
		entry := l.intentEntry(u.Name)
		if entry == nil {
			entry = l.schedule.Add(schedule.Key{PLSPID: u.PLSPID})
			entry.NameSum = store.NameSum([]byte(u.Name))
		}
		l.schedule.SetUpdate(entry, placement.Inherited(u, e.now), e.now)
	}
	l.addIntents()
	for _, entry := range l.schedule.Entries() {
		l.schedule.Enqueue(entry, schedule.Reported)
	}
	return l
}

func (l *lsps) addIntents() {
	for _, name := range l.intents.add(l.router) {
		l.schedule.Add(schedule.Key{Intent: name})
		l.rescan = true
	}
}

// networkChanged queues what a new configuration or TED affects.
func (l *lsps) networkChanged(before network.Router) {
	l.addIntents()
	change := l.router.TED.Since(before.TED)
	if change.All = change.All || before.NodeName() != l.router.NodeName(); change.All || before.TED != l.router.TED || before.Settings != l.router.Settings {
		l.schedule.TEDChanged(change)
	}
	for _, name := range l.intents.names() {
		if before.Profile() != l.router.Profile() || l.intents.records[name].Phase == "" || !reflect.DeepEqual(before.Intent(name), l.router.Intent(name)) {
			l.schedule.Enqueue(l.intentEntry(name), schedule.Reported)
		}
	}
}

// readReports queues the LSPs that the router has reported, and calls each with their tunnels.
func (l *lsps) readReports(each func(plspID uint32, tunnel lspdb.Tunnel)) {
	plspIDs, all := l.Table.Unread.Take()
	l.dirty = l.dirty || l.router.LegacyInstances && (all || len(plspIDs) > 0)
	// A packed table has no delegated LSP, so only an intent or an old entry is a reason to unpack it.
	if all || l.rescan && (!l.Table.IsPacked() || len(l.intents.records)+len(l.tracked()) > 0) {
		for _, plspID := range l.tracked() {
			if l.Table.Get(plspID) == nil {
				l.read(plspID, nil, true)
			}
		}
		for _, plspID := range l.Table.PLSPIDs() {
			tunnel := l.Table.Get(plspID)
			if l.read(plspID, tunnel, all); all {
				each(plspID, tunnel)
			}
		}
	}
	for _, plspID := range plspIDs {
		tunnel := l.Table.Get(plspID)
		l.read(plspID, tunnel, true)
		each(plspID, tunnel)
	}
	l.rescan = false
}

// tracked returns the PLSP-IDs of all entries.
func (l *lsps) tracked() (plspIDs []uint32) {
	for _, entry := range l.schedule.Entries() {
		if plspID := l.plspIDOf(entry); plspID != 0 {
			plspIDs = append(plspIDs, plspID)
		}
	}
	return plspIDs
}

func (l *lsps) plspIDOf(entry *schedule.Entry) uint32 {
	if record := l.intents.records[entry.Intent]; record != nil {
		return record.PLSPID
	}
	return entry.PLSPID
}

// intentEntry returns the entry of the intent with an LSP name, or nil.
func (l *lsps) intentEntry(name string) *schedule.Entry {
	if l.intents.records[name] == nil {
		return nil
	}
	return l.schedule.Get(schedule.Key{Intent: name})
}

// entryOf returns the entry of the intent or the delegated LSP that has a PLSP-ID, or nil.
func (l *lsps) entryOf(plspID uint32) *schedule.Entry {
	if name, ok := l.intents.named[plspID]; ok {
		return l.intentEntry(name)
	}
	return l.schedule.Get(schedule.Key{PLSPID: plspID})
}

// read finds out whose a tunnel is, without decoding it. One that has not changed is queued only if it is new here.
func (l *lsps) read(plspID uint32, tunnel lspdb.Tunnel, changed bool) {
	name, key := lspstate.Name(tunnel), schedule.Key{PLSPID: plspID}
	lost, owner := l.intents.bind(plspID, name)
	if lost != "" || owner != "" && (changed || l.rescan) {
		l.schedule.Enqueue(l.intentEntry(lost), schedule.Reported)
		l.schedule.Enqueue(l.intentEntry(owner), schedule.Reported)
		l.dirty = true
	}
	if u := l.entryOf(plspID).Update(); u.Denied && changed {
		u.Denied = false
		l.schedule.SetUpdate(l.entryOf(plspID), u, l.now)
	}
	if owner != "" && changed {
		record, entry := l.intents.records[owner], l.intentEntry(owner)
		record.Bandwidth = initiation.Accepted(record, entry.Update().Promises, tunnel)
		l.checkRevocation(plspID, entry, tunnel)
	}
	entry := l.schedule.Get(key)
	if entry != nil && (tunnel == nil || owner != "" || entry.NameSum != store.NameSum(name)) {
		l.schedule.Remove(entry)
		entry, l.dirty = nil, true
	}
	delegated := owner == "" && lspstate.Delegated(tunnel)
	if entry == nil && delegated {
		entry, changed = l.schedule.Add(key), true
		entry.NameSum = store.NameSum(name)
	}
	if entry == nil {
		return
	}
	refused := delegated && !l.Flags.Has(pcep.LSPUpdate)
	if refused && !entry.Refused {
		l.out.Errors = append(l.out.Errors, &pcep.Error{Code: pcep.ErrNotDelegated, LSP: &pcep.LSP{PLSPID: plspID}, Cause: delegation.NoUpdates})
	}
	if entry.Refused = refused; changed {
		l.schedule.Enqueue(entry, schedule.Reported)
	}
}

// checkRevocation is RFC 8281 section 6: a router may not take back an LSP that a PCE made.
// What an earlier session reported does not count: the delegation ended with that session.
func (l *lsps) checkRevocation(plspID uint32, entry *schedule.Entry, tunnel lspdb.Tunnel) {
	const errCannotRevoke pcep.ErrorCode = 19<<8 | 7
	was := entry.Delegated == plspID
	if entry.Delegated = 0; lspstate.Delegated(tunnel) {
		entry.Delegated = plspID
	} else if was && lspstate.Initiated(tunnel) {
		l.out.Errors = append(l.out.Errors, pcep.Errorf(errCannotRevoke, "the router revoked the delegation of PLSP-ID %d, which this PCE made", plspID))
	}
}

// refused takes an error about the requests with some SRP-IDs or, without any, about an LSP, which may be nil.
func (l *lsps) refused(srpIDs []uint32, lsp *pcep.LSP, code pcep.ErrorCode) {
	if len(srpIDs) == 0 && lsp != nil {
		srpIDs = []uint32{l.entryOf(lsp.PLSPID).Update().SRPID}
	}
	for _, entry := range l.schedule.Answered(srpIDs) {
		u := entry.Update().Refused(fmt.Sprintf("the router answered with PCErr %v", code))
		if tunnel := l.Table.Get(l.plspIDOf(entry)); tunnel != nil && (code == pcep.ErrNotDelegated || code == pcep.ErrUnknownPLSPID) {
			u.Denied = true
		}
		l.schedule.SetUpdate(entry, u, l.now)
		l.schedule.Enqueue(entry, schedule.Reported)
		l.dirty = true
	}
}

// closed counts a Close as the refusal of what the router has not answered. The paths stay promised.
func (l *lsps) closed() {
	for _, entry := range l.schedule.Outstanding() {
		if u := entry.Update(); u.SRPID != 0 && u.Request != "" && u.Refusal == "" && u.AskedOn == placement.Fingerprint(l.Table.Get(l.plspIDOf(entry))) {
			u.Refusal, u.Overdue, l.dirty = "the router closed the session instead of answering", true, true
			l.schedule.SetUpdate(entry, u, l.now)
		}
	}
}
