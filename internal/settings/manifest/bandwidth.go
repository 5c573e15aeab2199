package manifest

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// misspeltRate is a rate as network engineers write it, which a Kubernetes quantity may not be.
var misspeltRate = regexp.MustCompile(`(?i)^([0-9.]+) *([kmgt]?)(bps|b/s|bit/s|bit|b?e)?$`)

// plausibleBits is the least bandwidth without a unit that is surely not meant as Mbit/s or Gbit/s.
const plausibleBits = 1_000_000

// checkBandwidths says what to write for each misspelt bandwidth. The CRDs refuse
// those too, but with a regular expression. A plain number
// that is too small to be meant as bit/s gets a warning.
func checkBandwidths(value any, path string) (faults, warnings []string) {
	within := func(value any, path string) {
		f, w := checkBandwidths(value, path)
		faults, warnings = append(faults, f...), append(warnings, w...)
	}
	switch value := value.(type) {
	case []any:
		for i, item := range value {
			within(item, fmt.Sprintf("%s[%d]", path, i))
		}
	case map[string]any:
		for key, item := range value {
			within(item, path+"."+key)
		}
	default:
		if !strings.HasSuffix(path, ".bandwidth") {
			break
		}
		text := fmt.Sprint(value)
		match := misspeltRate.FindStringSubmatch(text)
		if n, err := strconv.Atoi(text); err == nil && n > 0 && n < plausibleBits {
			warnings = append(warnings, fmt.Sprintf("%s: %d is read as bit/s; for Mbit/s write %[2]dM, and for Gbit/s %[2]dG", path, n))
		} else if match != nil && !strings.Contains(strings.TrimSuffix(text, "BPS"), "B") {
			if right := match[1] + strings.Replace(strings.ToUpper(match[2]), "K", "k", 1); right != text {
				faults = append(faults, fmt.Sprintf("%s: write %s, not %q", path, right, text))
			}
		}
	}
	return faults, warnings
}
