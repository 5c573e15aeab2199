package resolve

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func parseAddress(field, text string) (netip.Addr, error) {
	address, err := netip.ParseAddr(text)
	if text != "" && (err != nil || address.Zone() != "" || address.IsUnspecified()) {
		return address, fmt.Errorf("%s %q is not an IP address", field, text)
	}
	return address.Unmap(), nil
}

// bitsPerSecond returns a bandwidth in whole bit/s, from 0 to 10^18.
func bitsPerSecond(q *resource.Quantity) uint64 {
	const most = 1e18
	if q.AsApproximateFloat64() > most {
		return most
	}
	return uint64(max(0, q.Value()))
}

func mask(affinities []v1alpha1.Affinity) (bits uint32) {
	for _, bit := range affinities {
		bits |= 1 << bit
	}
	return bits
}

func numbers[T ~int32 | ~int64](list []T) (converted []uint32) {
	for _, n := range list {
		converted = append(converted, uint32(n))
	}
	return converted
}

func parsePrefix(text string) (netip.Prefix, error) {
	if strings.Contains(text, "/") {
		prefix, err := netip.ParsePrefix(text)
		return prefix.Masked(), err
	}
	address, err := netip.ParseAddr(text)
	return netip.PrefixFrom(address, address.BitLen()), err
}

func names(nodes []v1alpha1.NodeName) (converted []string) {
	for _, node := range nodes {
		converted = append(converted, string(node))
	}
	return converted
}

func pairs(links []v1alpha1.NodePair) (converted [][2]string) {
	for _, link := range links {
		converted = append(converted, [2]string{string(link.A), string(link.B)})
	}
	return converted
}

func durationOr(d *metav1.Duration, fallback time.Duration) time.Duration {
	if d == nil {
		return fallback
	}
	return d.Duration
}
