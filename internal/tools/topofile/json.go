package topofile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// jsonReader walks the top level by hand, to know the line of each node and link.
type jsonReader struct {
	*json.Decoder
	text string
	// line is that of offset.
	offset, line int
}

func readJSON(text string) (*network, error) {
	r := &jsonReader{Decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	r.UseNumber()
	n := &network{}
	// Checking it all first gives offsets that count from the file's start.
	err := json.Unmarshal([]byte(text), new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", 1+strings.Count(text[:syntax.Offset], "\n"), err)
	}
	for _, err = r.Token(); err == nil && r.More(); {
		key, _ := r.Token()
		switch strings.ToLower(fmt.Sprint(key)) {
		case "nodes":
			n.nodes, err = r.records()
		case "links", "edges":
			n.links, err = r.records()
		case "directed":
			err = r.Decode(&n.directed)
		default:
			err = r.Decode(new(json.RawMessage))
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("line %d: %w", r.nextLine(), err)
	}
	return n, nil
}

func (r *jsonReader) nextLine() int {
	next := len(r.text) - len(strings.TrimLeft(r.text[r.InputOffset():], ", \t\r\n"))
	r.offset, r.line = next, r.line+strings.Count(r.text[min(r.offset, next):next], "\n")
	return r.line
}

func (r *jsonReader) records() ([]record, error) {
	if open, _ := r.Token(); open != json.Delim('[') {
		return nil, errors.New("nodes and links must be lists")
	}
	var records []record
	for r.More() {
		item := record{line: r.nextLine(), fields: map[field]string{}}
		var object map[string]any
		if err := r.Decode(&object); err != nil {
			return nil, errors.New("a node or a link must be an object")
		}
		for _, key := range slices.Sorted(maps.Keys(object)) {
			list, isList := object[key].([]any)
			switch f := fieldOf(key); {
			case strings.EqualFold(key, "pos") && len(list) == 2:
				item.fields[longitude], item.fields[latitude] = fmt.Sprint(list[0]), fmt.Sprint(list[1])
			case isList:
				item.fields[f] = strings.Trim(fmt.Sprint(list), "[]")
			case object[key] != nil:
				item.fields[f] = strings.TrimSpace(fmt.Sprint(object[key]))
			}
		}
		records = append(records, item)
	}
	_, err := r.Token()
	return records, err
}
