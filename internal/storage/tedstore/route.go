package tedstore

// In a feed's table a record's key is an NLRI as it was sent. Its value is one
// of these bytes, and then the TLVs of the BGP-LS attribute that the TED uses.
const (
	announced = "\x00"
	withdrawn = "\x01"
)

// Announced returns the value of an NLRI that is announced.
func Announced(attribute []byte) string { return announced + string(attribute) }

// Withdrawn returns the value that a node leaves when it is withdrawn. It shows that the IGP once had the node.
func Withdrawn(value string) string { return withdrawn + value[1:] }

// ParseRoute splits a record's value, which is never empty.
func ParseRoute(value string) (attribute string, isWithdrawn bool) {
	return value[1:], value[:1] != announced
}

// IsAnnounced reports whether a value, which may be empty, is that of an announced NLRI.
func IsAnnounced(value string) bool { return value != "" && value[:1] == announced }
