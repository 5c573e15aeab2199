package pcep

import "cmp"

// LabelCodePoints numbers what draft-palle-pce-controller-labeldb-sync-00 leaves
// open. Both ends must agree. A field that is zero has its default, from the
// experimental ranges of RFC 8356 and RFC 9756.
type LabelCodePoints struct {
	// Message is PCLabelUpd, 252 by default.
	Message MessageType `json:"message,omitempty"`
	// LabelClass and FECClass default to 248 and 249.
	LabelClass Class `json:"labelClass,omitempty"`
	FECClass   Class `json:"fecClass,omitempty"`
	// CapabilityTLV and VersionTLV default to 65520 and 65521.
	CapabilityTLV TLVType `json:"capabilityTLV,omitempty"`
	VersionTLV    TLVType `json:"versionTLV,omitempty"`
	// ErrorType defaults to 252.
	ErrorType uint8 `json:"errorType,omitempty"`
}

// WithDefaults returns c with no field zero.
func (c LabelCodePoints) WithDefaults() LabelCodePoints {
	return LabelCodePoints{
		Message: cmp.Or(c.Message, 252), LabelClass: cmp.Or(c.LabelClass, 248), FECClass: cmp.Or(c.FECClass, 249),
		CapabilityTLV: cmp.Or(c.CapabilityTLV, 65520), VersionTLV: cmp.Or(c.VersionTLV, 65521), ErrorType: cmp.Or(c.ErrorType, 252),
	}
}
