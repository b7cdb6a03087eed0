package textfile

import (
	"slices"
	"strings"
	"unicode"
)

// A Heading is a line of words above a table: a title, a comment or the header.
type Heading struct {
	Line    int
	Text    string // without the comment marker
	Comment bool
}

// Labels reads the line as a header, with one label for each column. A unit
// in brackets stays with its name, and an introduction such as "columns:" goes.
func (h Heading) Labels() []string {
	text := strings.Trim(withoutRemark(h.Text, false), "|")
	if introduction, rest, found := strings.Cut(text, ": "); found && !strings.ContainsAny(introduction, ",;\t0123456789") &&
		!strings.HasSuffix(introduction, "Unnamed") { // which is pandas' label for a former index
		text = rest
	}
	separator := separatorOf(text)
	if separator != blanks {
		return split(nil, text, separator)
	}
	var labels []string
	depth := 0
	for _, word := range split(nil, text, blanks) {
		if len(labels) > 0 && len(labels[len(labels)-1]) < maxLabelBytes && (depth > 0 || strings.IndexAny(word, "[(/") == 0 || strings.HasSuffix(labels[len(labels)-1], " /")) {
			labels[len(labels)-1] += " " + word
		} else {
			labels = append(labels, word)
		}
		depth += strings.Count(word, "[") + strings.Count(word, "(") - strings.Count(word, "]") - strings.Count(word, ")")
	}
	return labels
}

const maxLabelBytes = 200

// LabelsFor returns the labels, split at tabs alone if that is what makes
// them fit a table of the given width.
func (h Heading) LabelsFor(width int) []string {
	labels := h.Labels()
	if len(labels) == width {
		return labels
	}
	tabbed := split(nil, h.Text, '\t')
	if len(tabbed) != width {
		tabbed = slices.DeleteFunc(tabbed, func(label string) bool { return label == "" })
	}
	if len(tabbed) == width && width > 1 {
		return tabbed
	}
	return labels
}

// ColumnName reduces a label to lower-case letters and digits, without its
// unit or column number: "V_x [km/s]" and "5:vx" both give "vx".
func ColumnName(label string) string {
	if number, name, found := strings.Cut(label, ":"); found && isNumber(number) {
		label = name
	}
	label = label[:unitStart(label)]
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, label)
}

// ColumnUnit returns what follows a label's name in brackets or after a slash, or "".
func ColumnUnit(label string) string {
	return strings.Trim(label[unitStart(label):], "[(/)] ")
}

// unitStart returns where a label's unit begins, or else its length.
func unitStart(label string) int {
	for at := 1; at < len(label); at++ {
		// An index, as in pos[0], is part of the name.
		isIndex := at+2 < len(label) && isDigit(label[at+1]) && strings.IndexByte("])", label[at+2]) >= 0
		if strings.IndexByte("[(/", label[at]) >= 0 && !isIndex {
			return at
		}
	}
	return len(label)
}
