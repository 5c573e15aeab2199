package bgpls

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
	"time"
)

const marker = "ffffffffffffffffffffffffffffffff"

var start = time.Unix(2e9, 0)

func message(kind byte, body string) []byte {
	data := hex(body)
	return append(hex(fmt.Sprintf("%s %04x %02x", marker, headerLen+len(data), kind)), data...)
}

// open is from AS 4200000000, which needs four bytes.
func open(hold int, capabilities string) []byte {
	n := len(hex(capabilities))
	return message(1, fmt.Sprintf("04 5ba0 %04x c00002fa %02x 02%02x %s", hold, n+2, n, capabilities))
}

const linkState, ourAS = "0104 4004 0047", "4104 fa56ea00"

var keepalive = message(4, "")

func run(messages ...[]byte) (*Session, error) {
	s, stream := NewSession(Config{LocalASN: 4200000000, PeerASN: 4200000000, ID: addr("192.0.2.9")}, start), bytes.NewReader(bytes.Join(messages, nil))
	for stream.Len() > 0 {
		header, body, err := ReadMessage(stream)
		if err == nil {
			_, err = s.Receive(start, header, body)
		}
		if err != nil {
			return s, err
		}
	}
	return s, nil
}

func notification(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		return fmt.Sprintf("%d/%d", e.Code, e.Subcode)
	}
	return fmt.Sprint(err)
}

// RFC 4271 section 6, RFC 5492 section 5 and RFC 6608.
func TestRefusals(t *testing.T) {
	good := open(90, linkState+ourAS)
	for want, messages := range map[string][][]byte{
		"<nil>": {good, keepalive, message(5, "4004 0047"), Announce(appendTLV(nil, 1025, make([]byte, 60000)), node.Bytes())},
		"1/1":   {make([]byte, headerLen)},
		"1/2":   {message(4, "00")},
		"1/3":   {message(9, "")},
		"2/2":   {open(90, linkState+"4104 0000fbf4")},
		"2/6":   {open(2, linkState+ourAS)},
		"2/7":   {open(90, "0104 0001 0001"+ourAS)},
		"5/1":   {keepalive},
		"5/2":   {good, Withdraw()},
		"5/3":   {good, keepalive, good},
	} {
		if _, err := run(messages...); notification(err) != want {
			t.Errorf("got %s (%v), want %s", notification(err), err, want)
		}
	}
}

func TestHoldTimer(t *testing.T) {
	for hold, want := range map[int]string{
		3:  "keepalive at 1s, keepalive at 2s, 4/0 at 3s, ",
		90: "keepalive at 10s, keepalive at 20s, 4/0 at 30s, ",
		0:  "",
	} {
		s, err := run(open(hold, linkState+ourAS), keepalive)
		s.Output()
		got := ""
		for at := time.Second; err == nil && at < time.Hour; at += time.Second {
			if err = s.Tick(start.Add(at)); err != nil {
				got += fmt.Sprintf("%s at %v, ", notification(err), at)
			} else if bytes.Equal(s.Output(), keepalive) {
				got += fmt.Sprintf("keepalive at %v, ", at)
			}
		}
		if got != want {
			t.Errorf("with a hold time of %d: %q, want %q", hold, got, want)
		}
	}
}

func FuzzSession(f *testing.F) {
	f.Add(bytes.Join([][]byte{open(90, linkState+ourAS+"4002 0000 0600"), keepalive, Withdraw(node.Bytes()), message(3, "0602")}, nil))
	f.Fuzz(func(t *testing.T, stream []byte) {
		s, err := run(stream)
		if e, ok := errors.AsType[*Error](err); ok && (e.Code == 0 || len(e.Notification()) < headerLen+2) {
			t.Fatalf("no NOTIFICATION for %v", err)
		}
		for output := bytes.NewReader(s.Output()); output.Len() > 0; {
			if header, _, err := ReadMessage(output); err != nil || header.Type != 1 && header.Type != 4 {
				t.Fatalf("sent %+v: %v", header, err)
			}
		}
	})
}
