// Package textfile decodes text files as editors and spreadsheets save them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrCodePage marks text in a legacy code page, which no file names and so cannot be decoded for sure.
var ErrCodePage = errors.New("it is not UTF-8 or UTF-16: save the file as UTF-8")

var errNotText = errors.New("it is not a text file: save it as plain text in UTF-8")

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns the text of a file in UTF-8, UTF-16 or UTF-32, without
// byte-order mark or DOS end-of-file mark, and with "\n" for every line end.
//
// With an error that wraps [ErrCodePage] it still returns the text, with the
// doubtful bytes as they were, for a caller that may have no need of them.
func Decode(data []byte) (string, error) {
	if wide, name := wideEncoding(data); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(data)
		if at := bytes.IndexRune(decoded, utf8.RuneError); err != nil || at >= 0 {
			return "", fmt.Errorf("line %d: the %s text is damaged or cut short", 1+bytes.Count(decoded[:max(at, 0)], []byte("\n")), name)
		}
		data = decoded
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errNotText
	}
	text := lineEnds.Replace(strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x1a"))
	number := 0
	for line := range strings.Lines(text) {
		number++
		if !utf8.ValidString(line) {
			return text, fmt.Errorf("line %d: %w", number, ErrCodePage)
		}
	}
	return text, nil
}

func wideEncoding(data []byte) (encoding.Encoding, string) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero half of its spaces and punctuation.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	unmarked := len(data)%2 == 0 && !starts("\xfe\xff") && zeros[0]+zeros[1] > len(data)/8
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32"
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32"
	case starts("\xff\xfe"), unmarked && zeros[1] > 4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case starts("\xfe\xff"), unmarked && zeros[0] > 4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	}
	return nil, ""
}
