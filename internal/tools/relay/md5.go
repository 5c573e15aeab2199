package relay

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"syscall"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
)

// maxMD5Key is TCP_MD5SIG_MAXKEYLEN, in bytes.
const maxMD5Key = 80

// readMD5Keys reads lines of an address or prefix, white space, and a key. Its errors never quote a line.
func readMD5Keys(path string) (session.MD5Keys, error) {
	if path == "" {
		return nil, nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("--md5-keys-file: %w", err)
	}
	keys := session.MD5Keys{}
	for i, line := range strings.Split(strings.TrimPrefix(string(content), "\ufeff"), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		text := strings.Fields(line)[0]
		key := strings.TrimSpace(line[len(text):])
		prefix, err := netip.ParsePrefix(text)
		if address, errAddress := netip.ParseAddr(text); errAddress == nil {
			prefix, err = netip.PrefixFrom(address.Unmap(), address.Unmap().BitLen()), nil
		}
		switch prefix = prefix.Masked(); {
		case err != nil:
			return nil, fmt.Errorf("%s:%d: the line does not begin with an address or a prefix", path, i+1)
		case key == "" || len(key) > maxMD5Key:
			return nil, fmt.Errorf("%s:%d: the key has %d bytes, and a TCP-MD5 key has 1 to %d", path, i+1, len(key), maxMD5Key)
		case keys[prefix] != nil:
			return nil, fmt.Errorf("%s:%d: %s has a key already", path, i+1, prefix)
		}
		keys[prefix] = []byte(key)
	}
	return keys, nil
}

func setMD5Keys(socket syscall.RawConn, keys session.MD5Keys) error {
	for prefix, key := range keys {
		if err := session.SetMD5Key(socket, prefix, key); err != nil {
			return fmt.Errorf("TCP-MD5 for %v: %w", prefix, err)
		}
	}
	return nil
}
