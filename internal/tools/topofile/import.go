// Package topofile makes a Topology of CSV, Excel, node-link JSON, GML and GraphML files.
//
// A reader for each format turns a file into records, which are text by field.
// One builder then reads the values, so that every format has the same rules.
// What is dropped or guessed is named in a warning.
package topofile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// The limits. Those on nodes and links are the Topology resource's own.
const (
	MaxFileSize = 32 << 20
	maxNodes    = 50_000
	maxLinks    = 200_000
)

// File is a file's name and contents.
type File struct {
	Name string
	Data []byte
}

// Options is the user's choices about how the files are read.
type Options struct {
	// Bandwidth is for links that have none. Nil leaves them unlimited.
	Bandwidth *resource.Quantity
	// Encoding names the code page of text that is not Unicode.
	Encoding string
	// Parallel takes x to y and y to x as two links, and not as the directions of one.
	Parallel bool
}

// Result is a network, and what its user should know about it.
type Result struct {
	Spec v1alpha1.TopologySpec
	// Warnings name what was dropped or guessed, each kind once.
	Warnings []string
	// Defaults name what the files left open, and how it was filled in.
	Defaults []string
}

// Import reads one network from files in any of the formats, which it tells by their contents.
func Import(o Options, files ...File) (*Result, error) {
	n := &network{}
	for _, file := range files {
		n.file = file.Name
		if err := n.read(file.Data, o.Encoding); err != nil {
			return nil, err
		}
	}
	if len(n.nodes)+len(n.links) == 0 {
		return nil, n.at(0).errorf("there are no nodes")
	}
	b := newBuilder(o, &n.warnings)
	if err := b.addNodes(n); err != nil {
		return nil, err
	}
	if err := b.addLinks(n.links); err != nil {
		return nil, err
	}
	defaults := b.fillIn()
	return &Result{Spec: b.spec, Warnings: n.list(), Defaults: defaults}, nil
}

var (
	gmlGraph  = regexp.MustCompile(`(?im)^\s*graph\s*\[`)
	jsonStart = regexp.MustCompile(`^\s*(\{|\[\s*\{)`)
)

func (n *network) read(data []byte, encoding string) error {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return n.readWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return n.at(0).errorf("an .xls file, or a workbook with a password: save it as a plain .xlsx")
	}
	text, err := n.decode(data, encoding)
	switch {
	case err != nil:
		return err
	case isBlank(text):
		return n.at(0).errorf("the file is empty")
	case jsonStart.MatchString(text):
		return n.readJSON(text)
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		return n.readGraphML(text)
	case gmlGraph.MatchString(text):
		return n.readGML(text)
	}
	return n.readCSV(text)
}

// place is where something stands in the files. Line 0 is the whole file.
type place struct {
	file string
	line int
}

func (p place) String() string {
	if p.line == 0 {
		return p.file
	}
	return fmt.Sprintf("%s: line %d", p.file, p.line)
}

func (p place) errorf(format string, args ...any) error {
	return errors.New(p.String() + ": " + fmt.Sprintf(format, args...))
}
