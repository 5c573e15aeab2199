package topofile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

// rows is a header and rows, with bars between cells.
type rows []string

// keyed writes each row as pairs of a heading and a cell, and leaves out empty cells.
func (r rows) keyed(pair func(key, value string) string, between string) (items []string) {
	for i := 1; i < len(r); i++ {
		var pairs []string
		for k, value := range strings.Split(r[i], "|") {
			if value != "" {
				pairs = append(pairs, pair(strings.Split(r[0], "|")[k], value))
			}
		}
		items = append(items, strings.Join(pairs, between))
	}
	return items
}

func (r rows) csv() string { return strings.ReplaceAll(strings.Join(r, "\n"), "|", ",") + "\n" }

// everyFormat writes one network in each format.
func everyFormat(t *testing.T, nodes, links rows) map[string][]string {
	jsonPair := func(key, value string) string { return fmt.Sprintf("%q: %q", key, value) }
	gmlPair := func(key, value string) string { return fmt.Sprintf("%s %q", plain(key), value) }
	xmlPair := func(key, value string) string { return fmt.Sprintf("<data key=%q>%s</data>", key, value) }
	each := func(items []string, format, between string) string {
		for i := range items {
			items[i] = fmt.Sprintf(format, items[i])
		}
		return strings.Join(items, between)
	}
	formats := map[string][]string{
		"CSV":   {nodes.csv() + "\n" + links.csv()},
		"Excel": {workbook(t, links.csv(), nodes.csv())},
		"JSON":  {`{"nodes": [` + each(nodes.keyed(jsonPair, ","), "{%s}", ",") + `], "links": [` + each(links.keyed(jsonPair, ","), "{%s}", ",") + "]}"},
		"GML":   {"graph [" + each(nodes.keyed(gmlPair, " "), " node [ %s ]", "") + each(links.keyed(gmlPair, " "), " edge [ %s ]", "") + " ]"},
		"GraphML": {"<graphml><graph>" + each(nodes.keyed(xmlPair, ""), "<node>%s</node>", "") +
			each(links.keyed(xmlPair, ""), "<edge>%s</edge>", "") + "</graph></graphml>"},
	}
	if nodes != nil {
		formats["two CSVs"] = []string{links.csv(), nodes.csv()}
	}
	return formats
}

// expect matches the spec's JSON without quotes, and then a line for each warning.
func expect(t *testing.T, what string, o Options, files []string, spec string, warnings ...string) {
	t.Helper()
	result, err := run(o, files...)
	if err != nil {
		t.Errorf("%s: %v", what, err)
		return
	}
	data, _ := json.Marshal(result.Spec)
	if got := strings.ReplaceAll(string(data), `"`, ""); !regexp.MustCompile(spec).MatchString(got) {
		t.Errorf("%s: got %s, want %s", what, got, spec)
	}
	if got := strings.Join(result.Warnings, "\n"); len(result.Warnings) != len(warnings) || !regexp.MustCompile("(?si)"+strings.Join(warnings, ".*")).MatchString(got) {
		t.Errorf("%s: warnings\n%s\nwant %q", what, got, warnings)
	}
}

