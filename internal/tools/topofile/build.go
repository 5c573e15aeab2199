package topofile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

const (
	maxMetric   = 1<<24 - 1
	maxLabel    = 1<<20 - 1
	maxNameBase = 50
	earthKm     = 6371
)

// builder turns records into a spec, with what the file says and no more.
type builder struct {
	Options
	spec     v1alpha1.TopologySpec
	warnings []string
	byID     map[string]int
	// places and lengths are by node and by link; NaN is unknown.
	places  [][2]float64
	lengths []float64
}

var notInName = regexp.MustCompile(`[^a-z0-9.]+`)

// Name makes text fit to name a node, and so a PCCPeer. It may return "".
func Name(text string) string {
	plain, _, _ := transform.String(transform.Chain(norm.NFKD, runes.Remove(runes.In(unicode.Mn))), strings.ToLower(text))
	plain = strings.NewReplacer(".-", "-", "-.", "-", "..", ".").Replace(notInName.ReplaceAllString(plain, "-"))
	return strings.Trim(plain[:min(len(plain), maxNameBase)], "-.")
}

func (b *builder) addNodes(records []record) error {
	taken := map[string]bool{}
	for i, r := range records {
		v := values{record: r}
		key := cmp.Or(r.fields[id], r.fields[name])
		if _, repeated := b.byID[key]; repeated || key == "" {
			return r.errorf("a node needs an id of its own, and has %q", key)
		}
		base := cmp.Or(Name(r.fields[name]), Name(key), "node")
		unique := base
		for n := 2; taken[unique]; n++ {
			unique = fmt.Sprintf("%s-%d", base, n)
		}
		if unique != base {
			b.warnings = append(b.warnings, r.errorf("node %q is named %s, since %s is taken", key, unique, base).Error())
		}
		node := v1alpha1.Node{
			Name: v1alpha1.NodeName(unique), RouterID: v.address(routerID, "router ID"),
			NodeSID: v1alpha1.Label(v.number(nodeSID, "node SID", 16, maxLabel)),
		}
		place := [2]float64{math.NaN(), math.NaN()}
		if v.has(longitude) && v.has(latitude) {
			place = [2]float64{v.number(longitude, "longitude", -1e9, 1e9), v.number(latitude, "latitude", -1e9, 1e9)}
			node.Position = decimal(math.Round(place[0]*1e5)/1e5) + "," + decimal(math.Round(place[1]*1e5)/1e5)
		}
		if v.err != nil {
			return v.err
		}
		taken[unique], b.byID[key] = true, i
		b.spec.Nodes, b.places = append(b.spec.Nodes, node), append(b.places, place)
	}
	return nil
}

func (b *builder) addLinks(n *network) error {
	unmatched := map[[2]int]int{}
	for _, r := range n.links {
		var ends [2]int
		for i, end := range []field{endA, endB} {
			var ok bool
			if ends[i], ok = b.byID[r.fields[end]]; !ok {
				return r.errorf("the link ends at %q, which is no node", r.fields[end])
			}
		}
		if ends[0] == ends[1] {
			b.warnings = append(b.warnings, r.errorf("a link from %q to itself is left out", r.fields[endA]).Error())
			continue
		}
		// A directed graph lists each link twice, and the first stands for both.
		if back := [2]int{ends[1], ends[0]}; n.directed && unmatched[back] > 0 {
			unmatched[back]--
			continue
		}
		unmatched[ends]++
		if err := b.addLink(&values{record: r}, ends); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) addLink(v *values, ends [2]int) error {
	link := v1alpha1.Link{
		A: b.spec.Nodes[ends[0]].Name, B: b.spec.Nodes[ends[1]].Name,
		IGPMetric: v.metric(igpMetric, "IGP metric"), TEMetric: v.metric(teMetric, "TE metric"), Bandwidth: cmp.Or(v.bandwidth(), b.Bandwidth),
		AAddress: v.address(aAddress, "address"), BAddress: v.address(bAddress, "address"),
		ASID: v1alpha1.Label(v.number(aSID, "SID", 16, maxLabel)), BSID: v1alpha1.Label(v.number(bSID, "SID", 16, maxLabel)),
		Affinities: list[v1alpha1.Affinity](v, affinities, "affinity", 31), SRLGs: list[v1alpha1.Uint32](v, srlgs, "SRLG", math.MaxUint32),
	}
	if d := v.delay(); d > 0 {
		link.Delay = &metav1.Duration{Duration: d}
	}
	length := greatCircle(b.places[ends[0]], b.places[ends[1]])
	if v.has(distance) {
		length = v.number(distance, "distance", 0, maxMetric)
	}
	b.spec.Links, b.lengths = append(b.spec.Links, link), append(b.lengths, length)
	return v.err
}

// greatCircle returns kilometres, or NaN unless both places are on the globe.
func greatCircle(a, b [2]float64) float64 {
	if max(math.Abs(a[0]), math.Abs(b[0])) > 180 || max(math.Abs(a[1]), math.Abs(b[1])) > 90 {
		return math.NaN()
	}
	const radians = math.Pi / 180
	lon, lat := math.Sin((b[0]-a[0])*radians/2), math.Sin((b[1]-a[1])*radians/2)
	return 2 * earthKm * math.Asin(min(1, math.Sqrt(lat*lat+math.Cos(a[1]*radians)*math.Cos(b[1]*radians)*lon*lon)))
}
