package topofile

import "fmt"

// maxWarnings bounds the kinds of warning that are listed.
const maxWarnings = 100

// warnings keeps the first warning of each kind, and counts the others.
type warnings struct {
	first   []warning
	byKind  map[string]int
	dropped int
}

type warning struct {
	text string
	more int
}

func (w *warnings) warn(at place, kind, format string, args ...any) {
	i, seen := w.byKind[kind]
	switch {
	case seen:
		w.first[i].more++
	case len(w.first) == maxWarnings:
		w.dropped++
	default:
		if w.byKind == nil {
			w.byKind = map[string]int{}
		}
		w.byKind[kind] = len(w.first)
		w.first = append(w.first, warning{text: at.errorf(format, args...).Error()})
	}
}

func (w *warnings) list() (texts []string) {
	for _, first := range w.first {
		if first.more > 0 {
			first.text += fmt.Sprintf(" (and %d more like it)", first.more)
		}
		texts = append(texts, first.text)
	}
	if w.dropped > 0 {
		texts = append(texts, fmt.Sprintf("and %d other warnings", w.dropped))
	}
	return texts
}
