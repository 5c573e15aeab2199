package topofile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/pce-operator/pce-operator/internal/tools/textfile"
)

// guessedEncoding is what Excel saves on Windows in western Europe and the Americas.
const guessedEncoding = "windows-1252"

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding=["']([\w-]+)["']`)

// decode reads Unicode. Lines that are not are read in the code page that the
// user or the file names, or else in guessedEncoding, with a warning.
func (n *network) decode(data []byte, name string) (string, error) {
	if _, err := htmlindex.Get(name); name != "" && err != nil {
		return "", fmt.Errorf("--encoding %q is unknown; examples are windows-1250, windows-1251, shift_jis and gbk", name)
	}
	text, err := textfile.Decode(data)
	if err == nil {
		return text, nil
	}
	if declared := xmlEncoding.FindSubmatch(data); name == "" && declared != nil && !bytes.EqualFold(declared[1], []byte("utf-8")) {
		name = string(declared[1])
	}
	guessed := name == ""
	if guessed {
		name = guessedEncoding
	}
	codePage, err := htmlindex.Get(name)
	if err != nil {
		return "", n.at(1).errorf("the encoding %q is unknown: save the file as UTF-8", name)
	}
	var converted []byte
	number := 0
	for line := range bytes.Lines(data) {
		if number++; !guessed {
			line, _ = codePage.NewDecoder().Bytes(line)
		} else if !utf8.Valid(line) {
			line = repair(line)
			n.warn(n.at(number), "encoding", "not UTF-8, so read as %s: %.60q; if that looks wrong, give --encoding", name, bytes.TrimSpace(line))
		}
		converted = append(converted, line...)
	}
	text, err = textfile.Decode(converted)
	if failure, ok := errors.AsType[*textfile.EncodingError](err); ok {
		return "", n.at(failure.Line).errorf("not text, and not an .xlsx workbook")
	}
	return text, err
}

// repair reads only the bytes that are not UTF-8 as guessedEncoding, since a file may have been edited in both.
func repair(line []byte) (text []byte) {
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		text, line = utf8.AppendRune(text, r), line[size:]
	}
	return text
}
