package topofile

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	text, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// workbook has a sheet for each CSV. Its numbers are displayed without decimals.
func workbook(t *testing.T, sheets ...string) string {
	t.Helper()
	book := excelize.NewFile()
	rounded, _ := book.NewStyle(&excelize.Style{NumFmt: 1})
	for i, text := range sheets {
		title := fmt.Sprint("Sheet", i+1)
		_, _ = book.NewSheet(title)
		for y, line := range strings.Split(text, "\n") {
			for x, value := range strings.Split(line, ",") {
				at, _ := excelize.CoordinatesToCellName(x+1, y+1)
				_ = book.SetCellStr(title, at, value)
				if number, err := strconv.ParseFloat(value, 64); err == nil {
					_ = book.SetCellValue(title, at, number)
					_ = book.SetCellStyle(title, at, at, rounded)
				}
			}
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.String()
}

// run imports files that are all called "f". What it accepts must be a valid topology.
func run(o Options, texts ...string) (*Result, error) {
	var files []File
	for _, text := range texts {
		files = append(files, File{"f", []byte(text)})
	}
	result, err := Import(o, files...)
	if err == nil {
		_, _, err = resolve.Merge([]v1alpha1.Topology{{Spec: result.Spec}})
	}
	return result, err
}

func imported(text string) string {
	result, err := run(Options{}, text)
	if err != nil {
		return strings.TrimPrefix(err.Error(), "f: ")
	}
	spec := result.Spec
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
		"CSV": csv, "GML": gml, "JSON": json, "GraphML": sample(t, "ring.graphml"), "Excel": workbook(t, csv),
		"Windows-1252":          encoded(t, charmap.Windows1252, csv),
		"UTF-16 without a mark": encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), csv),
		"GraphML in UTF-16":     encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), sample(t, "ring.graphml")),
		"header in a comment":   "# " + csv,
		"header repeated":       strings.Replace(csv, "Milano,Z", "a,b,km,bandwidth,teMetric,srlgs\nMilano,Z", 1),
		"capital CSV":           strings.ToUpper(csv), "capital GML": strings.ToUpper(gml), "capital keys": strings.ReplaceAll(json, `"source"`, `"Source"`),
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
dong-jing 198.18.0.3 16003
same/24001 same-2/24001 igp=111 te=0 556µs <nil> []
same-2/24002 dong-jing/24001 igp=111 te=0 556µs <nil> []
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
		"":                          "the file is empty",
		"hello":                     "line 1: neither JSON",
		"a,b\nx,#N/A\n":             "line 2: a link needs both",
		"a,b,km\nx,y,1\nTotal,,1\n": "line 3: a link needs both of its ends: fill them in, or remove the row",
		"<svg/>":                    "line 1: XML, but not GraphML",
		"<graphml>\n<graph>\n<node id='x'>\n</graph>": "line 4: element <node> closed by </graph>",
		"\xd0\xcf\x11\xe0":                            "an .xls file",
		"PK\x03\x04":                                  "not an .xlsx workbook",
		"\x89PNG\x00\x00":                             "line 1: not text",
		"a,b,aSID\nx,y,24001.5\n":                     `line 2: SID "24001.5" is not a whole number`,
		"a,b,aRouterID\nx,y,10.0.0.1\nx,z,10.0.0.2\n": "line 3: x has the router ID 10.0.0.2 here, and 10.0.0.1 before",
		"name,sid\nx,16001\nX,16002\n":                "line 3: a node needs an id of its own",
		"a,b\n":                                       "there are no nodes",
		"a,b\nx,y\nx,\n":                              "line 3: a link needs both",
		"a,b\nx,y,z\n":                                `line 2: "z" is beyond the 2 columns`,
		"a,b,igp,cost\nx,y,1,2\n":                     `line 1: column "cost" repeats`,
		"title\na,b,igp\nx,y,ten\n":                   `line 3: IGP metric "ten" is not a number`,
		"a;b;km\nx;y;1.234\n":                         `line 2: "1.234" may be a fraction or thousands`,
		"a,b,delay\nx,y,5\n":                          `line 2: delay "5" is not a time with its unit`,
		"a,b,bandwidth\nx,y,10GB\n":                   `line 2: bandwidth "10GB" is not bit/s`,
		"a,b,affinities\nx,y,32\n":                    `line 2: affinity "32" is not a number from 0 to 31`,
		"{\n\"nodes\": [\n{\"id\" 1}]}":               "line 3: invalid character",
		"{\"nodes\": [\n{\"id\": 1},\n7]}":            "line 3: a node or a link must be an object",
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

func TestTooLargeANetworkIsRefusedWhereItPassesTheLimit(t *testing.T) {
	var chain strings.Builder
	for i := range maxNodes {
		fmt.Fprintf(&chain, "n%d,n%d\n", i, i+1)
	}
	if got := imported("a,b\n" + chain.String()); got != "line 50001: more than 50000 nodes, which is the limit of a Topology" {
		t.Errorf("%.200s", got)
	}
	n := &network{file: "f", links: make([]record, 2*maxLinks)}
	if err := n.readCSV("a,b\nx,y\n"); fmt.Sprint(err) != "f: line 2: more than 200000 links, which is the limit of a Topology" {
		t.Error(err)
	}
}
