package sim

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/internal/pcepeer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// holder stands in for package sites: one claim on the state-sync session.
type holder struct {
	*site
	instance *instance
	claim    uint64
	machine  *pcepeer.Machine
	link     *siteLink
	alarm    alarm
	filling  bool

	// watched is what the watch has seen; read is the routers' LSPs as the machine was last given them.
	watches    pipe
	watched    map[string][]byte
	registered map[uint64]bool
	configured *settings.Config
	read       map[string]contents
}

// siteLink is one end of a connection between the sites.
type siteLink struct {
	out        pipe
	far        *siteLink
	receive    func([]byte)
	disconnect func()
}

func (s *site) record() (record store.PCERecord, value []byte, owned bool) {
	value = s.etcd[keys.PCE(s.other.id)]
	record, _ = store.DecodePCERecord(s.other.id, value)
	return record, value, s.registeredInstances()[record.Owner]
}

func (s *site) registeredInstances() map[uint64]bool {
	registered := map[uint64]bool{}
	for _, i := range s.instances {
		if !i.frozen {
			registered[i.incarnation] = true
		}
	}
	return registered
}

// register keeps the instances' keys, and has each instance count the other site's routers.
func (s *site) register() {
	changes := s.etcd.Under(keys.Instances())
	for key := range changes {
		changes[key] = nil
		delete(s.etcd, key)
	}
	for _, i := range s.instances {
		if key := keys.Instance(i.incarnation); !i.frozen {
			s.etcd[key] = []byte{1}
			changes[key] = s.etcd[key]
		}
		if !s.following[i] {
			s.following[i] = true
			values := maps.Clone(s.etcd)
			i.watch.then(s.world, func() { i.run(func() { i.shared.FollowPCEs(); i.shared.Apply(values, true) }) })
		}
	}
	s.publish(changes, false)
}

// scan is some instance's look at the record.
func (s *site) scan() {
	s.after(s.upTo(time.Second), s.scan)
	s.holders = slices.DeleteFunc(s.holders, func(h *holder) bool {
		if h.instance.dead {
			h.hangUp()
		}
		return h.instance.dead || h.machine.Finished()
	})
	defer s.expiry.EndScan()
	s.register()
	s.view.follow(s.etcd)
	i := pick(s.world, s.instances)
	record, value, owned := s.record()
	held := slices.ContainsFunc(s.holders, func(h *holder) bool { return h.claim == record.Claim })
	switch cfg := s.settings(); {
	case s.now.Before(s.etcdAway) || i.frozen:
	case owned && !held:
		s.commitPCE(new(keys.ReleasePCE(record, value, s.now.UnixMilli())))
	case record.Routers > 0 && (!record.Up || !owned) && s.expiry.Idle(s.other.id, fmt.Append(nil, record.Since), s.now) >= cfg.Policy.StateTimeout:
		s.saw("other site timed out")
		s.commitPCE(new(keys.ForgetPCE(s.other.id, value)))
	case !owned && cfg.Dials(&cfg.PCEs[0]):
		s.takeOver(i).input(func() {})
	}
}

// commitPCE runs a transaction, and tells the instances' watches.
func (s *site) commitPCE(txn *store.Txn) store.Result {
	before := s.etcd.Under(stateSync)
	result := s.etcd.Commit(txn)
	s.changedSince(before)
	return result
}

func (s *site) changedSince(before map[string][]byte) {
	changes := changesOf(before, s.etcd.Under(stateSync))
	if s.unchecked = true; len(changes) > 0 {
		s.publish(changes, false)
	}
}

func (s *site) takeOver(i *instance) *holder {
	h := &holder{site: s, instance: i, claim: s.Uint64() | 1, read: map[string]contents{}, configured: s.config.Config}
	record, value, _ := s.record()
	txn := keys.ClaimPCE(record, value, h.claim, store.Instance{Incarnation: i.incarnation}, s.now.UnixMilli())
	s.commitPCE(&txn)
	values := s.etcd.Under(keys.Sent(s.other.id))
	maps.Copy(values, s.etcd.Under(string(keys.Via(s.other.id))))
	stored, err := keys.ReadPCE(s.other.id, txn.Written(), values, layout)
	if err != nil || stored.Damage != nil && !s.damaged {
		s.failf("invariant 1: what %s has stored for the other site cannot be read: %v %v", s.id, err, stored.Damage)
	}
	env := pcepeer.Env{Keys: keys, PCE: s.other.id, Random: s.Uint64(), MaxRouters: 10, MaxBytes: 1 << 20}
	h.machine, s.holders = pcepeer.New(s.now, env, s.settings(), stored), append(s.holders, h)
	h.place(&control.Subdelegations{Shared: i.shared, PCE: s.other.id})
	return h
}

func (h *holder) place(lsps *control.Subdelegations) {
	if h.config.Network.TED == nil {
		return
	}
	h.after(100*time.Millisecond, func() {
		h.input(func() {
			h.machine.Placed(h.now, lsps.Place(context.Background(), h.config.Network, h.now))
			h.place(lsps)
		})
	})
}

// watch passes on what the last step has changed.
func (h *holder) watch() {
	m, heads, reset := h.machine, map[string][]byte{}, h.watched == nil
	if reset {
		h.watched = map[string][]byte{}
	}
	for _, r := range h.routers {
		if value := h.etcd[keys.Head(r.id)]; !bytes.Equal(value, h.watched[r.id]) {
			heads[r.id], h.watched[r.id] = value, value
		}
	}
	if reset || len(heads) > 0 {
		h.watches.then(h.world, func() { h.input(func() { m.Heads(h.now, heads, reset) }) })
	}
	if registered := h.registeredInstances(); h.registered == nil || !maps.Equal(registered, h.registered) {
		h.registered = registered
		h.watches.then(h.world, func() { h.input(func() { m.Instances(h.now, registered) }) })
	}
	if h.configured != h.config.Config {
		h.configured = h.config.Config
		h.input(func() { m.Configure(h.now, h.settings()) })
	}
}

