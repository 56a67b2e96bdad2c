package textfile

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"
)

// Open is [Decode] for a file that may be too large to hold twice. A file that
// begins as plain UTF-8 is not copied, so its lines may end in "\r\n", and the
// caller must pass what it keeps of them to [Check].
func Open(file *io.SectionReader) (*io.SectionReader, error) {
	const mark, looked = "\uFEFF", 1 << 16
	head := make([]byte, min(looked, file.Size()))
	if _, err := io.ReadFull(io.NewSectionReader(file, 0, file.Size()), head); err != nil {
		return nil, err
	}
	head = head[:bytes.LastIndexByte(head, '\n')+1]
	unmarked := bytes.TrimPrefix(head, []byte(mark))
	if text, err := Decode(head); err == nil && text != "" && file.Size() > looked && text == strings.ReplaceAll(string(unmarked), "\r\n", "\n") {
		skipped := int64(len(head) - len(unmarked))
		return io.NewSectionReader(file, skipped, file.Size()-skipped), nil
	}
	data, err := io.ReadAll(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return nil, err
	}
	text, err := Decode(data)
	return io.NewSectionReader(strings.NewReader(text), 0, int64(len(text))), err
}

// Check returns the error that [Decode] has for a piece of text, if any.
func Check(text string) error {
	switch {
	case strings.IndexByte(text, 0) >= 0:
		return errNotText
	case !utf8.ValidString(text):
		return ErrCodePage
	}
	return nil
}
