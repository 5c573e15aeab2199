package topofile

import (
	"encoding/xml"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func imported(text string) string {
	spec, _, err := Import(text, Options{})
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, n := range spec.Nodes {
		lines = append(lines, fmt.Sprint(n.Name, " ", n.RouterID, " ", n.NodeSID))
	}
	for _, l := range spec.Links {
		delay := "-"
		if l.Delay != nil {
			delay = l.Delay.Duration.String()
		}
		lines = append(lines, fmt.Sprintf("%s/%d %s/%d igp=%d te=%d %s %v %v", l.A, l.ASID, l.B, l.BSID, l.IGPMetric, l.TEMetric, delay, l.Bandwidth, l.SRLGs))
	}
	return strings.Join(lines, "\n")
}

func TestEveryFormGivesTheSameNetwork(t *testing.T) {
	const want = `zurich 198.18.0.1 16001
geneve 198.18.0.2 16002
milano 198.18.0.3 16003
zurich/24001 geneve/24001 igp=225 te=10 1.123ms 100G [7]
geneve/24002 milano/24001 igp=250 te=20 1.25ms 2500M [7]
milano/24002 zurich/24002 igp=218 te=30 1.09ms 100G [9]`
	csv, gml, json := sample(t, "ring.csv"), sample(t, "ring.gml"), sample(t, "ring.json")
	for name, text := range map[string]string{
		"CSV": csv, "GML": gml, "JSON": json,
		"capital CSV": strings.ToUpper(csv), "capital GML": strings.ToUpper(gml), "capital keys": strings.ReplaceAll(json, `"source"`, `"Source"`),
		"one name in capitals":   strings.Replace(csv, "Zürich", "ZÜRICH", 1),
		"decomposed accent":      strings.Replace(csv, "ü", "u\u0308", 1),
		"semicolons and commas":  strings.NewReplacer(",", ";", ".", ",").Replace(csv),
		"tabs":                   strings.ReplaceAll(csv, ",", "\t"),
		"spaces":                 strings.ReplaceAll(csv, ",", " , "),
		"title and empty rows":   "Our \"ring\n\n" + csv + ",,,\n\n",
		"other names of columns": strings.Replace(csv, "a,b,km,bandwidth,teMetric", `"Source",Target,Distance (km),Capacity,TE metric`, 1),
	} {
		if got := imported(text); got != want {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func TestGapsAreFilledByTheRules(t *testing.T) {
	const text = `graph [
		node [ id 1 label "Same" Longitude 0 Latitude 1 ] node [ id 2 label "same" Longitude 1 Latitude 1 routerID "198.18.0.1" nodeSID 16001 ]
		node [ id 3 label "東京" ]
		edge [ source 1 target 2 ] edge [ source 2 target 3 ] edge [ source 3 target 3 ] edge [ source 1 target 2 dist 0 weight 7 ] ]`
	const want = `same 198.18.0.2 16002
same-2 198.18.0.1 16001
3 198.18.0.3 16003
same/24001 same-2/24001 igp=111 te=0 556µs <nil> []
same-2/24002 3/24001 igp=111 te=0 556µs <nil> []
same/24002 same-2/24003 igp=7 te=0 1µs <nil> []`
	if got := imported(text); got != want {
		t.Errorf("got:\n%s", got)
	}
	if got := imported("a,b\nx,y\n"); !strings.HasSuffix(got, "igp=10 te=0 - <nil> []") {
		t.Errorf("with no lengths:\n%s", got)
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "line 1: neither JSON",
		"a,b\n":                            "there are no nodes",
		"a,b\nx,y\nx,\n":                   "line 3: a link needs both",
		"a,b\nx,y,z\n":                     `line 2: "z" is beyond the 2 columns`,
		"a,b,igp,cost\nx,y,1,2\n":          `line 1: column "cost" repeats`,
		"title\na,b,igp\nx,y,ten\n":        `line 3: IGP metric "ten" is not a number`,
		"a;b;km\nx;y;1.234\n":              `line 2: "1.234" may be a fraction or thousands`,
		"a,b,delay\nx,y,5\n":               `line 2: delay "5" is not a time with its unit`,
		"a,b,bandwidth\nx,y,10GB\n":        `line 2: bandwidth "10GB" is not bit/s`,
		"a,b,affinities\nx,y,32\n":         `line 2: affinity "32" is not a number from 0 to 31`,
		"{\n\"nodes\": [\n{\"id\" 1}]}":    "line 3: invalid character",
		"{\"nodes\": [\n{\"id\": 1},\n7]}": "line 3: a node or a link must be an object",
		"{\"nodes\": [{\"id\": 1}],\n\"links\": [\n{\"source\": 1, \"target\": 2}]}": `line 3: the link ends at "2", which is no node`,
		"graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]":                                   "line 3: a node needs an id of its own",
		"graph [\nnode [ id 1 label \"x ]\n]":                                        "line 2: a string is never closed",
		"graph [\nnode [ id 1 ]\nedge [":                                             "line 3: the file ends inside edge",
	} {
		if got := imported(text); !strings.HasPrefix(got, want) {
			t.Errorf("%q: %s, want %s", text, got, want)
		}
	}
}

func TestSVGShowsLoadAndTheLSP(t *testing.T) {
	spec, _, _ := Import(sample(t, "ring.csv"), Options{})
	topo, _, err := resolve.Merge([]v1alpha1.Topology{{Spec: spec}})
	if err != nil {
		t.Fatal(err)
	}
	const hostile = `<script>&"`
	topo.Nodes[2].Name, topo.Links[1].B, topo.Links[2].A = hostile, hostile, hostile
	var drawing struct {
		Paths []struct {
			Class  string `xml:"class,attr"`
			Stroke string `xml:"stroke,attr"`
		} `xml:"path"`
		Texts []string `xml:"text"`
	}
	err = xml.Unmarshal([]byte(SVG(admin.Network{Topology: *topo, Booked: [][2]uint64{{0, 95e9}, {1e9, 0}, {}}, LSPLinks: []int{1}})), &drawing)
	if got := fmt.Sprint(drawing.Paths[:4]); err != nil || got != "[{link #d1342f} {lsp #2f6fed} {link #2e9e6b} {link #b8bec6}]" || drawing.Texts[2] != hostile {
		t.Errorf("%s and %q: %v", got, drawing.Texts, err)
	}
}
