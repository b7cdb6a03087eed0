// Package textfile reads text as people really save it: with a byte-order
// mark, in UTF-16, with any line ending, and tables in the dialects of
// spreadsheets and Fortran.
//
// ReadFile gives a whole small file, Lines gives one line at a time, ReadTable
// gives a table of numbers, and Rows streams a large or mixed table.
package textfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// ReadFile returns the text of a file of at most limit bytes, as Decode does.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(raw)) > limit {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d bytes", path, limit)
	}
	return Decode(raw, path)
}

// Decode returns raw as UTF-8 with no byte-order mark and a line feed after
// every line. Errors refer to the text by name.
func Decode(raw []byte, name string) ([]byte, error) {
	text := make([]byte, 0, len(raw)+1)
	lines := NewLines(bytes.NewReader(raw), name)
	for lines.Next() {
		text = append(append(text, lines.Bytes()...), '\n')
	}
	return text, lines.Err()
}

// asUTF8 undoes UTF-16 and UTF-32, and passes anything else through.
func asUTF8(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(4) // a read error comes back with the next read
	if wide := wideEncoding(start); wide != nil {
		return wide.NewDecoder().Reader(buffered)
	}
	return buffered
}

// wideEncoding recognises an encoding by its mark, or by the zero bytes of ASCII text.
func wideEncoding(start []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	zerosAt := func(k int) bool {
		return len(start) == 4 && start[k] == 0 && start[k+2] == 0 && start[1-k] != 0 && start[3-k] != 0
	}
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case begins("\xff\xfe"), zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case begins("\xfe\xff"), zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromCodePage reads a line that is not UTF-8 as Windows-1252. Numbers and
// keys are ASCII, so a wrong guess can only garble a comment or a name.
func fromCodePage(line []byte) []byte {
	if utf8.Valid(line) {
		return line
	}
	decoded, _ := charmap.Windows1252.NewDecoder().Bytes(line) // every byte has a mapping
	return decoded
}
