package settings

import (
	"net/netip"
	"testing"
)

func TestIDsArePrintableAndDistinct(t *testing.T) {
	for identifier, want := range map[string]string{
		"": "192.0.2.1", "pe1": "pe1", "zürich 1/a": "zürich 1/a", "192.0.2.1": "id:192.0.2.1",
		"\xc0\x00\x02\x01": "id:%C0%00%02%01", "id:%C0%00%02%01": "id:id:%25C0%2500%2502%2501",
		"a\x1b[2J": "id:a%1B%5B2J", "a\u202eb": "id:a%E2%80%AEb",
	} {
		got := ID(identifier, netip.MustParseAddr("::ffff:192.0.2.1"))
		if declared := (&Peer{SpeakerEntityID: got}); got != want || identifier != "" && declared.ID() != want {
			t.Errorf("%q: %q, declared as %q, want %q", identifier, got, declared.ID(), want)
		}
	}
}

func TestMostSpecificPeerMatches(t *testing.T) {
	prefix := func(text string) []netip.Prefix { return []netip.Prefix{netip.MustParsePrefix(text)} }
	a := NewAdmission(&Config{Peers: []Peer{
		{Name: "wide", Addresses: prefix("192.0.2.0/24")}, {Name: "narrow", Addresses: prefix("192.0.2.0/28")},
		{Name: "named", SpeakerEntityID: "pe1"}, {Name: "bound", SpeakerEntityID: "pe2", Addresses: prefix("2001:db8::/32")},
	}})
	for _, c := range []struct{ id, from, want string }{
		{"pe1", "192.0.2.1", "named"}, {"other", "192.0.2.1", "narrow"}, {"other", "192.0.2.99", "wide"},
		{"pe2", "2001:db8::1", "bound"}, {"pe2", "192.0.2.1", ""}, {"other", "198.51.100.1", ""},
	} {
		if peer, err := a.Match(c.id, netip.MustParseAddr(c.from)); (err != nil) != (c.want == "") || err == nil && peer.Name != c.want {
			t.Errorf("%s from %s: %+v, %v", c.id, c.from, peer, err)
		}
	}
}
