package bgpls

import (
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const headerLen = 19

var (
	hex  = pceptest.Hex
	addr = netip.MustParseAddr

	level2 = ted.Domain{Protocol: ISISLevel2}
	node   = NLRI{Type: NodeNLRI, Domain: level2, Local: "\x00\x00\x00\x00\x00\x01"}
)

// samples has every field of an NLRI and of an attribute.
var samples = []struct {
	NLRI
	attribute Attribute
}{
	{node, Attribute{
		Name: "pe1", Overload: true, RouterIDs: []netip.Addr{addr("192.0.2.1"), addr("2001:db8::1")}, MSD: 8, SRv6MSD: 4,
		SRGB: []topology.LabelRange{{First: 16000, Last: 16999}, {First: 800000, Last: 800099}},
	}},
	{NLRI{
		Type: LinkNLRI, Domain: ted.Domain{Protocol: OSPFv2, Instance: 7, Area: 51}, Local: "\xc0\x00\x02\x01", Remote: "\xc0\x00\x02\x02",
		LocalID: 3, RemoteID: 4, Topology: 2,
		LocalAddresses: []netip.Addr{addr("10.0.0.1"), addr("2001:db8::a")}, RemoteAddresses: []netip.Addr{addr("10.0.0.2"), addr("2001:db8::b")},
	}, Attribute{
		IGPMetric: new(uint32(70000)),
		TE: TE{
			TEMetric: 12, MaxBandwidth: new(float32(1.25e9)), Reservable: new(float32(1e9)), AdminGroup: new(uint32(5)), SRLGs: []uint32{7, 8},
			Delay: 1002 * time.Microsecond, MinDelay: time.Millisecond,
		},
		AdjacencySIDs: []SID{{Flags: 0x60, Value: 24001}, {Flags: 0x60, Value: 24002, Neighbor: "\xc0\x00\x02\x03"}},
		EndXSIDs: []SRv6SID{
			{SRv6SID: ted.SRv6SID{SID: addr("fc00:1::e0"), Behavior: 5, Protected: true}},
			{SRv6SID: ted.SRv6SID{SID: addr("fc00:1::e1"), Behavior: 6, Algorithm: 128}, Set: true, Neighbor: "\xc0\x00\x02\x03"},
		},
	}},
	{NLRI{Type: Prefix4NLRI, Domain: level2, Local: node.Local, Prefix: netip.MustParsePrefix("192.0.2.1/32")},
		Attribute{PrefixSIDs: []SID{{Flags: 0x40, Value: 1, Wide: true}, {Flags: 0x0c, Algorithm: 1, Value: 17000}}, Down: true, PrefixFlags: 0x20}},
	{NLRI{Type: Prefix6NLRI, Domain: level2, Local: node.Local, Prefix: netip.MustParsePrefix("fc00:1::/48"), RouteType: 1}, Attribute{Locator: true}},
	{NLRI{Type: SRv6SIDNLRI, Domain: level2, Local: node.Local, SID: addr("fc00:1::1")}, Attribute{Behavior: 48, Algorithm: 129}},
}

func parse(t *testing.T, message []byte) *Update {
	t.Helper()
	u, err := ParseUpdate(message[headerLen:])
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func TestRoundTrip(t *testing.T) {
	for _, s := range samples {
		u := parse(t, Announce(s.attribute.Bytes(), s.Bytes()))
		attribute, err := ParseAttribute(u.Attribute)
		if err != nil || len(u.Announced) != 1 || !reflect.DeepEqual(u.Announced[0].NLRI, s.NLRI) || !reflect.DeepEqual(attribute, s.attribute) {
			t.Errorf("%+v\nbecame %+v with %+v: %v", s, u, attribute, err)
		}
	}
}

// RFC 7752 section 6.2.2, and RFC 7606.
func TestBadInputCostsOnlyItself(t *testing.T) {
	name, good := appendTLV(nil, 1026, []byte("pe1")), node.Bytes()
	cutShort := Announce(name, good)
	cutShort[len(cutShort)-len(name)-1]++ // the attribute's length
	for what, c := range map[string]struct {
		message []byte
		want    string
	}{
		"an unknown NLRI type":                {Announce(name, appendTLV(nil, 99, hex("ff")), good), `1 "pe1" 0 false`},
		"a BGP peering, which is no IGP link": {Announce(name, appendTLV(nil, 2, hex("07 0000000000000000")), good), `1 "pe1" 0 false`},
		"an NLRI without its node":            {Announce(name, appendTLV(nil, 1, hex("02 0000000000000000")), good), `1 "pe1" 1 false`},
		"an NLRI with a cut descriptor":       {Announce(name, appendTLV(nil, 1, good[4:], hex("0102 0008 00")), good), `1 "pe1" 1 false`},
		"an unknown descriptor":               {Announce(name, appendTLV(nil, 1, good[4:], hex("7fff 0001 00"))), `1 "pe1" 0 false`},
		"an IPv4 prefix of 33 bits":           {Announce(name, appendTLV(nil, 3, good[4:], hex("0109 0006 21 0a00000000")), good), `1 "pe1" 1 false`},
		"a default route":                     {Announce(name, appendTLV(nil, 3, good[4:], hex("0109 0001 00"))), `1 "pe1" 0 false`},
		"an unknown TLV":                      {Announce(slices.Concat(hex("7fff 0001 00"), name), good), `1 "pe1" 0 false`},
		"a TE metric of three bytes":          {Announce(slices.Concat(hex("0444 0003 00000a"), name), good), `1 "pe1" 1 false`},
		"a bandwidth that is not a number":    {Announce(slices.Concat(hex("0441 0004 7fc00000"), name), good), `1 "pe1" 1 false`},
		"an SRGB past the last label":         {Announce(slices.Concat(hex("040a 000c 8000 ffffff 0489 0003 003e80"), name), good), `1 "pe1" 1 false`},
		"a prefix SID that is implicit null":  {Announce(slices.Concat(hex("0486 0007 0c000000 000003"), name), good), `1 "pe1" 1 false`},
		"a prefix SID label of 21 bits":       {Announce(slices.Concat(hex("0486 0008 0c000000 00103e81"), name), good), `1 "pe1" 1 false`},
		"a TLV longer than the attribute":     {Announce(slices.Concat(name, hex("0444 0004 00")), good), `1 "" 1 true`},
		"an attribute longer than the list":   {cutShort, `1 "" 1 true`},
	} {
		u := parse(t, c.message)
		a, _ := ParseAttribute(u.Attribute)
		if got := fmt.Sprintf("%d %q %d %v", len(u.Announced), a.Name, u.Malformed, u.Discarded); got != c.want {
			t.Errorf("%s: routes, name, malformed and discarded are %s, want %s", what, got, c.want)
		}
	}
}

func TestLostFramingEndsTheSession(t *testing.T) {
	for what, body := range map[string]string{
		"no lengths":               "00",
		"attributes past the end":  "0000 0009 800f03400447",
		"an NLRI past its list":    "0000 000a 800f07 400447 0001 0009",
		"a next hop past the list": "0000 0007 800e04 400447 10",
		"two withdrawal lists":     "0000 000c 800f03400447 800f03400447",
	} {
		_, err := ParseUpdate(hex(body))
		if e, ok := errors.AsType[*Error](err); !ok || e.Code != 3 {
			t.Errorf("%s: %v, want an UPDATE Message Error", what, err)
		}
	}
}

func TestEndOfRIBIsOnlyOurFamilys(t *testing.T) {
	for body, want := range map[string]bool{"0000 0006 800f03400447": true, "0000 0007 900f0003400447": true, "0000 0000": false, "0000 0006 800f03000201": false} {
		if u, err := ParseUpdate(hex(body)); err != nil || u.EndOfRIB != want {
			t.Errorf("%s: %+v, %v", body, u, err)
		}
	}
}

func TestOldHabitsAreRead(t *testing.T) {
	// An IPv6 next hop, and the attribute marked transitive as before RFC 7752.
	u, err := ParseUpdate(hex(`0000 003e 800e31 400447 10 20010db8000000000000000000000001 00
		0001 0018 02 0000000000000000 0100 000b 0203 0007 00000000000100  c01d07 0402 0003 706531`))
	if err != nil || len(u.Announced) != 1 || u.Announced[0].Local != node.Local || len(u.Attribute) != 7 {
		t.Errorf("%+v, %v; want the node, with its padded system ID cut, and its name", u, err)
	}
}

func TestIGPMetricsOfEveryLength(t *testing.T) {
	for tlv, want := range map[string]uint32{"0447 0001 0a": 10, "0447 0001 64": 100, "0447 0001 ff": 255, "0447 0002 0100": 256, "0447 0003 010000": 65536} {
		if a, err := ParseAttribute(hex(tlv)); err != nil || *orZero(a.IGPMetric) != want {
			t.Errorf("%s is the metric %d, want %d: %v", tlv, *orZero(a.IGPMetric), want, err)
		}
	}
}

func TestUnreservedBandwidthIsNotKept(t *testing.T) {
	metric := hex("0447 0001 0a")
	if u := parse(t, Announce(appendTLV(metric, 1091, make([]byte, 32)), node.Bytes())); !slices.Equal(u.Attribute, metric) {
		t.Errorf("kept %x", u.Attribute)
	}
}

func FuzzUpdate(f *testing.F) {
	for _, s := range samples {
		f.Add(Announce(s.attribute.Bytes(), s.Bytes())[headerLen:])
		f.Add(Withdraw(s.Bytes())[headerLen:])
	}
	f.Add(Announce(hex("0462 0010 04000000 40000000 0444 0004 00000005"), node.Bytes())[headerLen:])
	f.Fuzz(func(t *testing.T, body []byte) {
		u, err := ParseUpdate(body)
		if err != nil {
			return
		}
		// What is stored must read back the same on every instance.
		if kept, malformed, err := trimAttribute(u.Attribute); err != nil || malformed > 0 || !slices.Equal(kept, u.Attribute) {
			t.Fatalf("the kept attribute %x reads back as %x: %v", u.Attribute, kept, err)
		}
		for _, route := range slices.Concat(u.Announced, u.Withdrawn) {
			if again, err := ParseNLRI([]byte(route.Key)); err != nil || !reflect.DeepEqual(again, route.NLRI) || TypeOf(route.Key) != route.Type {
				t.Fatalf("%+v reads back as %+v: %v", route, again, err)
			}
		}
	})
}
