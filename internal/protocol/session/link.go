package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"
)

const (
	// An idle link reads into a small buffer of its own, a busy one into a pooled one.
	idleBuffer = 512
	busyBuffer = 16 << 10
	// writeTimeout is how long a peer may take to read one writePiece.
	writeTimeout = 30 * time.Second
	writePiece   = 32 << 10
	// closeTimeout bounds the delivery of the final PCErr or Close.
	closeTimeout = time.Second
	// ackPoll is how often Acknowledged asks the kernel.
	ackPoll = 2 * time.Millisecond
)

var busyBuffers = sync.Pool{New: func() any { return new([busyBuffer]byte) }}

// Link moves a connection's bytes, so that a slow peer never blocks its user.
type Link struct {
	conn     net.Conn
	maxQueue int
	input    chan []byte
	consumed chan struct{}
	closing  chan struct{}
	readDone chan struct{}

	mu      sync.Mutex
	queue   [][]byte
	queued  int // includes what is being written
	writing sync.WaitGroup
	err     error
}

// NewLink starts to read conn. The link fails once more than maxQueue bytes wait to be sent.
func NewLink(conn net.Conn, maxQueue int) *Link {
	l := &Link{
		conn: conn, maxQueue: maxQueue,
		input: make(chan []byte), consumed: make(chan struct{}, 1),
		closing: make(chan struct{}), readDone: make(chan struct{}),
	}
	go l.read()
	return l
}

// Input delivers what the peer sends; each delivery is valid until Consumed.
// It is closed when the link fails.
func (l *Link) Input() <-chan []byte { return l.input }

// Consumed lets the link read on.
func (l *Link) Consumed() { l.consumed <- struct{}{} }

// Err returns why the link failed, or nil.
func (l *Link) Err() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

func (l *Link) fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err == nil {
		l.err = err
	}
}

func (l *Link) read() {
	defer close(l.readDone)
	defer close(l.input)
	idle := make([]byte, idleBuffer)
	for {
		n, err := l.readOnce(idle)
		if n == len(idle) {
			busy := busyBuffers.Get().(*[busyBuffer]byte)
			// A short read means that the socket is drained. Return the pooled buffer, so that
			// an idle link does not hold one while it waits.
			for n = busyBuffer; n == busyBuffer && err == nil; {
				n, err = l.readOnce(busy[:])
			}
			busyBuffers.Put(busy)
		}
		if errors.Is(err, io.EOF) {
			err = errors.New("the peer closed the connection")
		}
		if err != nil {
			l.fail(err)
			return
		}
	}
}

// readOnce reads, and delivers the bytes. A closing link discards its input: closing
// a socket with unread data resets it, which could lose our final PCErr or Close.
func (l *Link) readOnce(buf []byte) (int, error) {
	n, err := l.conn.Read(buf)
	if n > 0 {
		select {
		case l.input <- buf[:n]:
			<-l.consumed
		case <-l.closing:
		}
	}
	return n, err
}

// Send queues b. The caller must not use b again.
func (l *Link) Send(b []byte) {
	if len(b) == 0 {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.queued+len(b) > l.maxQueue {
		if l.err == nil {
			l.err = fmt.Errorf("the peer reads too slowly: more than %d bytes wait for it", l.maxQueue)
		}
		_ = socketOf(l.conn).Close()
		return
	}
	if l.queued == 0 {
		l.writing.Go(l.write)
	}
	l.queue, l.queued = append(l.queue, b), l.queued+len(b)
}

// Queued returns how many bytes wait to be sent. A sender with much to say paces itself by it.
func (l *Link) Queued() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.queued
}

func (l *Link) write() {
	for more := true; more; {
		l.mu.Lock()
		b := l.queue[0]
		taken := 1
		for ; taken < len(l.queue) && len(b) < writePiece; taken++ {
			b = append(b, l.queue[taken]...)
		}
		clear(l.queue[:taken])
		l.queue = l.queue[taken:]
		l.mu.Unlock()

		if err := l.writeAll(b); err != nil {
			l.fail(fmt.Errorf("sending: %w", err))
			_ = socketOf(l.conn).Close()
		}

		l.mu.Lock()
		l.queued -= len(b)
		more = l.queued > 0
		l.mu.Unlock()
	}
}

func (l *Link) writeAll(b []byte) error {
	for len(b) > 0 {
		if err := l.conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
			return err
		}
		n, err := l.conn.Write(b[:min(len(b), writePiece)])
		if err != nil {
			return err
		}
		b = b[n:]
	}
	return nil
}

// Acknowledged reports whether the peer's TCP acknowledges all that was sent,
// on a connection that is still open, before ctx ends.
func (l *Link) Acknowledged(ctx context.Context) bool {
	poll := time.NewTicker(ackPoll)
	defer poll.Stop()
	for {
		l.mu.Lock()
		flushed := l.queued == 0
		l.mu.Unlock()
		if flushed && acknowledged(socketOf(l.conn)) {
			return true
		}
		select {
		case <-poll.C:
		case <-l.readDone:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

// Close sends what is queued and closes the connection, within closeTimeout.
func (l *Link) Close() {
	close(l.closing)
	socket := socketOf(l.conn)
	limit := time.AfterFunc(closeTimeout, func() { _ = socket.Close() })
	defer limit.Stop()
	l.writing.Wait()
	if half, ok := l.conn.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		<-l.readDone
	}
	_ = socket.Close()
	<-l.readDone
}

// socketOf looks beneath TLS and other wrappers.
func socketOf(conn net.Conn) net.Conn {
	for {
		wrapper, ok := conn.(interface{ NetConn() net.Conn })
		if !ok {
			return conn
		}
		conn = wrapper.NetConn()
	}
}
