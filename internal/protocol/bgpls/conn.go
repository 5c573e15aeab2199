package bgpls

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	tickInterval = 100 * time.Millisecond
	// lingerTime is how long a peer has to read our NOTIFICATION.
	lingerTime = time.Second
)

// Conn runs a Session on a TCP connection. Keepalives have a goroutine of their own, and wait for no reader.
type Conn struct {
	// PeerID and SendsEndOfRIB are the Session's.
	PeerID        netip.Addr
	SendsEndOfRIB bool

	tcp    net.Conn
	reader *bufio.Reader
	ctx    context.Context
	stop   context.CancelCauseFunc
	closed chan struct{}

	mu      sync.Mutex
	session *Session
}

// Establish exchanges OPENs. The session ends with ctx, whose cause, if it is an *Error, is sent to the peer.
func Establish(ctx context.Context, tcp net.Conn, config Config) (*Conn, error) {
	c := &Conn{tcp: tcp, reader: bufio.NewReaderSize(tcp, 64<<10), session: NewSession(config, time.Now()), closed: make(chan struct{})}
	c.ctx, c.stop = context.WithCancelCause(ctx)
	c.flush()
	go c.runTimers()
	for !c.session.Established() {
		if _, err := c.receive(); err != nil {
			return nil, err
		}
	}
	c.PeerID, c.SendsEndOfRIB = c.session.PeerID, c.session.SendsEndOfRIB
	return c, nil
}

// Next returns the next UPDATE, or why the session has ended.
func (c *Conn) Next() (*Update, error) {
	for {
		if u, err := c.receive(); u != nil || err != nil {
			return u, err
		}
	}
}

func (c *Conn) receive() (u *Update, err error) {
	header, body, err := ReadMessage(c.reader)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the peer closed the connection")
	}
	if err == nil {
		c.mu.Lock()
		u, err = c.session.Receive(time.Now(), header, body)
		c.mu.Unlock()
	}
	if err != nil {
		c.stop(err)
	}
	if c.ctx.Err() != nil {
		return nil, context.Cause(c.ctx)
	}
	c.flush()
	return u, nil
}

// Send writes whole messages. A failure ends the session.
func (c *Conn) Send(messages []byte) error {
	_, err := c.tcp.Write(messages)
	if err != nil {
		c.stop(err)
	}
	return err
}

// Stop ends the session, and does not wait.
func (c *Conn) Stop(cause error) { c.stop(cause) }

// Wait returns once the connection is closed.
func (c *Conn) Wait() { <-c.closed }

func (c *Conn) flush() {
	c.mu.Lock()
	data := c.session.Output()
	c.mu.Unlock()
	if len(data) > 0 {
		_ = c.Send(data)
	}
}

// runTimers sends keepalives until the session ends, and then closes the connection.
func (c *Conn) runTimers() {
	defer close(c.closed)
	// The deadlines unblock any read or write that is in progress.
	deadlineSet := make(chan struct{})
	context.AfterFunc(c.ctx, func() {
		_ = c.tcp.SetReadDeadline(time.Now())
		_ = c.tcp.SetWriteDeadline(time.Now().Add(lingerTime))
		close(deadlineSet)
	})
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for c.ctx.Err() == nil {
		select {
		case <-ticker.C:
			c.mu.Lock()
			err := c.session.Tick(time.Now())
			c.mu.Unlock()
			if err != nil {
				c.stop(err)
			}
			c.flush()
		case <-c.ctx.Done():
		}
	}
	<-deadlineSet
	if e, ok := errors.AsType[*Error](context.Cause(c.ctx)); ok {
		Refuse(c.tcp, e)
	}
	_ = c.tcp.Close()
}

// Refuse sends a NOTIFICATION and closes. It reads on for a moment, since closing
// with unread data resets the connection, and the peer could miss the reason.
func Refuse(tcp net.Conn, e *Error) {
	_ = tcp.SetDeadline(time.Now().Add(lingerTime))
	_, _ = tcp.Write(e.Notification())
	if half, ok := tcp.(interface{ CloseWrite() error }); ok {
		_ = half.CloseWrite()
		_, _ = io.Copy(io.Discard, tcp)
	}
	_ = tcp.Close()
}
