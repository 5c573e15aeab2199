package session

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// AcceptTLS is the PCE's side of RFC 8253 section 3.2. It returns a *tls.Conn,
// or, unless strict, a plain connection if the PCC began with an Open.
// getConfig runs for each handshake. After an error the connection is closed.
func AcceptTLS(ctx context.Context, conn net.Conn, strict bool, getConfig func() (*tls.Config, error)) (net.Conn, error) {
	return negotiate(ctx, conn, func() (net.Conn, error) {
		header, err := readHeader(conn)
		switch t := header.Type(); {
		case err != nil:
			return nil, err
		case t == pcep.MsgOpen && !strict:
			return &replayed{conn, io.MultiReader(bytes.NewReader(header), conn)}, nil
		case t == pcep.MsgOpen:
			return nil, pcep.Errorf(pcep.ErrInvalidOpen, "Open without TLS, which is required")
		case t == pcep.MsgPCErr:
			return nil, errors.New("PCErr in place of StartTLS")
		case !bytes.Equal(header[1:], startTLS[1:]):
			return nil, pcep.Errorf(pcep.ErrNotStartTLS, "%v in place of StartTLS", t)
		}
		config, err := getConfig()
		if err != nil && strict {
			return nil, pcep.Errorf(pcep.ErrTLSRequired, "cannot offer TLS: %v", err)
		} else if err != nil {
			return nil, pcep.Errorf(pcep.ErrTLSUnavailable, "cannot offer TLS: %v", err)
		}
		if _, err := conn.Write(startTLS); err != nil {
			return nil, err
		}
		return handshake(ctx, tls.Server(conn, config))
	})
}

// StartTLS is the PCC's side of RFC 8253 section 3.2, in strict mode. After an
// error the connection is closed.
func StartTLS(ctx context.Context, conn net.Conn, config *tls.Config) (net.Conn, error) {
	return negotiate(ctx, conn, func() (net.Conn, error) {
		if _, err := conn.Write(startTLS); err != nil {
			return nil, err
		}
		header, err := readHeader(conn)
		if err != nil {
			return nil, err
		}
		if header.Type() != pcep.MsgStartTLS {
			return nil, fmt.Errorf("the PCE answered StartTLS with %v", header.Type())
		}
		return handshake(ctx, tls.Client(conn, config))
	})
}

var startTLS, _ = pcep.Message{Type: pcep.MsgStartTLS}.AppendBinary(nil)

// negotiate runs exchange within StartTLSWait, and sends the PCErr of its error.
func negotiate(ctx context.Context, conn net.Conn, exchange func() (net.Conn, error)) (net.Conn, error) {
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = conn.SetDeadline(time.Now().Add(openingTimeout))
	secured, err := exchange()
	_ = conn.SetDeadline(time.Time{})
	if err != nil {
		link := NewLink(conn, pcep.MaxMessageLen)
		if fault, ok := errors.AsType[*pcep.Error](err); ok {
			answer, _ := fault.Answer().AppendBinary(nil)
			link.Send(answer)
		}
		link.Close()
	}
	return secured, err
}

func readHeader(conn net.Conn) (pcep.Frame, error) {
	header := make(pcep.Frame, len(startTLS))
	_, err := io.ReadFull(conn, header)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = pcep.Errorf(pcep.ErrStartTLSWaitExpired, "no StartTLS within %v", openingTimeout)
	}
	return header, err
}

// ErrHandshake is the end of a connection whose TLS handshake failed.
var ErrHandshake = errors.New("TLS handshake")

func handshake(ctx context.Context, conn *tls.Conn) (net.Conn, error) {
	if err := conn.HandshakeContext(ctx); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrHandshake, err)
	}
	return conn, nil
}

// replayed is a connection whose first bytes were read already.
type replayed struct {
	net.Conn
	input io.Reader
}

func (r *replayed) Read(b []byte) (int, error) { return r.input.Read(b) }
func (r *replayed) NetConn() net.Conn          { return r.Conn }

func (r *replayed) CloseWrite() error {
	if tcp, ok := r.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return errors.ErrUnsupported
}
