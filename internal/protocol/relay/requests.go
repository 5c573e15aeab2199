package relay

import (
	"bytes"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The most that a router's unanswered path computation requests may come to.
const (
	maxRequests     = 4096
	maxRequestBytes = 1 << 20
)

// requests is the router's PCReqs that no PCE has answered yet. Each new PCE
// session gets them again, so the router has one answer to each, from whichever
// session gives it first.
type requests struct {
	messages []*pcreq
	byID     map[uint32]*pcreq
	bytes    int
}

type pcreq struct {
	frame      []byte
	unanswered int
}

// requestIDs returns the Request-IDs of a message's RP objects.
func requestIDs(msg pcep.Message) (ids []uint32) {
	for _, o := range msg.Objects {
		if rp, ok := o.Body.(*pcep.RP); ok {
			ids = append(ids, rp.RequestID)
		}
	}
	return ids
}

// add reports whether there was room. A request takes the place of an earlier one with its ID.
func (r *requests) add(frame pcep.Frame, ids []uint32) bool {
	r.remove(ids)
	if len(r.byID)+len(ids) > maxRequests || r.bytes+len(frame) > maxRequestBytes {
		return false
	}
	if r.byID == nil {
		r.byID = map[uint32]*pcreq{}
	}
	message := &pcreq{frame: bytes.Clone(frame)}
	for _, id := range ids {
		if r.byID[id] == nil {
			r.byID[id] = message
			message.unanswered++
		}
	}
	r.messages, r.bytes = append(r.messages, message), r.bytes+len(frame)
	return true
}

// remove forgets requests that were answered, refused or cancelled.
func (r *requests) remove(ids []uint32) {
	for _, id := range ids {
		message := r.byID[id]
		if message == nil {
			continue
		}
		delete(r.byID, id)
		if message.unanswered--; message.unanswered == 0 {
			i := slices.Index(r.messages, message)
			r.messages, r.bytes = slices.Delete(r.messages, i, i+1), r.bytes-len(message.frame)
		}
	}
}

// unanswered returns the PCReqs, each without those of its requests that are settled.
func (r *requests) unanswered() (frames []byte) {
	const requestIDAt = headerLen + 4 // in an RP object, and the first in an SVEC
	for _, message := range r.messages {
		var body []byte
		keep := true
		for _, object := range lspdb.Objects(message.frame[headerLen:]) {
			if is(object, pcep.ClassRP) {
				keep = r.byID[be.Uint32(object[requestIDAt:])] == message
			}
			if is(object, pcep.ClassSVEC) { // a PCE would wait for the requests that it lists (RFC 5440 section 7.13.3)
				svec := slices.Clone(object[:requestIDAt])
				for id := range slices.Chunk(object[requestIDAt:], 4) {
					if r.byID[be.Uint32(id)] != nil {
						svec = append(svec, id...)
					}
				}
				be.PutUint16(svec[2:], uint16(len(svec)))
				if object = svec; len(svec) == requestIDAt {
					continue
				}
			}
			if keep {
				body = append(body, object...)
			}
		}
		frames = appendFrame(frames, pcep.MsgPCReq, body)
	}
	return frames
}
