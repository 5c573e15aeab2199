package bgpls

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
)

// field is a node of tshark's PDML.
type field struct {
	Name   string  `xml:"name,attr"`
	Show   string  `xml:"show,attr"`
	Raw    string  `xml:"value,attr"`
	Fields []field `xml:",any"`
}

// values is what a message has of each of tshark's fields, without the prefix "bgp.ls.".
type values map[string][]string

func (v values) add(name string, value any) { v[name] = append(v[name], fmt.Sprint(value)) }

func (v values) addIf(present bool, name string, value any) {
	if present {
		v.add(name, value)
	}
}

func (v values) collect(f field, parent string) {
	name := strings.TrimPrefix(f.Name, "bgp.ls.")
	switch n, err := strconv.ParseUint(f.Show, 0, 64); {
	case name == "tlv.application_specific_link_attributes":
		return // it repeats other fields, for other applications
	case name == "bandwidth_value":
		bits, _ := strconv.ParseUint(f.Raw, 16, 32)
		v.add(parent, math.Float32frombits(uint32(bits)))
	case name == "tlv.igp_router_id":
		v.add(name, f.Raw)
	case err == nil && name != "tlv.node_name_value":
		v.addIf(n != 0, name, n)
	case f.Show != "":
		v.add(name, f.Show)
	}
	for _, child := range f.Fields {
		v.collect(child, name)
	}
}

func tshark(t *testing.T, messages [][]byte) (all []values) {
	t.Helper()
	var pdml field
	out, err := exec.CommandContext(t.Context(), "tshark", "-n", "-r", pceptest.Capture(t, 179, messages), "-T", "pdml").Output()
	if err != nil || xml.Unmarshal(out, &pdml) != nil || len(pdml.Fields) != len(messages) {
		t.Fatalf("tshark read %d of %d messages: %v", len(pdml.Fields), len(messages), err)
	}
	for _, packet := range pdml.Fields {
		all = append(all, values{})
		all[len(all)-1].collect(packet, "")
	}
	return all
}

// ours returns what we read in an UPDATE. It names every field that is compared.
func ours(u *Update) values {
	v := values{}
	number := func(name string, n uint64) {
		v[name] = slices.Clip(v[name])
		v.addIf(n != 0, name, n)
	}
	addresses := func(v4, v6 string, list []netip.Addr) {
		number(v4, 0)
		number(v6, 0)
		for _, a := range list {
			v.add(map[bool]string{true: v4, false: v6}[a.Is4()], a)
		}
	}
	for _, r := range slices.Concat(u.Announced, u.Withdrawn) {
		number("nlri_type", uint64(r.Type))
		number("nlri_node.protocol_id", uint64(r.Protocol))
		number("nlri_node.identifier", r.Instance)
		v.add("tlv.igp_router_id", fmt.Sprintf("%x", string(r.Local)))
		v.addIf(r.Remote != "", "tlv.igp_router_id", fmt.Sprintf("%x", string(r.Remote)))
		addresses("nlri_ipv4_interface_address", "nlri_ipv6_interface_address", r.LocalAddresses)
		addresses("nlri_ipv4_neighbor_address", "nlri_ipv6_neighbor_address", r.RemoteAddresses)
		number("nlri_link_local_identifier", uint64(r.LocalID))
		number("nlri_link_remote_identifier", uint64(r.RemoteID))
		number("nlri_ospf_route_type", uint64(r.RouteType))
		if r.Prefix.IsValid() {
			addresses("nlri_ip_reachability_prefix_ip", "nlri_ip_reachability_prefix_ip6", []netip.Addr{r.Prefix.Addr()})
		}
	}
	a, _ := ParseAttribute(u.Attribute)
	number("tlv.node_name_value", 0)
	v.addIf(a.Name != "", "tlv.node_name_value", a.Name)
	v.addIf(a.Overload, "node_flag_bits.overload", 1)
	number("nlri_link_local_identifier", uint64(a.LocalID))
	number("nlri_link_remote_identifier", uint64(a.RemoteID))
	if len(u.Announced) > 0 && u.Announced[0].Type == NodeNLRI { // on a link, tshark has one name for both ends' IDs
		addresses("tlv.ipv4_router_id_value", "tlv.ipv6_router_id_of_local_node_value", a.RouterIDs)
		number("tlv.igp_msd_value", uint64(a.MSD))
		number("tlv.igp_msd_value", uint64(a.SRv6MSD))
	}
	for _, r := range a.SRGB {
		number("sr.tlv.capabilities.sid.label", uint64(r.First))
		number("sr.tlv.capabilities.range_size", uint64(r.Last-r.First+1))
	}
	number("tlv.metric_value", uint64(*orZero(a.IGPMetric)))
	number("tlv.te_default_metric_value", uint64(a.TEMetric))
	number("tlv.administrative_group_color_value", uint64(*orZero(a.AdminGroup)))
	number("igp_te_metric.delay_value", uint64(a.Delay.Microseconds()))
	number("igp_te_metric.delay_min", uint64(a.MinDelay.Microseconds()))
	for name, bandwidth := range map[string]*float32{"tlv.maximum_link_bandwidth": a.MaxBandwidth, "tlv.maximum_reservable_link_bandwidth": a.Reservable} {
		number(name, 0)
		v.addIf(bandwidth != nil, name, *orZero(bandwidth))
	}
	for _, name := range []string{"tlv.shared_risk_link_group_value", "sr.tlv.adjacency.sid.label", "sr.tlv.prefix.sid.index", "sr.tlv.capabilities.sid.label", "node_flag_bits.overload"} {
		number(name, 0)
	}
	for _, group := range a.SRLGs {
		number("tlv.shared_risk_link_group_value", uint64(group))
	}
	for _, s := range a.AdjacencySIDs {
		if s.Neighbor == "" { // tshark 4.0 does not know LAN adjacency SIDs
			number("sr.tlv.adjacency.sid.label", uint64(s.Value))
			number("sr.tlv.adjacency.sid.flags", uint64(s.Flags))
		}
	}
	for _, s := range a.PrefixSIDs {
		number(map[bool]string{true: "sr.tlv.prefix.sid.index", false: "sr.tlv.prefix.sid.label"}[s.Wide], uint64(s.Value))
		number("sr.tlv.prefix.sid.algo", uint64(s.Algorithm))
	}
	return v
}

