package topofile

import (
	"slices"
	"strings"
)

// network is the files' contents before any value is read.
type network struct {
	nodes, links []record
	warnings
	// file is the one that is being read.
	file string
}

// record is a node or a link, whatever the format.
type record struct {
	place
	isLink bool
	cells  []cell
	// fromTable makes names compare without letter case, and lets a link's end declare a node.
	fromTable bool
	// decimalComma is set where a dot may group thousands.
	decimalComma bool
	// undirected is set on a link whose file says that it stands for both directions.
	undirected bool
}

type cell struct {
	heading *heading
	text    string
}

func (n *network) at(line int) place { return place{n.file, line} }

// get returns the zero cell for a missing field.
func (r *record) get(f field) cell {
	if i := slices.IndexFunc(r.cells, func(c cell) bool { return c.heading.field == f }); i >= 0 {
		return r.cells[i]
	}
	return cell{}
}

func (r *record) text(f field) string { return r.get(f).text }

// setKey sets a field by its key, for the formats in which each record names its own fields.
func (n *network) setKey(r *record, key, text string) {
	h := nodeHeading(key)
	if r.isLink {
		h = linkHeading(key)
	}
	// The id of an edge is part of the format, and says nothing about the network.
	if word := plain(key); !r.isLink || word != "id" && word != "key" {
		n.set(r, &h, text)
	}
}

// noValue is what people write for a missing value.
var noValue = []string{"-", "–", "—", "?", "n/a", "#n/a", "na", "nan", "none", "null", "tbd", "unknown"}

// formulaErrors is what a spreadsheet leaves where a formula failed. None is a node's name.
var formulaErrors = []string{"#N/A", "#REF!", "#NAME?", "#VALUE!"}

// set keeps a field's first value, and warns of any value that it does not keep.
func (n *network) set(r *record, h *heading, text string) {
	text = strings.TrimSpace(text)
	isName := slices.Contains([]field{id, name, label, peer, endA, endB}, h.field)
	i := slices.IndexFunc(r.cells, func(c cell) bool { return c.heading.field == h.field })
	switch {
	case text == "":
	case h.field == unknown && r.isLink && slices.Contains([]field{routerID, nodeSID}, nodeHeading(h.text).field):
		n.warn(r.place, "unused "+h.text, "%q is not used, since it does not say which end has it: write %q, or add a table of nodes", h.text, "A "+h.text)
	case h.field == unknown:
		n.warn(r.place, "unused "+h.text, "%q is not used", h.text)
	case !isName && slices.Contains(noValue, strings.ToLower(text)), isName && slices.Contains(formulaErrors, text):
		n.warn(r.place, "blank "+h.text, "%s %q is read as no value", h.text, text)
	case i < 0:
		r.cells = append(r.cells, cell{h, text})
	case h.field == srlgs || h.field == affinities || h.field == position:
		// GML writes a list by repeating its key.
		r.cells[i].text += " " + text
	case r.cells[i].text != text || r.cells[i].heading.scale != h.scale:
		n.warn(r.place, "repeated "+h.text, "%s %q is not used, since %s is %q", h.text, text, r.cells[i].heading.text, r.cells[i].text)
	}
}

// add refuses a network that is too large as soon as that is certain. A link may have a record for each direction.
func (n *network) add(r record) error {
	switch {
	case !r.isLink && len(n.nodes) == maxNodes:
		return r.tooMany(maxNodes, "nodes")
	case !r.isLink:
		n.nodes = append(n.nodes, r)
	case len(n.links) == 2*maxLinks:
		return r.tooMany(maxLinks, "links")
	case r.fromTable && (r.text(endA) == "" || r.text(endB) == ""):
		return r.errorf("a link needs both of its ends: fill them in, or remove the row if it has totals or units")
	case r.text(endA) == "" || r.text(endB) == "":
		return r.errorf("a link needs both of its ends")
	default:
		n.links = append(n.links, r)
	}
	return nil
}

func (p place) tooMany(limit int, what string) error {
	return p.errorf("more than %d %s, which is the limit of a Topology", limit, what)
}

// markUndirected marks the links from the index first on.
func (n *network) markUndirected(first int) {
	for i := range n.links[first:] {
		n.links[first+i].undirected = true
	}
}
