package pcectl

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/apimachinery/pkg/util/duration"
	"sigs.k8s.io/yaml"
)

var formats = []string{"table", "json", "yaml"}

type printer struct {
	out    io.Writer
	format string
}

// row writes one line of a table. With no cells it begins a new table.
type row func(cells ...any)

// print writes value as data, or else has table write its rows.
func (p printer) print(value any, table func(row)) error {
	switch p.format {
	case "json":
		encoder := json.NewEncoder(p.out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	case "yaml":
		text, err := yaml.Marshal(value)
		if err == nil {
			_, err = p.out.Write(text)
		}
		return err
	}
	w := tabwriter.NewWriter(p.out, 0, 0, 2, ' ', 0)
	table(func(cells ...any) {
		texts := make([]string, len(cells))
		for i, c := range cells {
			texts[i] = cell(c)
		}
		_, _ = fmt.Fprintln(w, strings.Join(texts, "\t"))
	})
	return w.Flush()
}

// cell formats a value, and replaces control characters so that text from a router cannot act on the terminal.
func cell(value any) string {
	if list, ok := value.([]string); ok {
		value = strings.Join(list, ",")
	}
	text := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, fmt.Sprint(value))
	if text == "" {
		return "-"
	}
	return text
}

// warn writes a warning to standard error.
func warn(cmd *cobra.Command, text string) { cmd.PrintErrln("warning:", cell(text)) }

// blank hides a zero.
func blank[T comparable](value T) any {
	if value == *new(T) {
		return ""
	}
	return value
}

func age(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return duration.HumanDuration(max(0, time.Since(t)))
}

func bits(n uint64) string { return resource.NewQuantity(int64(n), resource.DecimalSI).String() }

// capacity is empty for a link with no limit.
func capacity(bandwidth *uint64) string {
	if bandwidth == nil {
		return ""
	}
	return bits(*bandwidth)
}

// maxListed bounds the rows of printSome.
const maxListed = 20

// printSome adds a table, unless it would be empty.
func printSome[T any](row row, items []T, header []any, line func(T)) {
	if len(items) > 0 {
		row()
		row(header...)
	}
	for i, item := range items {
		if i == maxListed {
			row(fmt.Sprintf("and %d more", len(items)-i))
			break
		}
		line(item)
	}
}

// withVia leaves out a table's last column, which names another PCE, unless it is needed.
func withVia(full row, needed bool) row {
	if needed {
		return full
	}
	return func(cells ...any) { full(cells[:len(cells)-1]...) }
}
