package topofile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// builder turns records into a spec, with what the files say and no more.
type builder struct {
	Options
	*warnings
	spec v1alpha1.TopologySpec
	// byID and byAlias index nodes. An alias is a folded id, name or label, or a router ID.
	byID, byAlias map[string]int
	// suffixes has each name that is taken, and the last number that a repeat of it got.
	suffixes map[string]int
	// listed is set if the files list nodes apart from the links.
	listed bool
	// coordinates and lengths are by node and by link. A length is NaN if it is unknown.
	coordinates []coordinates
	lengths     []float64
	// renamed counts the names that had to change, and example is the first.
	renamed int
	example string
}

func newBuilder(o Options, w *warnings) *builder {
	return &builder{Options: o, warnings: w, byID: map[string]int{}, byAlias: map[string]int{}, suffixes: map[string]int{}}
}

func (b *builder) addNodes(n *network) error {
	for i := range n.nodes {
		if err := b.addNode(&values{record: &n.nodes[i], warnings: b.warnings}); err != nil {
			return err
		}
	}
	b.listed = len(n.nodes) > 0
	b.checkDegrees()
	return nil
}

func (b *builder) addNode(v *values) error {
	key := cmp.Or(v.text(id), v.text(name), v.text(label))
	_, repeated := b.byID[key]
	if _, similar := b.byAlias[folded(key)]; repeated || key == "" || v.fromTable && !v.has(id) && similar {
		return v.errorf("a node needs an id of its own, and has %q", key)
	} else if len(b.spec.Nodes) == maxNodes {
		return v.tooMany(maxNodes, "nodes")
	}
	title := cmp.Or(v.text(name), v.text(label), key)
	if v.has(label) && v.text(label) != title && v.text(label) != key {
		b.warn(v.place, "label", "label %q is not used, since the name is %q", v.text(label), title)
	}
	node := v1alpha1.Node{
		Name: b.uniqueName(v.place, title, key), RouterID: v.address(routerID, "router ID"),
		NodeSID: v.sid(nodeSID, "node SID"), Peer: v1alpha1.ObjectName(v.text(peer)),
	}
	for _, text := range []string{title, key} {
		if own, ok := parseAddress(text); ok && node.RouterID == "" {
			node.RouterID = own.String()
		}
	}
	if v.has(sidIndex) && node.NodeSID == 0 {
		node.NodeSID = srgbBase + v1alpha1.Label(v.whole(v.numeric(sidIndex), "SID index", 0, maxLabel-srgbBase))
		b.warn(v.place, "index", "SID index %s is read as the label %d: if the SRGB does not begin at %d, give nodeSID", v.text(sidIndex), node.NodeSID, srgbBase)
	}
	s := v.coordinates()
	node.Position = s.String()

	i := len(b.spec.Nodes)
	b.spec.Nodes, b.coordinates, b.byID[key] = append(b.spec.Nodes, node), append(b.coordinates, s), i
	for _, alias := range []string{folded(key), folded(title), node.RouterID} {
		if _, taken := b.byAlias[alias]; !taken {
			b.byAlias[alias] = i
		}
	}
	return v.err
}

func (b *builder) uniqueName(at place, title, key string) v1alpha1.NodeName {
	base := cmp.Or(Name(title), Name(key), "node")
	unique := base
	for b.suffixes[unique] > 0 {
		b.suffixes[base]++
		unique = fmt.Sprintf("%s-%d", base, b.suffixes[base])
	}
	b.suffixes[unique] = 1
	if unique != base {
		b.warn(at, "taken", "node %q is named %s, since %s is taken", title, unique, base)
	} else if unique != strings.ToLower(title) {
		b.renamed++
		b.example = cmp.Or(b.example, fmt.Sprintf("%q as %s", title, unique))
	}
	return v1alpha1.NodeName(unique)
}

// end returns the node at one end of a link. A link may also give that node's router ID and SID.
func (b *builder) end(v *values, side field) (int, error) {
	text := v.text(endA + side)
	i, ok := b.byID[text]
	if !ok {
		i, ok = b.byAlias[folded(text)]
	}
	if !ok {
		if b.listed && !v.fromTable {
			return 0, v.errorf("the link ends at %q, which is no node", text)
		} else if b.listed {
			b.warn(v.place, "unlisted", "%q is not in the table of nodes, and is added", text)
		}
		i = len(b.spec.Nodes)
		implied := record{place: v.place, cells: []cell{{&heading{field: id}, text}}}
		if err := b.addNode(&values{record: &implied, warnings: b.warnings}); err != nil {
			return 0, err
		}
	}
	node := &b.spec.Nodes[i]
	return i, cmp.Or(
		agree(v, node.Name, "router ID", &node.RouterID, v.address(aRouterID+side, "router ID")),
		agree(v, node.Name, "node SID", &node.NodeSID, v.sid(aNodeSID+side, "node SID")))
}

// agree sets a node's field, which must not have another value already.
func agree[T comparable](v *values, node v1alpha1.NodeName, what string, into *T, value T) error {
	if *into = cmp.Or(*into, value); v.err == nil && *into != cmp.Or(value, *into) {
		return v.errorf("%s has the %s %v here, and %v before", node, what, value, *into)
	}
	return v.err
}
