package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Instances reach each other only through etcd: the sender writes a request under
// the owner's prefix, the owner overwrites it with the answer, the sender deletes it.

const (
	// probeTimeout is how long an owner may take to say that a session is alive (invariant 6).
	probeTimeout = time.Second
	// An owner that writes nothing either is given only idleProbeTimeout, or idleProbeTrips
	// times what etcd took to store the probe if that is longer.
	idleProbeTimeout = 300 * time.Millisecond
	idleProbeTrips   = 20
	// probeCacheTime is how long the result of probing an instance is cached.
	probeCacheTime = time.Second
	// commandTimeout is how long an owner may take to answer a resync or a reset.
	commandTimeout = 3 * time.Second
	// maxRequests bounds the requests that are answered concurrently.
	maxRequests = 4096
)

var (
	errSilent = errors.New("the instance that has the session does not answer")
	errGone   = &RefusedError{"the session is down: its instance is gone"}
)

// ErrUnknownPeer is a PCC of which nothing is stored.
var ErrUnknownPeer = errors.New("no such peer")

// RefusedError says why a PCC's session cannot do what was asked.
type RefusedError struct{ Reason string }

func (e *RefusedError) Error() string { return e.Reason }

// Alive asks a head's owner whether that session is alive. Silence means no.
func (s *Store) Alive(ctx context.Context, head *store.Head) bool {
	return s.answers(ctx, head.Owner) && s.ask(ctx, head.Owner, store.Request{Action: store.Probe, Claim: head.Claim}, probeTimeout) == nil
}

// answers reports whether an instance answers a probe at all. The result is cached for
// probeCacheTime, so the thousands of routers of a dead instance share one request and one wait.
func (s *Store) answers(ctx context.Context, owner uint64) bool {
	verdict, _ := s.probeCache.LoadOrStore(owner, sync.OnceValue(func() bool {
		refused, ok := errors.AsType[*RefusedError](s.ask(context.WithoutCancel(ctx), owner, store.Request{Action: store.Probe}, probeTimeout))
		time.AfterFunc(probeCacheTime, func() { s.probeCache.Delete(owner) })
		return ok && refused != errGone
	}))
	return verdict.(func() bool)()
}

// Resync has a PCC's owner trigger a resync of one LSP, or with 0 of all.
func (s *Store) Resync(ctx context.Context, id string, plspID uint32) error {
	return s.order(ctx, id, store.Request{Action: store.Resync, PLSPID: plspID})
}

// Reset has a PCC's owner close its session.
func (s *Store) Reset(ctx context.Context, id string) error {
	return s.order(ctx, id, store.Request{Action: store.Reset})
}

func (s *Store) order(ctx context.Context, id string, req store.Request) error {
	head, err := s.Head(ctx, id)
	if err != nil {
		return err
	}
	if head.Owner == 0 {
		return &RefusedError{"the session is down"}
	}
	req.Claim = head.Claim
	return s.ask(ctx, head.Owner, req, commandTimeout)
}

// ask returns nil if the owner did as asked.
func (s *Store) ask(ctx context.Context, owner uint64, req store.Request, silence time.Duration) error {
	key, registration := s.Keys.Request(owner, rand.Uint64()), s.Keys.Instance(owner)
	sendCtx, cancel := request(ctx)
	defer cancel()
	began := time.Now()
	sent, err := s.client.Txn(sendCtx).If(clientv3.Compare(clientv3.CreateRevision(registration), ">", 0)).
		Then(clientv3.OpPut(key, string(store.Encode(req)))).Commit()
	if err != nil {
		return fmt.Errorf("writing etcd: %w", err)
	}
	if !sent.Succeeded {
		return errGone
	}
	last := store.Encode(req)
	defer func() {
		// Delete the request in the background. If that fails, it is swept once its addressee is gone.
		go s.Commit(context.WithoutCancel(ctx), &store.Txn{Key: key, Expect: last, Ops: []store.Op{{Key: key}}}) //nolint:errcheck // as above
	}()

	waitCtx, cancel := context.WithTimeout(ctx, silence)
	defer cancel()
	if req.Claim == 0 {
		wait := max(idleProbeTimeout, idleProbeTrips*time.Since(began))
		go func() {
			if pause(waitCtx, wait) && s.idleSince(waitCtx, owner, sent.Header.Revision) {
				cancel()
			}
		}()
	}
	for response := range s.client.Watch(waitCtx, key, clientv3.WithRev(sent.Header.Revision)) {
		for _, event := range response.Events {
			if answer, _ := store.Decode[store.Request](event.Kv.Value); answer.Answered {
				if last = event.Kv.Value; answer.Refusal != "" {
					return &RefusedError{answer.Refusal}
				}
				return nil
			}
		}
	}
	return errSilent
}

// idleSince reports whether an instance is known to have committed no head after a revision.
// One that has is alive and busy, and its answer may be queued behind its commits.
func (s *Store) idleSince(ctx context.Context, instance uint64, revision int64) bool {
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Heads(), clientv3.WithPrefix(), clientv3.WithMinModRev(revision+1)))
	if err != nil {
		return false
	}
	for _, value := range valuesOf(response, 0) {
		if head, err := store.Decode[store.Head](value); err != nil || head.Owner == instance {
			return false
		}
	}
	return true
}

// AnswerRequests calls answer, concurrently, for each request to this instance, until the registration ends.
func (t *Registration) AnswerRequests(ctx context.Context, answer func(context.Context, store.Request) error) {
	var answering sync.WaitGroup
	defer answering.Wait()
	room := make(chan struct{}, maxRequests)
	t.follow(ctx, t.Keys.RequestsTo(t.incarnation), func(changes []change, _ bool) {
		for _, c := range changes {
			req, err := store.Decode[store.Request](c.value)
			if err != nil || req.Answered {
				continue
			}
			room <- struct{}{}
			answering.Go(func() {
				defer func() { <-room }()
				req.Answered = true
				if err := answer(ctx, req); err != nil {
					req.Refusal = err.Error()
				}
				// If the answer is lost, the sender times out.
				_, _ = t.Commit(ctx, &store.Txn{Key: c.key, Expect: c.value, Ops: []store.Op{{Key: c.key, Value: store.Encode(req)}}})
			})
		}
	})
}
