package lspdb

import (
	"encoding/binary"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// An association or a binding SID stays until a report withdraws it (RFC 8697
// section 6.3.1, RFC 9604 section 5). So what a report leaves out is copied into
// it from its predecessor. Each stored report is then the path's whole state in
// plain PCEP, which any release can read and a relay can send on.

const (
	// maxReportLen is the most that one PCRpt can carry.
	maxReportLen = pcep.MaxMessageLen - headerLen
	// maxInheritedBindings stops a router that changes its binding and never
	// withdraws the old one from growing a report without end.
	maxInheritedBindings = 16

	associationRemoval = 0x01 // R, in an ASSOCIATION's flags
	bindingRemoval     = 0x80 // R, in a TE-PATH-BINDING's flags
	allAssociations    = 0xffff
)

// complete returns the report's bytes with all that it inherits from the tunnel.
func (t Tunnel) complete(r *pcep.Report) []byte {
	previous, samePath := t.Newest(), r.LSPID == 0
	for lspID, report := range t.Paths() {
		if lspID == r.LSPID || lspID == 0 {
			previous, samePath = report, true
		}
	}
	associations, bindings := inheritedAssociations(previous, r.Bytes, samePath), inheritedBindings(previous, r.Bytes)
	if associations == nil && bindings == nil {
		return r.Bytes
	}
	whole := make([]byte, 0, len(r.Bytes)+len(associations)+len(bindings))
	for class, object := range Objects(r.Bytes) {
		start := len(whole)
		if whole = append(whole, object...); isLSP(class, object) {
			whole = append(whole, bindings...)
			binary.BigEndian.PutUint16(whole[start+2:], uint16(len(whole)-start))
			whole = append(whole, associations...)
		}
	}
	return whole
}

func isLSP(class pcep.Class, object []byte) bool {
	return class == pcep.ClassLSP && object[1]>>4 == 1 && len(object) >= 8
}

// inheritedAssociations returns the ASSOCIATION objects of previous that report
// neither repeats nor withdraws. A new LSP-ID starts in no group
// (draft-ietf-pce-operational section 4), but cannot leave its SR Policy
// (RFC 9862 section 4.1).
func inheritedAssociations(previous, report []byte, samePath bool) (inherited []byte) {
	var mentioned map[groupKey]bool
	for class, object := range Objects(previous) {
		key, withdrawn, ok := groupKeyOf(class, object)
		if !ok || withdrawn || !samePath && !isPolicy(key.kind) {
			continue
		}
		if mentioned == nil {
			mentioned = map[groupKey]bool{}
			for class, object := range Objects(report) {
				if key, _, ok := groupKeyOf(class, object); ok {
					mentioned[key] = true
				}
			}
		}
		if !mentioned[key] && !mentioned[groupKey{kind: key.kind, id: allAssociations, source: key.source}] {
			inherited = append(inherited, object...)
		}
	}
	return inherited
}

// groupKey is the association parameters of RFC 8697 section 6.1.4.
type groupKey struct {
	kind, id                       uint16
	source, globalSource, extended string
}

// isPolicy is true of RFC 9862's association type, and of Cisco's and Juniper's earlier ones.
func isPolicy(kind uint16) bool {
	return kind == pcep.AssociationSRPolicy || kind == 20 || kind == 65505
}

func groupKeyOf(class pcep.Class, object []byte) (key groupKey, withdrawn, ok bool) {
	const sourceAt, tlvGlobalSource = 12, 30
	objectType := object[1] >> 4
	tlvsAt := sourceAt + 4
	if objectType == 2 {
		tlvsAt = sourceAt + 16
	}
	if class != pcep.ClassAssociation || objectType != 1 && objectType != 2 || len(object) < tlvsAt {
		return key, false, false
	}
	// An LSP is in one SR Policy at most, so the type alone identifies that group.
	if key.kind = binary.BigEndian.Uint16(object[8:]); !isPolicy(key.kind) {
		tlvs, _ := pcep.ParseTLVs(object[tlvsAt:])
		global, _ := tlvs.Get(tlvGlobalSource)
		extended, _ := tlvs.Get(pcep.TLVExtendedAssociationID)
		key.id, key.source = binary.BigEndian.Uint16(object[10:]), string(object[sourceAt:tlvsAt])
		key.globalSource, key.extended = string(global), string(extended)
	}
	return key, object[7]&associationRemoval != 0, true
}

// inheritedBindings returns the TE-PATH-BINDING TLVs of previous that report neither
// repeats nor withdraws. The vendors' earlier TLVs have no R flag, so a report
// withdraws one of those by leaving it out.
func inheritedBindings(previous, report []byte) (inherited []byte) {
	held := slices.DeleteFunc(bindingsOf(previous), func(b binding) bool { return b.withdrawn || b.value == "" })
	if len(held) == 0 {
		return nil
	}
	mentioned := bindingsOf(report)
	for _, b := range held[:min(len(held), maxInheritedBindings)] {
		if !slices.ContainsFunc(mentioned, func(m binding) bool { return m.value == b.value || m.withdrawn && m.value == "" }) {
			inherited = append(inherited, b.tlv...)
		}
	}
	return inherited
}

type binding struct {
	// tlv has the header and the padding. value is the label or the SID, whatever the binding type.
	tlv       []byte
	value     string
	withdrawn bool
}

func bindingsOf(report []byte) (bindings []binding) {
	for class, object := range Objects(report) {
		if !isLSP(class, object) {
			continue
		}
		for rest := object[8:]; len(rest) >= headerLen; {
			length := int(binary.BigEndian.Uint16(rest[2:]))
			padded := headerLen + (length+3)&^3
			if padded > len(rest) {
				break
			}
			if v := rest[headerLen:][:length]; pcep.TLVType(binary.BigEndian.Uint16(rest)) == pcep.TLVPathBinding && length >= 4 {
				value := v[4:min(length, 20)]
				if isLabel := v[0] <= 1; isLabel && len(value) >= 3 {
					value = []byte{value[0], value[1], value[2] & 0xf0}
				}
				bindings = append(bindings, binding{rest[:padded], string(value), v[1]&bindingRemoval != 0})
			}
			rest = rest[padded:]
		}
	}
	return bindings
}
