package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLineBytes is the limit on the length of a line.
const MaxLineBytes = 1 << 20

// Lines reads text line by line, whatever its encoding and line endings.
type Lines struct {
	name    string
	scanner *bufio.Scanner
	line    []byte
	number  int
	err     error
}

// NewLines reads from r. Errors refer to the text by name.
func NewLines(r io.Reader, name string) *Lines {
	scanner := bufio.NewScanner(asUTF8(r))
	scanner.Buffer(make([]byte, 1<<16), MaxLineBytes+len("\r\r\n"))
	scanner.Split(splitLine)
	return &Lines{name: name, scanner: scanner}
}

// splitLine ends a line at LF, CRLF, a lone CR, or the CR CR LF that Python's
// csv module writes on Windows.
func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := indexLineEnd(data)
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0:
		return 0, nil, nil
	}
	rest := data[end:]
	for _, ending := range [...]string{"\n", "\r\n", "\r\r\n"} {
		if len(rest) >= len(ending) && string(rest[:len(ending)]) == ending {
			return end + len(ending), data[:end], nil
		}
	}
	if len(rest) < len("\r\r\n") && !atEOF {
		return 0, nil, nil
	}
	return end + 1, data[:end], nil
}

// indexLineEnd searches in short windows, so that a file without line feeds
// is not scanned to the end of the buffer for every line.
func indexLineEnd(data []byte) int {
	const window = 256
	for start := 0; start < len(data); start += window {
		part := data[start:min(start+window, len(data))]
		feed := bytes.IndexByte(part, '\n')
		if feed >= 0 {
			part = part[:feed]
		}
		if carriage := bytes.IndexByte(part, '\r'); carriage >= 0 {
			return start + carriage
		}
		if feed >= 0 {
			return start + feed
		}
	}
	return -1
}

// Next moves to the next line. It returns false at the end and after an error.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	more := l.scanner.Scan()
	if more || l.scanner.Err() != nil {
		l.number++
	}
	line := l.scanner.Bytes()
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong) || len(line) > MaxLineBytes:
		l.err = l.Errorf("the line is longer than the limit of %d bytes", MaxLineBytes)
	case err != nil:
		l.err = fmt.Errorf("%s: %w", l.name, err)
	case more && bytes.IndexByte(line, 0) >= 0:
		l.err = l.Errorf("a zero byte; this is not a text file, or it is damaged")
	case more:
		// Joined files have marks on later lines too, and DOS ends a file with Ctrl-Z.
		line = bytes.TrimSuffix(bytes.TrimPrefix(line, []byte(byteOrderMark)), []byte("\x1a"))
		l.line = fromCodePage(line)
		return true
	}
	return false
}

// Bytes returns the line as UTF-8, without its ending. It is valid until Next.
func (l *Lines) Bytes() []byte { return l.line }

// Text returns a copy of the line.
func (l *Lines) Text() string { return string(l.line) }

// Number returns the line's number, counted from 1.
func (l *Lines) Number() int { return l.number }

// Err returns the error that stopped Next, if any.
func (l *Lines) Err() error { return l.err }

// Errorf returns an error that names the file and the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return errorAt(l.name, l.number, format, args...)
}

func errorAt(name string, line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", name, line, fmt.Errorf(format, args...))
}
