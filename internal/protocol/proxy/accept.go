package proxy

import (
	"context"
	"errors"
	"net"
	"syscall"
	"time"
)

// firstByte begins every header, and no PCEP message.
const firstByte = 0x0d

// Accept reads the header that a TCP connection begins with, and its bytes. It returns none, and takes nothing,
// if the connection begins otherwise, or is silent: nothing came within firstWait, or before ctx ended.
func Accept(ctx context.Context, conn net.Conn, firstWait, wholeWait time.Duration) (h Header, raw []byte, silent bool, err error) {
	_ = conn.SetReadDeadline(time.Now().Add(firstWait))
	defer func() { _ = conn.SetReadDeadline(time.Time{}) }()
	defer context.AfterFunc(ctx, func() { _ = conn.SetReadDeadline(time.Now()) })()
	if first := peek(conn); first != firstByte {
		return h, nil, first == 0, nil
	}
	_ = conn.SetReadDeadline(time.Now().Add(wholeWait))
	h, raw, err = Read(conn)
	return h, raw, false, err
}

// peek returns the first byte without taking it, or 0 if none comes before the read deadline.
func peek(conn net.Conn) byte {
	var first [1]byte
	if socket, ok := conn.(syscall.Conn); ok {
		if raw, err := socket.SyscallConn(); err == nil {
			_ = raw.Read(func(fd uintptr) bool {
				_, _, err := syscall.Recvfrom(int(fd), first[:], syscall.MSG_PEEK)
				return !errors.Is(err, syscall.EAGAIN)
			})
		}
	}
	return first[0]
}
