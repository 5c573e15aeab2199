package relay

import "math"

// srpIDCount is how many SRP-IDs there are: 0 and 0xFFFFFFFF are reserved (RFC 8231 section 7.2).
const srpIDCount = math.MaxUint32 - 1

// srpIDs translates between the PCE's SRP-IDs, which count anew in each of its
// sessions, and the router's, which must keep rising through all of them. The
// router's are the PCE's plus an offset.
type srpIDs struct {
	offset uint64
	// highest is the highest ID that the current PCE session has sent to the router.
	highest uint32
}

// nextSession moves the offset past every ID that the router has been sent.
func (s *srpIDs) nextSession() {
	*s = srpIDs{offset: (s.offset + uint64(s.highest)) % srpIDCount}
}

func (s *srpIDs) toRouter(id uint32) uint32 {
	if id == 0 || id > srpIDCount {
		return id
	}
	s.highest = max(s.highest, id)
	return uint32((uint64(id)-1+s.offset)%srpIDCount + 1)
}

// toPCE returns 0, which means unsolicited, for the answer to an earlier session's request.
func (s *srpIDs) toPCE(id uint32) uint32 {
	if id == 0 || id > srpIDCount {
		return 0
	}
	if id = uint32((uint64(id)-1+srpIDCount-s.offset)%srpIDCount + 1); id > s.highest {
		return 0
	}
	return id
}