func orZero[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}

func compare(t *testing.T, name string, u *Update, theirs values) (compared int) {
	t.Helper()
	for field, got := range ours(u) {
		want := slices.DeleteFunc(theirs[field], func(text string) bool { return strings.HasPrefix(text, "fe80:") })
		slices.Sort(got)
		slices.Sort(want)
		if compared += len(want); !slices.Equal(got, want) {
			t.Errorf("%s: %s is %v, and tshark has %v", name, field, got, want)
		}
	}
	return compared
}

func TestTsharkReadsWhatWeSend(t *testing.T) {
	s := NewSession(Config{LocalASN: 4200000000, ID: addr("192.0.2.9")}, start)
	messages := [][]byte{s.Output(), Cease(Shutdown, "").Notification(), Withdraw()}
	for _, s := range samples[:4] { // tshark 4.0 does not know the SRv6 SID NLRI
		messages = append(messages, Announce(s.attribute.Bytes(), s.Bytes()))
	}
	read := tshark(t, messages)
	if got := fmt.Sprint(read[0]["bgp.open.myas"], read[0]["bgp.cap.4as"], read[0]["bgp.cap.mp.afi"], read[0]["bgp.cap.type"], read[1]["bgp.notify.minor_error_cease"]); got != "[23456] [4200000000] [16388] [1 65 6 64] [2]" {
		t.Errorf("tshark reads our OPEN and NOTIFICATION as %s", got)
	}
	for i, m := range messages[3:] {
		compare(t, fmt.Sprint("sample ", i), parse(t, m), read[3+i])
	}
}

// The captures are not part of the project. Each line of their file has an "id" and the "hex" of one UPDATE.
func TestCapturedUpdatesReadAsInTshark(t *testing.T) {
	data, err := os.ReadFile("../../../../shared/bgp-ls/updates.jsonl")
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("no captures beside the checkout")
	} else if err != nil {
		t.Fatal(err)
	}
	var ids []string
	var messages [][]byte
	for line := range bytes.Lines(data) {
		var capture struct{ ID, Hex string }
		if err := json.Unmarshal(line, &capture); err != nil {
			t.Fatal(err)
		}
		ids, messages = append(ids, capture.ID), append(messages, hex(capture.Hex))
	}
	modern, compared := 0, 0
	for i, theirs := range tshark(t, messages) {
		// Speakers from before RFC 7752 mark the attribute transitive, and some give it type 99.
		// Their UPDATEs need only keep the session.
		u := parse(t, messages[i])
		if !bytes.Contains(messages[i], hex("c01d")) && !bytes.Contains(messages[i], hex("c063")) {
			modern, compared = modern+1, compared+compare(t, ids[i], u, theirs)
			if u.Malformed > 0 {
				t.Errorf("%s: %d parts are malformed", ids[i], u.Malformed)
			}
		}
	}
	if t.Logf("compared %d values of %d modern UPDATEs, of %d in all", compared, modern, len(messages)); compared == 0 {
		t.Error("nothing was compared")
	}
}
