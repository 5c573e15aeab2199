package manifest

import (
	stdjson "encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/util/json"
	"sigs.k8s.io/yaml"

	"github.com/pce-operator/pce-operator/internal/tools/textfile"
)

const maxFileSize = 64 << 20

// document is one resource, and where it was read.
type document struct {
	unstructured.Unstructured
	file string
	line int
}

func (d *document) String() string {
	return fmt.Sprintf("%s:%d: %s %q", d.file, d.line, strings.Trim(fmt.Sprintf("%q", d.GetKind()), `"`), d.GetName())
}

var separator = regexp.MustCompile(`^(---|\.\.\.)\s*(\s#.*)?$`)

func readDocuments(path string) ([]*document, error) {
	data, err := textfile.ReadBytes(path, os.Stdin, maxFileSize)
	if err != nil {
		return nil, err
	}
	path = textfile.Name(path)
	text, err := textfile.Decode(data)
	if failure, ok := errors.AsType[*textfile.EncodingError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", path, failure.Line, err)
	}
	var documents []*document
	lines := strings.Split(text, "\n")
	start := 0
	for end := range len(lines) + 1 {
		if end < len(lines) && !separator.MatchString(lines[end]) {
			if strings.HasPrefix(lines[end], "--- ") {
				// The parser would read the first document and drop the rest in silence.
				return nil, fmt.Errorf("%s:%d: only a comment may follow the separator ---", path, end+1)
			}
			continue
		}
		body := strings.Join(lines[start:end], "\n") + "\n"
		values, err := parse(body)
		if err != nil {
			for i := start; i < end; i++ {
				if cause := pasteDamage(lines[i]); cause != "" {
					return nil, fmt.Errorf("%s:%d: %s", path, i+1, cause)
				}
			}
			// Parse again behind blank lines, so that the error has the file's line number.
			_, err = parse(strings.Repeat("\n", start) + body)
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		for _, value := range values {
			found, err := flatten(value, path, start+1)
			if err != nil {
				return nil, err
			}
			documents = append(documents, found...)
		}
		start = end + 1
	}
	return documents, nil
}

// pasteDamage names what a web page or an editor leaves in a line, which the parser's message would not.
func pasteDamage(line string) string {
	switch {
	case strings.HasPrefix(line, "```"):
		return "a Markdown fence is not YAML"
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return "YAML is indented with spaces, not tabs"
	case strings.Contains(line, ":\u00a0"), strings.HasPrefix(line, "\u00a0"):
		return "a no-break space stands where YAML needs a plain one"
	}
	return ""
}

// parse reads a YAML document, or a run of JSON objects such as jq prints.
func parse(body string) ([]any, error) {
	parts := splitJSON(body)
	if parts == nil {
		parts = [][]byte{[]byte(body)}
	}
	values := make([]any, len(parts))
	for i, part := range parts {
		data, err := yaml.YAMLToJSONStrict(part)
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(data, &values[i]); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// flatten returns the resources in value, which may be empty or a List.
func flatten(value any, file string, line int) ([]*document, error) {
	if value == nil {
		return nil, nil
	}
	object, _ := value.(map[string]any)
	d := &document{Unstructured: unstructured.Unstructured{Object: object}, file: file, line: line}
	if d.GetKind() == "" || d.GetAPIVersion() == "" {
		return nil, fmt.Errorf("%s:%d: not a resource: it needs apiVersion and kind", file, line)
	}
	if !strings.HasSuffix(d.GetKind(), "List") {
		return []*document{d}, nil
	}
	value, present := object["items"]
	items, isList := value.([]any)
	if !present || !isList && value != nil {
		return nil, fmt.Errorf("%s: items: must be a list of resources", d)
	}
	var documents []*document
	for _, item := range items {
		found, err := flatten(item, file, line)
		if err != nil {
			return nil, err
		}
		documents = append(documents, found...)
	}
	return documents, nil
}

// splitJSON returns the values of a JSON stream, or nil if body is not one.
func splitJSON(body string) (parts [][]byte) {
	decoder := stdjson.NewDecoder(strings.NewReader(body))
	for {
		var part stdjson.RawMessage
		if err := decoder.Decode(&part); errors.Is(err, io.EOF) {
			return parts
		} else if err != nil {
			return nil
		}
		parts = append(parts, part)
	}
}
