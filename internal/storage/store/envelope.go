package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"

	"github.com/fxamacker/cbor/v2"
	"github.com/klauspost/compress/zstd"
)

// Every value is an envelope, whose first five bytes stay as they are in every format:
//
//	uint32 CRC-32C of the rest
//	uint8  format
//	uint8  compression: 0 none, 1 zstd
//	payload
const (
	format      = 1
	envelopeLen = 6

	plain      = 0
	compressed = 1

	// MaxValue keeps a transaction of one value within etcd's 1.5 MiB.
	MaxValue = 1 << 20
	// maxPayload bounds what a value may expand to.
	maxPayload = 64 << 20
	// minCompressible is the least payload that is worth compressing.
	minCompressible = 256
)

var (
	// ErrDamaged is a value that cannot be read back whole.
	ErrDamaged = errors.New("stored data is damaged")
	// ErrNewerFormat is an intact value of a later release. It must be left alone.
	ErrNewerFormat = errors.New("stored data has a newer format")
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	buffers    = sync.Pool{New: func() any { return new([]byte) }}
	// These constructors fail only on bad options.
	compressor, _ = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(false),
		zstd.WithWindowSize(1<<18))
	decompressor, _ = zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxPayload))
	encoding, _     = cbor.EncOptions{Sort: cbor.SortCoreDeterministic, Time: cbor.TimeRFC3339NanoUTC}.EncMode()
	decoding, _     = cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid, MaxArrayElements: 1 << 22, MaxMapPairs: 1 << 22}.DecMode()
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

func seal(payload []byte) []byte {
	var value []byte
	if len(payload) < minCompressible {
		value = append(make([]byte, envelopeLen, envelopeLen+len(payload)), payload...)
	} else {
		// A packed table keeps the value, so it gets no spare capacity.
		buffer := buffers.Get().(*[]byte)
		*buffer = compressor.EncodeAll(payload, append((*buffer)[:0], make([]byte, envelopeLen)...))
		value = bytes.Clone(*buffer)
		value[5] = compressed
		buffers.Put(buffer)
	}
	value[4] = format
	binary.BigEndian.PutUint32(value, crc32.Checksum(value[4:], castagnoli))
	return value
}

func checkEnvelope(value []byte) error {
	switch {
	case len(value) < envelopeLen || binary.BigEndian.Uint32(value) != crc32.Checksum(value[4:], castagnoli):
		return damaged("wrong checksum")
	case value[4] > format:
		return fmt.Errorf("%w: %d, and this release reads up to %d", ErrNewerFormat, value[4], format)
	}
	return nil
}

// unseal checks an envelope and returns its payload, which aliases value or, if
// compressed, *buffer.
func unseal(value []byte, buffer *[]byte) ([]byte, error) {
	if err := checkEnvelope(value); err != nil {
		return nil, err
	}
	if value[5] == plain {
		return value[envelopeLen:], nil
	}
	payload, err := decompressor.DecodeAll(value[envelopeLen:], (*buffer)[:0])
	if err != nil {
		return nil, damaged("%v", err)
	}
	*buffer = payload
	return payload, nil
}

// Encode returns a record as CBOR in an envelope; equal records give equal bytes.
// Records are plain data, so failing to encode one is a bug, and panics.
func Encode(record any) []byte {
	payload, err := encoding.Marshal(record)
	if err != nil {
		panic(err)
	}
	return seal(payload)
}

// Decode reads what Encode wrote. It passes over fields that it does not know.
func Decode[T any](value []byte) (T, error) {
	var record, none T
	payload, err := unseal(value, new([]byte))
	if err != nil {
		return none, err
	}
	if err := decoding.Unmarshal(payload, &record); err != nil {
		return none, damaged("%v", err)
	}
	return record, nil
}
