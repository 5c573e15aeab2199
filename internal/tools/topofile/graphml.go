package topofile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
)

// graphMLKey declares an attribute of nodes or edges.
type graphMLKey struct {
	ID      string `xml:"id,attr"`
	For     string `xml:"for,attr"`
	Name    string `xml:"attr.name,attr"`
	Default string `xml:"default"`
}

// graphMLItem is a node or an edge.
type graphMLItem struct {
	ID       string        `xml:"id,attr"`
	Source   string        `xml:"source,attr"`
	Target   string        `xml:"target,attr"`
	Directed string        `xml:"directed,attr"`
	Data     []graphMLData `xml:"data"`
	Nested   *struct{}     `xml:"graph"`
}

type graphMLData struct {
	Key  string `xml:"key,attr"`
	Text string `xml:",chardata"`
	// Shapes is where yEd keeps a label and a place.
	Shapes []struct {
		Label    string `xml:"NodeLabel"`
		Geometry struct {
			X string `xml:"x,attr"`
			Y string `xml:"y,attr"`
		}
		EdgeLabel string
	} `xml:",any"`
}

type graphMLReader struct {
	*network
	keys     map[string]string // id -> name
	defaults []graphMLKey
	directed bool
}

func (n *network) readGraphML(text string) error {
	d := xml.NewDecoder(strings.NewReader(strings.TrimLeft(text, " \t\n")))
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	r := graphMLReader{network: n, keys: map[string]string{}}
	for isRoot := true; ; {
		line, _ := d.InputPos()
		token, err := d.Token()
		if start, ok := token.(xml.StartElement); ok {
			if isRoot && start.Name.Local != "graphml" {
				return n.at(line).errorf("XML, but not GraphML: it begins with <%s>", start.Name.Local)
			}
			isRoot, err = false, r.element(d, start, n.at(line))
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return n.at(syntax.Line).errorf("%s", syntax.Msg)
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (r *graphMLReader) element(d *xml.Decoder, start xml.StartElement, at place) error {
	switch start.Name.Local {
	case "graph":
		r.directed = !slices.Contains(start.Attr, xml.Attr{Name: xml.Name{Local: "edgedefault"}, Value: "undirected"})
	case "hyperedge":
		r.warn(at, "hyperedge", "a hyperedge is not used")
	case "key":
		var key graphMLKey
		err := d.DecodeElement(&key, &start)
		if r.keys[key.ID] = key.Name; !isBlank(key.Default) && len(r.defaults) < maxColumns {
			r.defaults = append(r.defaults, key)
		}
		return err
	case "node", "edge":
		var item graphMLItem
		if err := d.DecodeElement(&item, &start); err != nil {
			return err
		} else if item.Nested != nil {
			return at.errorf("%s %q holds a graph of its own: ungroup it", start.Name.Local, item.ID)
		}
		return r.add(r.record(item, start.Name.Local, at))
	}
	return nil
}

func (r *graphMLReader) record(item graphMLItem, kind string, at place) record {
	rec := record{place: at, isLink: kind == "edge", undirected: item.Directed == "false" || item.Directed == "" && !r.directed}
	r.setKey(&rec, "id", item.ID)
	r.setKey(&rec, "source", item.Source)
	r.setKey(&rec, "target", item.Target)
	for _, data := range item.Data {
		r.setKey(&rec, cmp.Or(r.keys[data.Key], data.Key), data.Text)
		for _, shape := range data.Shapes {
			r.setKey(&rec, "label", shape.Label+shape.EdgeLabel)
			r.setKey(&rec, "graphics.x", shape.Geometry.X)
			r.setKey(&rec, "graphics.y", shape.Geometry.Y)
		}
	}
	for _, key := range r.defaults {
		given := slices.ContainsFunc(item.Data, func(d graphMLData) bool { return d.Key == key.ID })
		if !given && slices.Contains([]string{kind, "all", ""}, key.For) {
			r.setKey(&rec, cmp.Or(key.Name, key.ID), key.Default)
		}
	}
	return rec
}
