package topofile

import (
	"html"
	"regexp"
	"strings"
)

// gmlToken is a comment, a string, a bracket, a word, or a quote that is never closed.
var gmlToken = regexp.MustCompile(`#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"`)

// maxGMLDepth bounds the nesting of lists.
const maxGMLDepth = 32

// gmlReader reads keys and their values, where a value may be a list in brackets.
type gmlReader struct {
	*network
	// path is the keys of the open lists, and key is one that awaits its value.
	path []string
	key  string
	// item is the open node or edge, if there is one.
	item       *record
	undirected bool
}

func (n *network) readGML(text string) error {
	r := gmlReader{network: n}
	first, line := len(n.links), 1
	for span := gmlToken.FindStringIndex(text); span != nil; span = gmlToken.FindStringIndex(text) {
		token := text[span[0]:span[1]]
		line += strings.Count(text[:span[0]], "\n")
		if err := r.take(n.at(line), token); err != nil {
			return err
		}
		line, text = line+strings.Count(token, "\n"), text[span[1]:]
	}
	if len(r.path) > 0 {
		return n.at(line).errorf("the file ends inside %s [", r.path[len(r.path)-1])
	}
	if r.undirected {
		n.markUndirected(first)
	}
	return nil
}

func (r *gmlReader) take(at place, token string) (err error) {
	switch {
	case token[0] == '#':
	case token == `"`:
		return at.errorf("a string is never closed")
	case token == "]" && r.key == "" && len(r.path) > 0:
		if r.path = r.path[:len(r.path)-1]; len(r.path) == 1 && r.item != nil {
			err, r.item = r.add(*r.item), nil
		}
	case token == "]", r.key == "" && strings.ContainsAny(token[:1], `["-0123456789`):
		return at.errorf("%q is out of place; keys and values must alternate", token)
	case r.key == "":
		r.key = token
	case token == "[" && len(r.path) == maxGMLDepth:
		return at.errorf("lists are nested more than %d deep", maxGMLDepth)
	case token == "[":
		if kind := strings.ToLower(r.key); len(r.path) == 1 && (kind == "node" || kind == "edge") {
			r.item = &record{place: at, isLink: kind == "edge"}
		}
		r.path, r.key = append(r.path, r.key), ""
	default:
		value := html.UnescapeString(strings.Trim(token, `"`))
		if r.item != nil {
			r.setKey(r.item, strings.Join(append(r.path[2:], r.key), "."), value)
		} else if len(r.path) == 1 && strings.EqualFold(r.key, "directed") {
			r.undirected = value == "0"
		}
		r.key = ""
	}
	return err
}