func TestEveryFormatHasTheSameRules(t *testing.T) {
	for what, c := range map[string]struct {
		nodes, links rows
		spec         string
		warnings     []string
	}{
		"units in headings":  {links: rows{"a|b|Bandwidth (Gbps)|Latency (µs)|Length (mi)", "x|y|100|1500|100"}, spec: `igpMetric:161,bandwidth:100G,delay:1.5ms`},
		"a cell's unit wins": {links: rows{"a|b|Latency (ms)|bw_mbps", "x|y|3.1 ms|400", "y|z|20us|10GE"}, spec: `400M,delay:3.1ms.*10G,delay:20µs`},
		"bare bandwidth":     {links: rows{"a|b|bandwidth", "x|y|100", "y|z|10"}, spec: `bandwidth:100,`, warnings: []string{`100 has no unit, and is read as bit/s.*1 more`}},
		"A end and Z end":    {links: rows{"A End|Z End|Metric|A End IP|Z End IP", "x|y|7|10.0.0.0/31|10.0.0.1/31"}, spec: `a:x,b:y,igpMetric:7,aAddress:10.0.0.0,bAddress:10.0.0.1,`},
		"addresses as names": {links: rows{"a|b", "10.0.0.1|2001:db8::2"}, spec: `name:10.0.0.1,routerID:10.0.0.1,.*routerID:2001:db8::2,`},
		"any script": {
			links: rows{"a|b", "Łódź|Tromsø", "Gießen|İzmir", "Казань|Αθήνα", "서울|𠮷"},
			spec:  `a:lodz,b:tromso,.*a:giessen,b:izmir,.*a:kazan,b:athena,.*a:seoul,b:u20bb7,`,
		},
		"a row for each direction": {
			links: rows{"source|target|metric|bandwidth", "x|y|10|10G", "y|x|10|10G", "y|z|10|10G", "z|y|500|1G"},
			spec:  `links:\[{a:x,b:y,igpMetric:10,bandwidth:10G,aSID:\d+,bSID:\d+},{a:y,b:z,igpMetric:10,[^{]*reverse:{igpMetric:500,bandwidth:1G}[^{]*$`,
		},
		"parallel links pair up by subnet": {
			links: rows{"from|to|local ip", "x|y|10.0.0.0", "x|y|10.0.0.2", "y|x|10.0.0.3", "y|x|10.0.0.1"},
			spec:  `aAddress:10.0.0.0,bAddress:10.0.0.1,.*aAddress:10.0.0.2,bAddress:10.0.0.3,`,
		},
		"only some rows have an opposite": {links: rows{"a|b", "x|y", "y|z", "y|x"}, spec: `links:\[{[^{]*{[^{]*$`, warnings: []string{`give --parallel`}},
		"a table of nodes": {
			nodes: rows{"Hostname|Loopback|SID|lon|lat", "x|10.0.0.1/32|16010|8.5|47.4", "y|10.0.0.2|16020|8.5|48.4"}, links: rows{"a|b", "X|10.0.0.2"},
			spec: `{name:x,routerID:10.0.0.1,nodeSID:16010,position:8.5,47.4}.*a:x,b:y,igpMetric:111,delay:556µs`,
		},
		"nodes' fields in a link": {links: rows{"a|b|A Loopback|Z Node SID", "x|y|10.0.0.1|16020"}, spec: `name:x,routerID:10.0.0.1,.*name:y,[^{]*nodeSID:16020`},
		"a node's field of neither end": {
			links: rows{"a|b|routerID|nodeSID", "x|y|10.0.0.1|16010"}, spec: `198.18.0.1`,
			warnings: []string{`"routerID" is not used, since it does not say which end`, `"nodeSID" is not used`},
		},
		"what is dropped or rounded": {
			nodes: rows{"name|lon|vendor", "x|8|acme", "y||"}, links: rows{"a|b|metric|te|circuit", "x|y|0.4|n/a|c-17"}, spec: `igpMetric:1,`,
			warnings: []string{`"vendor" is not used|"circuit"`, `"n/a" is read as no value`, `is not used`, `exactly two numbers`, `0.4 is read as 1`},
		},
		"a layout program's positions": {nodes: rows{"id|pos", "x|0.1 0.2", "y|0.5 -0.9"}, links: rows{"a|b", "x|y"}, spec: `position:0.5,-0.9.*igpMetric:10,aSID`},
		"x and y":                      {nodes: rows{"id|x|y", "p|10|20", "q|50|70"}, links: rows{"a|b", "p|q"}, spec: `position:50,70.*igpMetric:10,aSID`},
		"positions that may be degrees": {
			nodes: rows{"id|pos", "x|8 47", "y|8 48"}, links: rows{"a|b", "x|y"}, spec: `igpMetric:111,`, warnings: []string{`read as longitude and latitude`},
		},
	} {
		for format, files := range everyFormat(t, c.nodes, c.links) {
			expect(t, what+" in "+format, Options{}, files, c.spec, c.warnings...)
		}
	}
}

