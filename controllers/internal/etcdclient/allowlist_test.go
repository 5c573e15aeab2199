package etcdclient

import (
	"strings"
	"testing"
)

func TestAllowlist(t *testing.T) {
	for _, c := range []struct{ entries, allowed, refused string }{
		{"", "", "etcd.example.net:2379"},
		{"*", "etcd.example.net:2379 192.0.2.1:80", ""},
		{"*:2379", "etcd.example.net:2379", "etcd.example.net:80"},
		{"Etcd.example.net", "etcd.EXAMPLE.net.:1", "xetcd.example.net:1 etcd.example.net.example.org:1"},
		{"*.example.net:2379", "a.b.example.net:2379", "example.net:2379 aexample.net:2379 a.example.net:2380"},
		{"192.0.2.0/25 [2001:db8::/64]:2379", "192.0.2.9:1 [::ffff:192.0.2.9]:1 [2001:db8::1]:2379", "192.0.2.128:1 [2001:db8::1]:1 localhost:1"},
		{"2001:db8::1 *.2.1", "[2001:db8:0::1]:1", "[2001:db8::2]:1 192.0.2.1:1"},
	} {
		list, err := ParseAllowlist(strings.Fields(c.entries))
		if err != nil {
			t.Fatal(err)
		}
		for endpoints, want := range map[string]bool{c.allowed: true, c.refused: false} {
			for endpoint := range strings.FieldsSeq(endpoints) {
				if err := list.Check([]string{"https://" + endpoint}); (err == nil) != want {
					t.Errorf("%q and %s: got %v", c.entries, endpoint, err)
				}
			}
		}
	}
	for _, entry := range []string{"", "https://etcd", "etcd:", "etcd:x", "a*.example.net", "192.0.2.0/33"} {
		if _, err := ParseAllowlist([]string{entry}); err == nil {
			t.Errorf("%q was accepted", entry)
		}
	}
}
