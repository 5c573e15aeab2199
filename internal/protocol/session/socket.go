package session

import (
	"net"
	"syscall"
)

// acknowledged reports whether conn is established and has nothing in flight.
// Where the system cannot tell, an open connection counts as alive.
func acknowledged(conn net.Conn) bool {
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return true
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return false
	}
	var quiet bool
	return raw.Control(func(fd uintptr) { quiet = nothingInFlight(int(fd)) }) == nil && quiet
}
