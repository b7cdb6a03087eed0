package textfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseNumber reads a finite number, also as Fortran writes it (1.0D-3,
// 1.0-103), with a decimal comma, or with a typographic minus sign.
func ParseNumber(field string) (float64, error) {
	if value, ok := parseDecimal(field); ok {
		return value, nil
	}
	value, err := parseFloat(field)
	switch {
	case field == "":
		return 0, errors.New("the value is missing")
	case errors.Is(err, strconv.ErrSyntax):
		return 0, fmt.Errorf("%.40q is not a number%s", field, syntaxHint(field))
	case math.IsNaN(value) || math.IsInf(value, 0):
		return 0, fmt.Errorf("%.40q is not a finite number", field)
	}
	return value, nil
}

func syntaxHint(field string) string {
	switch {
	case strings.Trim(field, "*") == "":
		return " (Fortran writes asterisks when a value does not fit its format)"
	case strings.Trim(field, "0123456789+-.,' ") == "" && strings.ContainsAny(field, ",' "):
		return " (remove any thousands separators)"
	}
	return ""
}

// isNumber also accepts NaN and infinities: a row that holds them is a bad row, not a title.
func isNumber(field string) bool {
	_, err := parseFloat(field)
	return !errors.Is(err, strconv.ErrSyntax)
}

func parseFloat(field string) (float64, error) {
	var buffer [48]byte
	plain := buffer[:0]
	hasPoint := false
	for i := 0; i < len(field); i++ {
		c := field[i]
		if !isDigit(c) {
			switch c {
			case '.', ',':
				c, hasPoint = '.', true
			case 'd', 'D':
				c = 'e'
			case '+', '-':
				// Fortran drops the E from an exponent of three digits.
				if hasPoint && isDigit(field[i-1]) && len(field)-i == len("-100") {
					plain = append(plain, 'e')
				}
			case '_', 'x', 'X': // Go's own syntax, which no table uses
				return 0, strconv.ErrSyntax
			}
		}
		plain = append(plain, c)
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	if err != nil && strings.Contains(field, "−") {
		return parseFloat(strings.ReplaceAll(field, "−", "-"))
	}
	return value, err
}

func isDigit(c byte) bool { return c-'0' < 10 }

// decimalMarks notices a table whose points and commas cannot all be decimal marks.
type decimalMarks struct{ point, comma markUse }

type markUse struct {
	example string
	line    int
	certain bool // some number with this mark cannot be a whole number with a thousands separator
}

func (u *markUse) note(field string, mark byte, line int) {
	if u.certain {
		return
	}
	at := strings.IndexByte(field, mark)
	if at < 0 {
		return
	}
	if u.line == 0 {
		u.example, u.line = strings.Clone(field), line
	}
	whole, fraction := strings.TrimLeft(field[:at], "+-−"), field[at+1:]
	u.certain = len(whole) == 0 || len(whole) > 3 || whole[0] == '0' ||
		len(fraction) != 3 || strings.Trim(fraction, "0123456789") != ""
}

// note records the mark in a number, and fails once both kinds have appeared.
func (m *decimalMarks) note(field string, line int) error {
	m.point.note(field, '.', line)
	m.comma.note(field, ',', line)
	if m.point.line > 0 && m.comma.line > 0 {
		return fmt.Errorf("%q on line %d has a point and %q on line %d a comma; use one decimal mark and no thousands separators",
			m.point.example, m.point.line, m.comma.example, m.comma.line)
	}
	return nil
}

// doubtful returns a number whose mark may separate thousands, if nothing in
// the table settled that. Points are in doubt only between semicolons.
func (m *decimalMarks) doubtful(semicolons bool) (markUse, bool) {
	if m.comma.line > 0 {
		return m.comma, !m.comma.certain
	}
	return m.point, semicolons && m.point.line > 0 && !m.point.certain
}
