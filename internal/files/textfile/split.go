package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// blanks as a separator means any run of spaces and tabs.
const blanks = ' '

// commentText returns what follows the marker of a comment line.
func commentText(line string) (text string, isComment bool) {
	// A spreadsheet quotes a comment that holds its separator.
	line = strings.TrimPrefix(strings.TrimSpace(line), `"`)
	if line == "" || strings.IndexByte("#%!", line[0]) < 0 && !strings.HasPrefix(line, "//") {
		return "", false
	}
	if failedCellPattern.MatchString(line) {
		return "", false
	}
	return strings.TrimSpace(strings.TrimLeft(line, "#%!/")), true
}

// failedCellPattern matches a row that begins with a spreadsheet's error, in
// any language, such as #N/A or #WERT!. It must not vanish as a comment.
var failedCellPattern = regexp.MustCompile(`^#(N/A|NV|DIV/0!?|VALUE|REF|[¡¿]?\p{Lu}+[!?])"?(\s*$|\s*[,;\t]|\s+[-+.\d])`)

// withoutRemark cuts off a comment at the end of a line. Among cells it must
// follow a number, since a name such as "Star #3" may hold the marker.
func withoutRemark(line string, amongCells bool) string {
	if strings.IndexByte(line, '#') < 0 && strings.IndexByte(line, '!') < 0 {
		return line
	}
	quoted, afterNumber := false, false
	for i := 1; i < len(line); i++ {
		before := line[i-1]
		quoted = quoted != (before == '"')
		if before != ' ' {
			afterNumber = isDigit(before) || before == '.'
		}
		if !quoted && (line[i] == '#' || line[i] == '!') && isBlank(before) && (afterNumber || !amongCells) {
			return line[:i]
		}
	}
	return line
}

// endsInQuote reports whether the last field of a line opens a quote and does not close it.
func endsInQuote(line string) bool {
	if strings.IndexByte(line, '"') < 0 {
		return false
	}
	quoted := false
	for i := range len(line) {
		// A quote within a word, as in 3.5", opens nothing.
		if line[i] == '"' && (quoted || i == 0 || strings.IndexByte(",;\t\"", line[i-1]) >= 0) {
			quoted = !quoted
		}
	}
	return quoted
}

// plainSpaces replaces the no-break and thin spaces of pasted text.
func plainSpaces(line string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\u200b':
			return -1
		case r == '（' || r == '）': // around a unit, from an East Asian keyboard
			return r - '（' + '('
		case r != '\t' && unicode.IsSpace(r):
			return ' '
		}
		return r
	}, line)
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// separatorOf tells what stands between the values of a line.
func separatorOf(line string) byte {
	if strings.IndexByte(line, '"') >= 0 {
		var unquoted strings.Builder
		parts := strings.Split(line, `"`)
		for i, part := range parts {
			if i%2 == 0 || i == len(parts)-1 { // a lone quote encloses nothing
				unquoted.WriteString(part + "q")
			}
		}
		line = unquoted.String()
	}
	switch {
	case strings.IndexByte(line, ';') >= 0:
		return ';'
	case strings.IndexByte(line, '|') >= 0:
		return '|'
	case strings.IndexByte(line, ',') >= 0 && !hasDecimalCommas(line):
		return ','
	}
	return blanks
}

// hasDecimalCommas reports whether blanks separate the values and each comma
// lies within a number, as in "0,5 1,25".
func hasDecimalCommas(line string) bool {
	words := 0
	for word := range strings.FieldsSeq(line) {
		if at := strings.IndexByte(word, ','); at >= 0 {
			if at == len(word)-1 || !isDigit(word[at+1]) || strings.Count(word, ",") > 1 || !isNumber(word) {
				return false
			}
		}
		words++
	}
	return words > 1
}

// split appends the fields of a line to fields, without quotes, padding and
// empty fields at the end.
func split(fields []string, line string, separator byte) []string {
	if separator == blanks {
		line = strings.ReplaceAll(line, "\t", " ")
	}
	for {
		for line != "" && isBlank(line[0]) && (separator != '\t' || line[0] == ' ') {
			line = line[1:]
		}
		if line == "" {
			break
		}
		end := fieldEnd(line, separator)
		field := line[:end]
		for field != "" && isBlank(field[len(field)-1]) {
			field = field[:len(field)-1]
		}
		if last := len(field) - 1; last > 0 && field[0] == '"' && field[last] == '"' {
			field = strings.TrimSpace(field[1:last])
		}
		fields = append(fields, field)
		line = line[min(end+1, len(line)):]
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// fieldEnd returns the length of the first field.
func fieldEnd(line string, separator byte) int {
	end := 0
	for end < len(line) && line[end] == '"' { // a doubled quote goes round again
		closing := strings.IndexByte(line[end+1:], '"')
		if closing < 0 {
			break
		}
		end += closing + 2
	}
	if next := strings.IndexByte(line[end:], separator); next >= 0 {
		return end + next
	}
	return len(line)
}

// splitListDirected splits at commas and blanks alike, as Fortran does. It
// fails unless every field is a number.
func splitListDirected(line string) ([]string, bool) {
	var fields []string
	for _, cell := range split(nil, line, ',') {
		if cell == "" {
			return nil, false
		}
		fields = append(fields, strings.Fields(cell)...)
	}
	return fields, !slices.ContainsFunc(fields, func(field string) bool { return !isNumber(field) })
}
