package session

import (
	"errors"
	"fmt"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

func nothingInFlight(fd int) bool {
	// A reset empties the queue too, so the state is read after it.
	pending, err := unix.IoctlGetInt(fd, unix.SIOCOUTQ)
	if err != nil || pending > 0 {
		return false
	}
	info, err := unix.GetsockoptTCPInfo(fd, unix.IPPROTO_TCP, unix.TCP_INFO)
	return err == nil && info.State == unix.BPF_TCP_ESTABLISHED
}

// SetMD5Key makes a socket require RFC 2385 signatures from a prefix. An empty
// key removes the requirement.
func SetMD5Key(socket syscall.RawConn, prefix netip.Prefix, key []byte) error {
	if len(key) > unix.TCP_MD5SIG_MAXKEYLEN {
		return fmt.Errorf("a TCP-MD5 key has at most %d bytes", unix.TCP_MD5SIG_MAXKEYLEN)
	}
	return control(socket, func(fd int) error {
		family, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DOMAIN)
		if err != nil {
			return err
		}
		sig := unix.TCPMD5Sig{Flags: unix.TCP_MD5SIG_FLAG_PREFIX, Prefixlen: uint8(prefix.Bits()), Keylen: uint16(len(key))}
		sig.Addr.Family = uint16(family)
		copy(sig.Key[:], key)
		// Data is a sockaddr from its port on.
		switch address := prefix.Addr(); {
		case family == unix.AF_INET6:
			mapped := address.As16()
			copy(sig.Addr.Data[6:], mapped[:])
		case address.Is4():
			copy(sig.Addr.Data[2:], address.AsSlice())
		default:
			return nil // no IPv6 peer reaches an IPv4 socket
		}
		return unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig)
	})
}

func control(raw syscall.RawConn, f func(fd int) error) error {
	var err error
	controlErr := raw.Control(func(fd uintptr) { err = f(int(fd)) })
	return errors.Join(controlErr, err)
}
