package topofile

import (
	"fmt"
	"html"
	"regexp"
	"strings"
)

// gmlToken is a comment, a string, a bracket, a word, or a quote that is never closed.
var gmlToken = regexp.MustCompile(`#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"`)

// readGML reads keys and their values, where a value may be a list in brackets.
// Only the nodes and edges directly in the graph count.
func readGML(text string) (*network, error) {
	n := &network{}
	var path []string
	var key string
	var item record
	line, offset := 1, 0
	for _, span := range gmlToken.FindAllStringIndex(text, -1) {
		token := text[span[0]:span[1]]
		line, offset = line+strings.Count(text[offset:span[0]], "\n"), span[0]
		switch {
		case token[0] == '#':
		case token == `"`:
			return nil, fmt.Errorf("line %d: a string is never closed", line)
		case token == "]" && key == "" && len(path) > 0:
			if len(path) == 2 && path[1] == "node" {
				n.nodes = append(n.nodes, item)
			} else if len(path) == 2 && path[1] == "edge" {
				n.links = append(n.links, item)
			}
			path = path[:len(path)-1]
		case token == "]", key == "" && strings.ContainsAny(token[:1], `["-0123456789`):
			return nil, fmt.Errorf("line %d: %q is out of place; keys and values must alternate", line, token)
		case key == "":
			key = strings.ToLower(token)
		case token == "[":
			if path, key = append(path, key), ""; len(path) == 2 {
				item = record{line: line, fields: map[field]string{}}
			}
		default:
			value := strings.TrimSpace(html.UnescapeString(strings.Trim(token, `"`)))
			if len(path) == 2 {
				item.fields[fieldOf(key)] = value
			}
			n.directed, key = n.directed || len(path) == 1 && key == "directed" && value == "1", ""
		}
	}
	if len(path) > 0 {
		return nil, fmt.Errorf("line %d: the file ends inside %s [", line, path[len(path)-1])
	}
	return n, nil
}
