package topofile

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
)

// headerHint ends the error for a table that cannot be read.
const headerHint = "a header row that names both ends of a link, such as a and b, or a node and one of its fields, such as name and routerID"

// maxTitleLines bounds the lines above a CSV's header.
const maxTitleLines = 1000

// findHeader returns the index of the first header line, and its separator.
// It looks either among the lines that begin with #, or among the others.
func findHeader(lines []string, commented bool) (int, rune, bool) {
	for i, line := range lines {
		for _, separator := range ",;\t|" {
			if strings.HasPrefix(line, "#") == commented && tablesOf(strings.Split(line, string(separator))) != nil {
				return i, separator, true
			}
		}
	}
	return 0, 0, false
}

// warnOfCommentedRows names the lines that the CSV reader skips as comments, although they have as many
// cells as the header. Their first cell may be data, such as #1 or #N/A. The text begins at the header's line.
func (n *network) warnOfCommentedRows(text string, line int, separator string) {
	header, rows, _ := strings.Cut(text, "\n")
	for row := range strings.Lines(rows) {
		if line++; row[0] == '#' && strings.Count(row, separator) >= strings.Count(header, separator) {
			n.warn(n.at(line), "comment", "%.40q is not used, since # begins a comment", strings.TrimSpace(row))
		}
	}
}

func (n *network) readCSV(text string) error {
	lines := strings.SplitAfterN(text, "\n", maxTitleLines+1)
	lines = lines[:min(len(lines), maxTitleLines)]
	skipped, separator, ok := findHeader(lines, false)
	if !ok {
		skipped, separator, ok = findHeader(lines, true)
	}
	if !ok {
		return n.at(1).errorf("neither JSON, GML, GraphML nor .xlsx, nor CSV with %s", headerHint)
	}
	s := sheet{network: n, decimalComma: separator == ';'}
	// A title may have quotes that are never closed, so it is kept from the CSV reader.
	for i, line := range lines[:skipped] {
		if text = text[len(line):]; !strings.HasPrefix(line, "#") {
			if err := s.addRow(i+1, strings.Split(line, string(separator))); err != nil {
				return err
			}
		}
	}
	r := csv.NewReader(strings.NewReader(strings.Repeat("\n", skipped) + strings.TrimPrefix(text, "#")))
	r.Comma, r.Comment, r.FieldsPerRecord, r.TrimLeadingSpace = separator, '#', -1, separator != '\t'
	n.warnOfCommentedRows(text, skipped+1, string(separator))
	for {
		row, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return n.at(syntax.StartLine).errorf("%v", syntax.Err)
		}
		line, _ := r.FieldPos(0)
		if err := s.addRow(line, row); err != nil {
			return err
		}
	}
}