func (h *holder) input(do func()) {
	h.instance.run(func() {
		if !h.machine.Finished() {
			do()
			h.perform(h.machine.TakeEffects())
		}
	})
}

func (h *holder) perform(e pcepeer.Effects) {
	w, m := h.world, h.machine
	if end := h.link; len(e.Send) > 0 {
		h.noteSent(e.Send)
		end.out.send(w, e.Send, func(data []byte) { end.far.receive(data) })
	}
	if e.Hangup {
		h.hangUp()
	}
	if e.Dial {
		w.after(w.latency(), h.dial)
	}
	if e.Read != nil {
		w.after(w.latency(), func() { h.load(e.Read) })
	}
	if e.Write != nil {
		w.after(w.latency(), func() { h.write(e.Write) })
	}
	for _, n := range e.Notices {
		w.log("%s: %+v", h.id, n)
		if n.Received != nil {
			w.saw(n.Received.Mode.String() + " state sync")
		}
	}
	if m.HasOutput() && !h.filling {
		h.filling = true
		w.after(w.latency(), func() { h.input(func() { h.filling = false; m.Fill(w.now, 1+w.IntN(1000)) }) })
	}
	h.alarm.set(w, m.Deadline(), func() { h.input(func() { m.Tick(w.now) }) })
}

func (h *holder) attach(end *siteLink) {
	h.link = end
	on := func(do func()) {
		h.input(func() {
			if h.link == end {
				do()
			}
		})
	}
	end.receive = func(data []byte) { on(func() { h.machine.Receive(h.now, data) }) }
	end.disconnect = func() { on(func() { h.machine.Disconnected(h.now, errClosed) }) }
}

func (h *holder) hangUp() {
	if end := h.link; end != nil {
		h.link = nil
		end.out.then(h.world, func() { end.far.disconnect() })
	}
}

// dial reaches some instance of the other site, which reads the Open before it claims anything.
func (h *holder) dial() {
	near, far, s := &siteLink{}, &siteLink{}, h.other
	i, opening := pick(s.world, s.instances), session.New(h.now)
	near.far, far.far, far.disconnect = far, near, func() {}
	far.receive = func(data []byte) {
		opening.Feed(data)
		if event, _ := opening.Next(); event != session.Opened {
			return
		}
		if _, err := pcepeer.Admit(s.settings(), opening.Remote, settings.Credentials{}); err != nil {
			s.failf("%s refuses the other site: %v", s.id, err)
		}
		if s.now.Before(s.etcdAway) || i.frozen || i.dead {
			far.out.then(s.world, near.disconnect)
			return
		}
		accepted := s.takeOver(i)
		accepted.attach(far)
		accepted.input(func() { accepted.machine.Accept(s.now, opening, settings.Credentials{}) })
	}
	h.input(func() {
		if h.now.Before(h.cutUntil) {
			h.machine.Dialed(h.now, settings.Credentials{}, errTimeout)
			return
		}
		h.attach(near)
		h.machine.Dialed(h.now, settings.Credentials{}, nil)
	})
}

func (h *holder) load(from map[string]uint64) {
	if h.now.Before(h.etcdAway) {
		h.after(time.Second, func() { h.input(func() { h.machine.Loaded(h.now, nil, errTimeout) }) })
		return
	}
	routers, read := map[string]store.Raw{}, map[string]contents{}
	for id, sequence := range from {
		first, _ := keys.ChunksFrom(id, sequence)
		chunks := h.etcd.Under(keys.Chunks(id))
		maps.DeleteFunc(chunks, func(key string, _ []byte) bool { return key < first })
		routers[id], read[id] = store.Raw{Head: h.etcd[keys.Head(id)], Chunks: chunks}, contentsOf(h.etcd.Load(keys, id).Table)
	}
	h.after(h.latency(), func() { h.input(func() { maps.Copy(h.read, read); h.machine.Loaded(h.now, routers, nil) }) })
}

func (h *holder) write(txn *store.Txn) {
	answer := func(result store.Result, err error) {
		h.after(h.latency(), func() { h.input(func() { h.machine.Written(h.now, result, err) }) })
	}
	switch dice := h.IntN(100); {
	case h.now.Before(h.etcdAway):
		h.after(time.Second, func() { answer(store.Result{}, errTimeout) })
	case h.calm || dice >= 4:
		answer(h.commitPCE(txn), nil)
	case dice < 3:
		answer(store.Result{}, errTimeout)
		h.after(pick(h.world, []time.Duration{0, h.upTo(10 * time.Second)}), func() { h.commitPCE(txn) })
	default:
		h.commitPCE(txn)
		h.crash(h.instance)
	}
}

// noteSent records what a version means, whenever all of it has been sent.
func (h *holder) noteSent(data []byte) {
	var version pcep.DBVersion
	for _, m := range pceptest.Messages(data) {
		if h.tap != nil {
			h.tap(m)
		}
		if open := pcep.First[*pcep.Open](m.Objects); open != nil {
			version, _ = open.DBVersion()
		} else if lsp := pcep.First[*pcep.LSP](m.Objects); lsp != nil && m.Type != pcep.MsgPCUpd && !h.machine.HasOutput() {
			version, _ = lsp.DBVersion()
		}
	}
	if version == 0 {
		return
	}
	if known := h.sent[version]; known != nil && !h.sameLSPs(known, h.read) {
		h.failf("invariant 1: version %d of %s is both\n\t%v\nand\n\t%v", version, h.id, known, h.read)
	}
	h.sent[version] = maps.Clone(h.read)
}
