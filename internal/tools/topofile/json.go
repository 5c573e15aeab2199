package topofile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// jsonReader walks the text by hand, to know the line of each node and link, and the order of its keys.
type jsonReader struct {
	*json.Decoder
	*network
	text string
	// line is that of offset.
	offset, line int
}

// readJSON reads NetworkX's node-link form, or a bare list of links.
func (n *network) readJSON(text string) error {
	text = quoteNaN(text)
	// Checking it all first gives offsets that count from the file's start.
	err := json.Unmarshal([]byte(text), new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return n.at(1+strings.Count(text[:syntax.Offset], "\n")).errorf("%v", err)
	}
	r := &jsonReader{Decoder: json.NewDecoder(strings.NewReader(text)), network: n, text: text, line: 1}
	if strings.HasPrefix(strings.TrimSpace(text), "[") {
		return r.records(true)
	}
	first, directed := len(n.links), true
	for _, err = r.Token(); err == nil && r.More(); {
		at := r.next()
		key, _ := r.Token()
		switch plain(fmt.Sprint(key)) {
		case "nodes":
			err = r.records(false)
		case "links", "edges":
			err = r.records(true)
		case "directed":
			if r.Decode(&directed) != nil {
				err = at.errorf("directed must be true or false")
			}
		case "graph", "multigraph":
			err = r.Decode(new(json.RawMessage))
		default:
			n.warn(at, fmt.Sprint("top ", key), "%q is not used", key)
			err = r.Decode(new(json.RawMessage))
		}
	}
	if !directed {
		n.markUndirected(first)
	}
	return err
}

var stringOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN`)

// quoteNaN makes valid JSON of the bare NaN that Python writes for a missing number.
func quoteNaN(text string) string {
	if !strings.Contains(text, "NaN") {
		return text
	}
	return stringOrNaN.ReplaceAllStringFunc(text, func(token string) string {
		if token == "NaN" {
			return `"NaN"`
		}
		return token
	})
}

// next returns the place of the next token.
func (r *jsonReader) next() place {
	next := len(r.text) - len(strings.TrimLeft(r.text[r.InputOffset():], ", \t\r\n"))
	r.offset, r.line = next, r.line+strings.Count(r.text[min(r.offset, next):next], "\n")
	return r.at(r.line)
}

func (r *jsonReader) records(isLink bool) error {
	if open, _ := r.Token(); open != json.Delim('[') {
		return r.next().errorf("nodes and links must be lists")
	}
	for r.More() {
		item := record{place: r.next(), isLink: isLink}
		var object json.RawMessage
		if r.Decode(&object) != nil || object[0] != '{' {
			return item.errorf("a node or a link must be an object")
		}
		r.setKeys(&item, object, true)
		if err := r.add(item); err != nil {
			return err
		}
	}
	_, err := r.Token()
	return err
}

// wrappers are the keys under which other tools nest a node's or a link's own.
var wrappers = []string{"data", "properties", "attributes", "position", "pos"}

// setKeys takes an object that is known to be valid.
func (r *jsonReader) setKeys(item *record, object []byte, outermost bool) {
	d := json.NewDecoder(bytes.NewReader(object))
	for _, _ = d.Token(); d.More(); {
		token, _ := d.Token()
		key := fmt.Sprint(token)
		var value json.RawMessage
		_ = d.Decode(&value)
		if outermost && value[0] == '{' && slices.Contains(wrappers, plain(key)) {
			r.setKeys(item, value, false)
		} else {
			r.setKey(item, key, jsonText(value))
		}
	}
}

// jsonText returns a string without its quotes, a list with spaces between its items, and null as "".
func jsonText(value json.RawMessage) (text string) {
	var list []json.RawMessage
	if json.Unmarshal(value, &text) == nil {
		return text
	} else if json.Unmarshal(value, &list) != nil {
		return string(value)
	}
	items := make([]string, len(list))
	for i, item := range list {
		items[i] = strings.Trim(string(item), `"`)
	}
	return strings.Join(items, " ")
}
