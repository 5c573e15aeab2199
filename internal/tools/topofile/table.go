package topofile

import (
	"fmt"
	"slices"
	"strings"
)

// sheet reads the rows of a CSV file or a worksheet. It may have several
// tables, of nodes or of links, below or beside each other.
type sheet struct {
	*network
	decimalComma bool
	// tables are those of the latest header row.
	tables []table
	header []string
}

// table is a run of columns.
type table struct {
	first   int
	columns []heading
	isLinks bool
}

// tableOf returns false unless the cells name both ends of a link, or a node.
func tableOf(cells []string, first int) (table, bool) {
	t := table{first: first, isLinks: true}
	for _, text := range cells {
		t.columns = append(t.columns, linkHeading(text))
	}
	if t.has(endA) && t.has(endB) {
		return t, true
	}
	t.isLinks = false
	for i, text := range cells {
		t.columns[i] = nodeHeading(text)
	}
	return t, (t.has(id) || t.has(name) || t.has(label)) && t.known() >= 2
}

func (t *table) has(f field) bool {
	return slices.ContainsFunc(t.columns, func(h heading) bool { return h.field == f })
}

func (t *table) known() (n int) {
	for _, h := range t.columns {
		if h.field != unknown {
			n++
		}
	}
	return n
}

// maxColumns bounds a header row.
const maxColumns = 1000

// tablesOf returns nil unless the row is a header. An empty column may divide two tables.
func tablesOf(row []string) []table {
	isNumber := func(text string) bool { return strings.Trim(text, "0123456789.,- ") == "" && !isBlank(text) }
	if len(row) > maxColumns || slices.ContainsFunc(row, isNumber) {
		return nil
	}
	for i, text := range row {
		if !isBlank(text) || i == 0 || isBlank(row[i-1]) {
			continue
		}
		left, leftOK := tableOf(row[:i], 0)
		if right, rightOK := tableOf(row[i:], i); leftOK && rightOK && left.isLinks != right.isLinks {
			return []table{left, right}
		}
	}
	if whole, ok := tableOf(row, 0); ok {
		return []table{whole}
	}
	return nil
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }

func (s *sheet) addRow(line int, row []string) error {
	filled := slices.DeleteFunc(slices.Clone(row), isBlank)
	if len(filled) == 0 {
		return nil
	}
	if tables := tablesOf(row); tables != nil && s.isHeader(tables, row) {
		return s.setHeader(line, tables, row)
	}
	if s.tables == nil {
		if len(filled) > 1 {
			s.warn(s.at(line), "above "+s.file, "%.40q is not used, since no header row is above it", strings.Join(filled, " "))
		}
		return nil
	}
	if width := len(s.header); len(row) > width && !isBlank(strings.Join(row[width:], "")) {
		return s.at(line).errorf("%q is beyond the %d columns of the header", strings.TrimSpace(strings.Join(row[width:], " ")), width)
	}
	for _, t := range s.tables {
		cells := row[min(t.first, len(row)):min(t.first+len(t.columns), len(row))]
		if isBlank(strings.Join(cells, "")) {
			continue
		}
		r := record{place: s.at(line), isLink: t.isLinks, fromTable: true, decimalComma: s.decimalComma}
		for i, text := range cells {
			s.set(&r, &t.columns[i], text)
		}
		if err := s.add(r); err != nil {
			return err
		}
	}
	return nil
}

// isHeader tells a further header row from a link between nodes that are called "a" and "b".
func (s *sheet) isHeader(tables []table, row []string) bool {
	return s.tables == nil || tables[0].isLinks != s.tables[0].isLinks || tables[0].known() > 2 ||
		slices.Equal(row, s.header) && len(strings.Join(row, "")) > len("ab")
}

func (s *sheet) setHeader(line int, tables []table, row []string) error {
	for _, t := range tables {
		for i, h := range t.columns {
			if h.field != unknown && slices.ContainsFunc(t.columns[:i], func(earlier heading) bool { return earlier.field == h.field }) {
				return s.at(line).errorf("column %q repeats an earlier one: remove or rename one of them", h.text)
			}
			if h.text == "" {
				t.columns[i].text = fmt.Sprintf("column %d", t.first+i+1)
			}
		}
	}
	s.tables, s.header = tables, slices.Clone(row)
	return nil
}
