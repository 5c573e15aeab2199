package session

import (
	"container/list"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

var errTooManyHalfOpen = errors.New("too many connections have sent no Open")

// AcceptAll calls serve with each connection, one at a time, until the listener is closed.
func AcceptAll(listener net.Listener, log *slog.Logger, serve func(net.Conn)) {
	for {
		switch conn, err := listener.Accept(); {
		case err == nil:
			serve(conn)
		case errors.Is(err, net.ErrClosed):
			return
		default: // most likely out of file descriptors, until a session ends
			log.Error("cannot accept a connection", "address", listener.Addr().String(), "cause", err)
			time.Sleep(time.Second)
		}
	}
}

// Connections is the connections of a PCEP listener, each a C under a key K, within two limits.
type Connections[K comparable, C any] struct {
	// Max bounds all connections, and MaxHalfOpen those that have sent no Open.
	Max, MaxHalfOpen int

	count atomic.Int64
	mu    sync.Mutex
	byKey map[K]listed[C]
	// halfOpen has the drop function of each half-open connection, oldest first.
	halfOpen list.List
}

type listed[C any] struct {
	connection C
	halfOpen   *list.Element
}

// Add reports whether there was room. It makes room by dropping the oldest half-open
// connection: a router sends its Open at once, so silent connections cannot lock it out.
func (cs *Connections[K, C]) Add(key K, c C, drop func(cause error)) bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	full := len(cs.byKey) >= cs.Max
	if oldest := cs.halfOpen.Front(); oldest != nil && (full || cs.halfOpen.Len() >= cs.MaxHalfOpen) {
		cs.halfOpen.Remove(oldest).(func(error))(errTooManyHalfOpen)
	} else if full {
		return false
	}
	if cs.byKey == nil {
		cs.byKey = map[K]listed[C]{}
	}
	cs.byKey[key] = listed[C]{c, cs.halfOpen.PushBack(drop)}
	cs.count.Add(1)
	return true
}

// Opened says that a connection, which has not been removed, has sent its Open.
func (cs *Connections[K, C]) Opened(key K) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.halfOpen.Remove(cs.byKey[key].halfOpen)
}

// Remove is called once for each connection that was added.
func (cs *Connections[K, C]) Remove(key K) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.halfOpen.Remove(cs.byKey[key].halfOpen)
	delete(cs.byKey, key)
	cs.count.Add(-1)
}

// Get returns a connection, or the zero C.
func (cs *Connections[K, C]) Get(key K) C {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.byKey[key].connection
}

// Len takes no lock.
func (cs *Connections[K, C]) Len() int { return int(cs.count.Load()) }

// All returns the connections in no particular order.
func (cs *Connections[K, C]) All() []C {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	all := make([]C, 0, len(cs.byKey))
	for _, l := range cs.byKey {
		all = append(all, l.connection)
	}
	return all
}
