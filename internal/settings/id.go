package settings

import (
	"net/netip"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxSpeakerEntityID is the longest identifier, in bytes, that a PCC may have.
const MaxSpeakerEntityID = 255

const escapedPrefix = "id:"

// ID names a PCC: by its SPEAKER-ENTITY-ID, or without one by its address.
//
// The result is printable, and two PCCs never share it. An identifier that is
// not printable, or could be taken for an address or for an escaped form,
// becomes "id:" and its percent-encoding.
func ID(speakerEntityID string, address netip.Addr) string {
	if speakerEntityID == "" {
		return address.Unmap().String()
	}
	_, err := netip.ParseAddr(speakerEntityID)
	if err != nil && printable(speakerEntityID) && !strings.HasPrefix(speakerEntityID, escapedPrefix) {
		return speakerEntityID
	}
	return escapedPrefix + url.PathEscape(speakerEntityID)
}

// ID returns the ID of the PCC that p names by SPEAKER-ENTITY-ID, or "" if p
// gives only addresses.
func (p *Peer) ID() string {
	identifier := p.SpeakerEntityID
	if escaped, ok := strings.CutPrefix(identifier, escapedPrefix); ok {
		if raw, err := url.PathUnescape(escaped); err == nil {
			identifier = raw
		}
	}
	if identifier == "" {
		return ""
	}
	return ID(identifier, netip.Addr{})
}

// ValidID reports whether ID could have returned id.
func ValidID(id string) bool {
	if address, err := netip.ParseAddr(id); err == nil {
		return address.Zone() == "" && id == ID("", address)
	}
	return id != "" && len(id) <= len(escapedPrefix)+3*MaxSpeakerEntityID && id == (&Peer{SpeakerEntityID: id}).ID()
}

func printable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsPrint(r) })
}
