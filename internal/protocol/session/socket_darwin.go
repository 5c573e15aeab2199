package session

import (
	"errors"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

func nothingInFlight(fd int) bool {
	const established = 4 // TCPS_ESTABLISHED
	info, err := unix.GetsockoptTCPConnectionInfo(fd, unix.IPPROTO_TCP, unix.TCP_CONNECTION_INFO)
	return err == nil && info.State == established && info.Snd_sbbytes == 0
}

// SetMD5Key fails: macOS has no TCP-MD5.
func SetMD5Key(syscall.RawConn, netip.Prefix, []byte) error {
	return errors.New("TCP-MD5 needs Linux")
}
