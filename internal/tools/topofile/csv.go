package topofile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// findHeader returns the first line that names both ends of a link, by any separator.
func findHeader(lines []string) (int, rune, bool) {
	for i, line := range lines {
		for _, separator := range ",;\t|" {
			var fields []field
			for heading := range strings.SplitSeq(line, string(separator)) {
				fields = append(fields, fieldOf(heading))
			}
			if slices.Contains(fields, endA) && slices.Contains(fields, endB) {
				return i, separator, true
			}
		}
	}
	return 0, 0, false
}

// readCSV reads a link from each row. Names that differ only in letter case are one node.
func readCSV(text string) (n *network, warnings []string, err error) {
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
	skipped, separator, ok := findHeader(lines)
	if !ok {
		return nil, nil, errors.New("line 1: neither JSON, nor GML, nor CSV with a header row that has the columns a and b, or source and target")
	}
	r := csv.NewReader(strings.NewReader(strings.Repeat("\n", skipped) + strings.Join(lines[skipped:], "\n")))
	r.Comma, r.Comment, r.FieldsPerRecord, r.TrimLeadingSpace = separator, '#', -1, separator != '\t'
	header, err := r.Read()
	if err != nil {
		return nil, nil, err
	}
	var columns []field
	for _, heading := range header {
		f := fieldOf(heading)
		if f != unknown && slices.Contains(columns, f) {
			return nil, nil, fmt.Errorf("line %d: column %q repeats an earlier one", skipped+1, heading)
		}
		if columns = append(columns, f); f == unknown && strings.TrimSpace(heading) != "" {
			warnings = append(warnings, fmt.Sprintf("line %d: column %q is not used", skipped+1, heading))
		}
	}

	n, seen := &network{}, map[string]bool{}
	for {
		row, err := r.Read()
		if errors.Is(err, io.EOF) {
			return n, warnings, nil
		} else if err != nil {
			return nil, nil, err
		}
		if strings.TrimSpace(strings.Join(row, "")) == "" || slices.Equal(row, header) {
			continue
		}
		line, _ := r.FieldPos(0)
		link, err := readRow(line, row, columns, separator)
		if err != nil {
			return nil, nil, err
		}
		n.links = append(n.links, link)
		for _, end := range []string{link.fields[endA], link.fields[endB]} {
			if !seen[end] {
				seen[end], n.nodes = true, append(n.nodes, record{line, map[field]string{id: end}})
			}
		}
	}
}

var (
	// grouped is a decimal fraction in one country, and thousands in another.
	grouped      = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}(\D|$)`)
	decimalComma = regexp.MustCompile(`^(\d+),(\d+\D*)$`)
)

func readRow(line int, row []string, columns []field, separator rune) (record, error) {
	link := record{line, map[field]string{}}
	for i, cell := range row {
		if cell = strings.TrimSpace(cell); i >= len(columns) && cell != "" {
			return link, link.errorf("%q is beyond the %d columns of the header", cell, len(columns))
		} else if i >= len(columns) {
			continue
		}
		switch columns[i] {
		case endA, endB:
			cell = cases.Fold().String(norm.NFKC.String(cell))
		case igpMetric, teMetric, delay, delayMillis, distance, bandwidth, aSID, bSID:
			if grouped.MatchString(cell) && (separator == ';' || strings.Contains(cell, ",")) {
				return link, link.errorf("%q may be a fraction or thousands: write it without grouping, or with another number of decimals", cell)
			}
			cell = decimalComma.ReplaceAllString(cell, "$1.$2")
		default:
		}
		link.fields[columns[i]] = cell
	}
	if link.fields[endA] == "" || link.fields[endB] == "" {
		return link, link.errorf("a link needs both of its ends")
	}
	return link, nil
}
