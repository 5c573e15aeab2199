package manifest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
)

func refusal(doc *document, faults []string) error {
	faults = collapse(faults)
	errs := make([]error, len(faults))
	for i, fault := range faults {
		errs[i] = fmt.Errorf("%s: %s", doc, fault)
	}
	return errors.Join(errs...)
}

var listIndex = regexp.MustCompile(`\[\d+\]`)

// collapse keeps the first of the messages that differ only in a list's index, and counts the others.
func collapse(messages []string) (kept []string) {
	counts := map[string]int{}
	for _, message := range slices.Sorted(slices.Values(messages)) {
		kind := listIndex.ReplaceAllString(message, "")
		if counts[kind]++; counts[kind] == 1 {
			kept = append(kept, message)
		}
	}
	for i, message := range kept {
		if n := counts[listIndex.ReplaceAllString(message, "")]; n > 1 {
			kept[i] += fmt.Sprintf(" (and %d more like it)", n-1)
		}
	}
	return kept
}
