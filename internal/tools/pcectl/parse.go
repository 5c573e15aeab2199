package pcectl

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/pce-operator/pce-operator/internal/tools/topofile"
)

func parsePairs(flag string, texts []string) (pairs [][2]string, err error) {
	for _, text := range texts {
		a, b, ok := strings.Cut(text, ",")
		if !ok {
			return nil, fmt.Errorf("%s %q is not two nodes with a comma between", flag, text)
		}
		pairs = append(pairs, [2]string{a, b})
	}
	return pairs, nil
}

func parseSRLGs(numbers []uint) (srlgs []uint32, err error) {
	for _, srlg := range numbers {
		if srlg > math.MaxUint32 {
			return nil, fmt.Errorf("SRLG %d does not fit in 32 bits", srlg)
		}
		srlgs = append(srlgs, uint32(srlg))
	}
	return srlgs, nil
}

// parseBandwidth reads the flag --bandwidth, and warns of a plain number that is too small to be meant.
func parseBandwidth(cmd *cobra.Command, text string) (*resource.Quantity, error) {
	bandwidth, ok := topofile.ParseBandwidth(text)
	if !ok {
		return nil, fmt.Errorf("--bandwidth %q is not bit/s, such as 100G", text)
	}
	if n := bandwidth.Value(); n > 0 && n < 1e6 && fmt.Sprint(n) == text {
		warn(cmd, fmt.Sprintf("--bandwidth %d has no unit, and is read as bit/s; for Gbit/s write %[1]dG", n))
	}
	return bandwidth, nil
}
