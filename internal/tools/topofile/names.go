package topofile

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/gosimple/unidecode"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const maxNameBase = 50

var (
	notInName = regexp.MustCompile(`[^a-z0-9.]+`)
	// strayDot is one that a DNS name cannot have.
	strayDot = regexp.MustCompile(`[-.]{2,}`)
)

// Name makes text fit to name a node, and so a PCCPeer. It writes every script
// in Latin letters, or failing that by code point. It may return "".
func Name(text string) string {
	var latin strings.Builder
	for _, r := range norm.NFKC.String(text) {
		spelt := unidecode.Unidecode(string(r))
		if unicode.IsLetter(r) && (spelt == "" && r > 0xffff || strings.Contains(spelt, "[?]")) {
			spelt = fmt.Sprintf("u%x", r)
		} else if r > unicode.MaxASCII && unicode.IsLetter(r) {
			spelt = strings.NewReplacer("'", "", "`", "", `"`, "", "@", "a").Replace(spelt)
		}
		latin.WriteString(spelt)
	}
	name := strayDot.ReplaceAllString(notInName.ReplaceAllString(strings.ToLower(latin.String()), "-"), "-")
	name = strings.Trim(name, "-.")
	return strings.Trim(name[:min(len(name), maxNameBase)], "-.")
}

// folded is equal for names that differ only in letter case, spacing or Unicode form.
func folded(text string) string {
	return cases.Fold().String(strings.Join(strings.Fields(norm.NFKC.String(text)), " "))
}
