package session

import (
	"encoding/binary"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// input cuts a byte stream into messages. It copies only those that span two reads.
type input struct {
	// kept is our copy of earlier bytes. borrowed follows it, and is the caller's buffer.
	kept, borrowed []byte
}

func (in *input) add(data []byte) {
	in.keep()
	in.borrowed = data
}

// keep gives back the caller's buffer.
func (in *input) keep() {
	if len(in.kept) == 0 {
		in.kept = nil
	}
	in.kept, in.borrowed = append(in.kept, in.borrowed...), nil
}

// next returns the next message, or nil if that is not whole yet.
func (in *input) next() (frame pcep.Frame, err error) {
	const headerLen = 4
	if len(in.kept) == 0 {
		frame, in.borrowed, err = pcep.Cut(in.borrowed)
		return frame, err
	}
	if in.fill(headerLen); len(in.kept) >= headerLen {
		in.fill(int(binary.BigEndian.Uint16(in.kept[2:])))
	}
	frame, in.kept, err = pcep.Cut(in.kept)
	return frame, err
}

// fill moves bytes to kept until it has a length, or there are no more.
func (in *input) fill(length int) {
	n := min(max(length-len(in.kept), 0), len(in.borrowed))
	in.kept, in.borrowed = append(in.kept, in.borrowed[:n]...), in.borrowed[n:]
}
