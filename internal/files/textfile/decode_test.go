package textfile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func encodings() map[string]encoding.Encoding {
	return map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":      charmap.Windows1252,
	}
}

func TestEncodingsAndLineEndings(t *testing.T) {
	clean := "# Hénon units\n\nn = 3\n" + strings.Repeat("x", 255) + "\nend\n"
	for name, code := range encodings() {
		for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			raw, _ := code.NewEncoder().Bytes([]byte(strings.ReplaceAll(clean, "\n", ending)))
			if text, err := Decode(raw, "a"); err != nil || string(text) != clean {
				t.Errorf("%s, %q: got %q, %v", name, ending, text, err)
			}
			// An ending may straddle two reads.
			lines := NewLines(iotest.OneByteReader(bytes.NewReader(raw)), "a")
			count := 0
			for lines.Next() {
				count++
			}
			if count != 5 {
				t.Errorf("%s, %q: got %d lines byte by byte", name, ending, count)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	longest := strings.Repeat("x", MaxLineBytes)
	if _, err := Decode([]byte(longest+"\r\n"), "a"); err != nil {
		t.Error(err)
	}
	for _, text := range []string{"\n" + longest + "x\n", "\n" + longest + longest} {
		_, err := Decode([]byte(text), "a")
		expectError(t, err, "a:2: the line is longer")
	}
	_, err := Decode([]byte("first\nsecond\x00"), "a")
	expectError(t, err, "a:2: a zero byte")

	path := filepath.Join(t.TempDir(), "a.toml")
	if err := os.WriteFile(path, []byte("n = 3"), 0o600); err != nil {
		t.Fatal(err)
	}
	if text, err := ReadFile(path, 5); err != nil || string(text) != "n = 3\n" {
		t.Errorf("got %q, %v", text, err)
	}
	_, err = ReadFile(path, 4)
	expectError(t, err, "larger than the limit")
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func FuzzText(f *testing.F) {
	for _, code := range encodings() {
		raw, _ := code.NewEncoder().Bytes([]byte("Título\r\na;b\r\n1,5;2D3\r\n"))
		f.Add(raw)
	}
	for _, text := range dialects() {
		f.Add([]byte(text))
	}
	f.Add([]byte("-12.5D-3"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		agreesWithStrconv(t, string(raw))
		if text, err := Decode(raw, "a"); err == nil && (!utf8.Valid(text) || bytes.ContainsRune(text, '\r')) {
			t.Errorf("decoded to %q", text)
		}
		if table, err := ParseTable(bytes.NewReader(raw), "a"); err == nil {
			if j := table.Index("a"); j >= 0 && len(table.Columns[j]) != len(table.Lines) {
				t.Error("the table is ragged")
			}
		}
	})
}
