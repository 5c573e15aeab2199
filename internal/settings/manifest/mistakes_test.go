package manifest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func TestCommonMistakesGetOneMessageThatSaysWhatToDo(t *testing.T) {
	topology := func(link string) string {
		return resource("Topology", "t", "cluster: c, nodes: [{name: a, routerID: 192.0.2.1}, {name: b, routerID: 192.0.2.2}], links: ["+
			strings.Repeat("{a: a, "+link+"}, ", 3)+"]")
	}
	intent := func(spec string) string { return topology("b: b") + resource("LSPIntent", "i", "cluster: c, "+spec) }
	for text, want := range map[string]string{
		topology("b: b, bandwidth: 100m"):                          `error .*links\[0\].bandwidth: write 100M, not "100m" \(and 2 more like it\)`,
		topology("b: b, bandwidth: 100Gbps"):                       `error .*: write 100G, not "100Gbps" \(and 2 more like it\)`,
		topology("b: b, reverse: {bandwidth: 2.5 gbit/s}"):         `error .*reverse.bandwidth: write 2.5G, .*`,
		topology("b: b, bandwidth: 100"):                           `warning .*100 is read as bit/s; for Mbit/s write 100M.*`,
		topology("b: b, bandwidth: 64k"):                           ``,
		topology("b: typo"):                                        `error [^;]*"typo"[^;]*`,
		intent("from: a, to: b, constraints: {bandwidth: 10m}"):    `error .*constraints.bandwidth: write 10M, not "10m"`,
		intent("from: aa, to: b"):                                  `warning .*LSPIntent "i": the topology has no node "aa"`,
		intent("from: a, to: b, constraints: {excludeNodes: [p]}"): `warning .*no node "p"`,

		intent("from: a, to: b, constraints: {waypoints: [{node: w}]}"): `warning .*no node "w"`,
	} {
		_, warnings, err := load(t, "c", text)
		got := ""
		if err != nil {
			got = fmt.Sprint("error ", err)
		} else if warnings != nil {
			got = "warning " + strings.Join(warnings, "\n")
		}
		if !regexp.MustCompile("^" + want + "$").MatchString(got) {
			t.Errorf("%s\ngot %s\nwant %s", text, got, want)
		}
	}
}

func TestTheCRDsRefuseMillibitsThemselves(t *testing.T) {
	known, err := definitions()
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		resource("Topology", "t", "cluster: c, links: [{a: a, b: b, bandwidth: 100m}]"),
		resource("Topology", "t", "cluster: c, links: [{a: a, b: b, reverse: {bandwidth: 100m}}]"),
		resource("LSPIntent", "i", "cluster: c, from: a, to: b, constraints: {bandwidth: 100m}"),
	} {
		values, _ := parse(text)
		docs, _ := flatten(values[0], "f", 1)
		if err := known[docs[0].GetKind()].admit(docs[0]); err == nil || !strings.Contains(err.Error(), "write 100M") {
			t.Errorf("%s: %v", text, err)
		}
	}
}
