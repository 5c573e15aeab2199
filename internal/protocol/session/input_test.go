package session

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// The reader overwrites its buffer after each read, and at times takes no message from it.
func TestMessagesAreWholeHoweverTheStreamIsCut(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		var want, got [][]byte
		for i := range 30 {
			body := bytes.Repeat([]byte{byte(i)}, 4*random.IntN(10))
			want = append(want, append([]byte{1 << 5, 10, 0, byte(4 + len(body))}, body...))
		}
		var in input
		for stream := slices.Concat(want...); len(stream) > 0; {
			read := bytes.Clone(stream[:min(len(stream), 1+random.IntN(1+int(seed)))])
			stream = stream[len(read):]
			for in.add(read); len(stream) == 0 || random.IntN(8) > 0; {
				frame, err := in.next()
				if err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				} else if frame == nil {
					break
				}
				got = append(got, bytes.Clone(frame))
			}
			in.keep()
			clear(read)
		}
		if !slices.EqualFunc(got, want, bytes.Equal) || in.kept != nil {
			t.Fatalf("seed %d: got %x and kept %x, want %x", seed, got, in.kept, want)
		}
	}
}
