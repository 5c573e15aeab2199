// Package textfile reads text as people save it.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// ReadBytes returns a file's contents, unless it has more than limit bytes.
func ReadBytes(path string, stdin io.Reader, limit int64) ([]byte, error) {
	source := stdin
	if path != Stdin {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		source = file
	}
	data, err := io.ReadAll(io.LimitReader(source, limit+1))
	if err == nil && int64(len(data)) > limit {
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB", Name(path), limit>>20)
	}
	return data, err
}

// Name returns what messages call a path.
func Name(path string) string {
	if path == Stdin {
		return "stdin"
	}
	return path
}

// EncodingError is a line that is not Unicode text.
type EncodingError struct{ Line int }

func (*EncodingError) Error() string {
	return "unknown text encoding: save the file as UTF-8"
}

// Decode returns UTF-8, UTF-16 or UTF-32 as UTF-8 with Unix line ends.
func Decode(data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		// These decoders replace what is invalid, and never fail.
		data, _ = wide.NewDecoder().Bytes(data)
	}
	// A file made by joining others has their byte-order marks at the starts of lines.
	text := strings.NewReplacer("\r\n\ufeff", "\n", "\n\ufeff", "\n", "\r\n", "\n", "\r", "\n").Replace(string(data))
	number := 0
	for line := range strings.Lines(text) {
		if number++; !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			return "", &EncodingError{number}
		}
	}
	return strings.TrimPrefix(text, "\ufeff"), nil
}

// wideEncoding goes by the byte-order mark, or else by the zero bytes of two ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 4:
		return nil
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