func TestHabitsOfOneFormat(t *testing.T) {
	const twoLinks = `links:\[{[^{]*{[^{]*$`
	polish := encoded(t, charmap.Windows1250, "a,b\nŁódź,Kraków\n")
	expect(t, "a guessed code page", Options{}, []string{polish}, `b:krakow`, `line 2: not UTF-8, so read as windows-1252.*--encoding`)
	expect(t, "a named code page", Options{Encoding: "cp1250"}, []string{polish}, `a:lodz,b:krakow`)
	expect(t, "--parallel", Options{Parallel: true}, []string{"a,b\nx,y\ny,x\n"}, twoLinks)
	for text, want := range map[string][]string{
		`{"directed": false, "links": [{"a": "x", "b": "y"}, {"a": "y", "b": "x"}]}`:     {twoLinks, `second link`},
		`[{"data": {"source": "x", "target": "y", "bw": "10G", "bandwidth_mbps": 100}}]`: {`bandwidth:10G`, `bandwidth_mbps "100" is not used, since bw is "10G"`},
		`graph [ edge [ source 1 target 2 srlg 9 srlg 7 ] ]`:                             {`srlgs:\[7,9\]`},
		`[{"a": "NaN \" NaN", "b": "y", "km": NaN}]`:                                     {`a:nan-nan,b:y,igpMetric:10,`, `km "NaN" is read as no value`},
		"a,b\n# the core\nx,y\n#N/A,y\n":                                                 {`links:\[{[^{]*$`, `line 4: "#N/A,y" is not used, since # begins a comment$`},
		"a,b\nZürich,Gen\xe8ve\n":                                                        {`a:zurich,b:geneve`, `not UTF-8`},
		"a,b,metric\nx,y,２５\n":                                                           {`igpMetric:25,`},
		"a,b\na,b\nb,c\n":                                                                {twoLinks},
		"a,b,Speed (MB/s)\nx,y,125\n":                                                    {`bandwidth:1G`},
		"a,b,bw\nx,y,\"10,000,000,000\"\n":                                               {`bandwidth:10G`},
		"a,b,,name,sid\nx,y,,x,16010\n,,,y,16020\n":                                      {`nodeSID:16010.*nodeSID:16020.*a:x,b:y`},
		"name,sid\nx,16010\na,b\nx,typo\n":                                               {`b:typo`, `"typo" is not in the table of nodes`},
		"name;lon;lat\nx;8,541;47,376\n":                                                 {`position:8.541,47.376`},
		`<graphml><graph><node id="n0"><data key="d6"><ShapeNode><Geometry x="3" y="4"/>` +
			`<NodeLabel>PE 1</NodeLabel></ShapeNode></data></node></graph></graphml>`: {`name:pe-1,.*position:3,-4`},
	} {
		expect(t, text, Options{}, []string{text}, want[0], want[1:]...)
	}
}

func FuzzImport(f *testing.F) {
	f.Add("name,lon,lat\nx,1,2\n\na,b,km\nx,y,3\ny,x,3\n")
	f.Add(`{"nodes": [{"id": 1, "pos": [1, 2]}], "links": [{"a": 1, "b": 1}]}`)
	f.Add(`graph [ node [ id 1 graphics [ x 1 y 2 ] ] edge [ source 1 target 1 ] ]`)
	f.Add(`<graphml><key id="k"><default>1</default></key><graph><edge source="x" target="y"/></graph></graphml>`)
	valid := regexp.MustCompile(`^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$`)
	f.Fuzz(func(t *testing.T, text string) {
		if result, err := Import(Options{}, File{"f", []byte(text)}); err == nil {
			for _, node := range result.Spec.Nodes {
				if !valid.MatchString(string(node.Name)) {
					t.Errorf("the name %q", node.Name)
				}
			}
		}
	})
}
