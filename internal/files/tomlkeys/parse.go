package tomlkeys

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"sort"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

func (d *Document) parse(text []byte) error {
	if line := tooDeep(text); line > 0 {
		return fmt.Errorf("%s, line %d: brackets nest deeper than the limit of %d", d.name, line, MaxNesting)
	}
	if err := d.indexLines(text); err != nil {
		return err
	}
	d.root = map[string]any{}
	err := toml.Unmarshal(text, &d.root)
	if err == nil {
		return nil
	}
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		row, _ := syntax.Position()
		line := lineOf(text, row)
		// The parser names the first byte of a longer character as if it were the whole.
		problem = regexp.MustCompile(` U\+00[C-F][0-9A-F] '.'`).ReplaceAllString(problem, "")
		return fmt.Errorf("%s, line %d: %s, in %.80q%s", d.name, row, problem, line, syntaxAdvice(line))
	}
	return fmt.Errorf("%s: %s", d.name, problem)
}

func lineOf(text []byte, row int) string {
	for line := range bytes.Lines(text) {
		if row--; row == 0 {
			return string(bytes.TrimSpace(line))
		}
	}
	return ""
}

// syntaxAdvice recognises the slips of word processors, Fortran and Windows.
func syntaxAdvice(line string) string {
	for _, slip := range [][2]string{
		{`[“”‘’]`, `use straight quotes (")`},
		{`[−–]`, "use a plain minus sign (-)"},
		{`\x{a0}`, "the line has a no-break space; type a plain one"},
		{`=\s*"[^"]*\\`, "put a path with backslashes in single quotes"},
		{`=\s*[-+]?\d+,\d`, "use a decimal point"},
		{`=\s*[-+]?[\d.]+[dD][-+]?\d`, "write the exponent with e"},
		{`[=\[,]\s*[-+]?(\.\d|\d+\.(\D|$))`, "a decimal point needs a digit on each side"},
		{`=\s*(True|TRUE|False|FALSE)\b`, "write true and false in lower case"},
		{`=\s*[A-Za-z]`, "put text in quotes"},
		{`^[\w.]+\s*:`, "write key = value"},
	} {
		if regexp.MustCompile(slip[0]).MatchString(line) {
			return "; " + slip[1]
		}
	}
	return ""
}

// tooDeep returns the line on which brackets pass MaxNesting, or 0. It runs
// before the parser, which recurses.
func tooDeep(text []byte) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '[', '{':
			if depth++; depth > MaxNesting {
				return 1 + bytes.Count(text[:i], []byte("\n"))
			}
		case ']', '}':
			depth = max(0, depth-1)
		case '#':
			for i < len(text) && text[i] != '\n' {
				i++
			}
		case '"', '\'':
			i = endOfString(text, i)
		}
	}
	return 0
}

// endOfString returns the index of the last byte of the string that opens at i.
func endOfString(text []byte, i int) int {
	quote := text[i : i+1]
	if triple := bytes.Repeat(quote, 3); bytes.HasPrefix(text[i:], triple) {
		quote = triple
	}
	for i += len(quote); i < len(text); i++ {
		if text[i] == '\\' && quote[0] == '"' {
			i++
		} else if bytes.HasPrefix(text[i:], quote) {
			// A long string may end with quotes of its own.
			for len(quote) == 3 && i+3 < len(text) && text[i+3] == quote[0] {
				i++
			}
			return i + len(quote) - 1
		}
	}
	return i
}

// indexer records the line of each key and enforces the limits on keys.
type indexer struct {
	*Document
	newlines []int          // their offsets
	elements map[string]int // of each array of tables so far
	keys     map[string]int // in each table so far
	err      error
}

// indexLines leaves syntax errors to the decoder, which describes them better.
func (d *Document) indexLines(text []byte) error {
	x := indexer{Document: d, elements: map[string]int{}, keys: map[string]int{}}
	for i, b := range text {
		if b == '\n' {
			x.newlines = append(x.newlines, i)
		}
	}
	var parser unstable.Parser
	parser.Reset(text)
	for table := ""; x.err == nil && parser.NextExpression(); {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			x.value(x.key(table, node), node.Value())
		} else {
			table = x.key("", node)
		}
	}
	return x.err
}

// key records a dotted key and returns its path.
func (x *indexer) key(path string, node *unstable.Node) string {
	for parts, depth := node.Key(), 1; x.err == nil && parts.Next(); depth++ {
		part, table := parts.Node(), path
		line := 1 + sort.SearchInts(x.newlines, int(part.Raw.Offset))
		path = join(table, fmt.Sprintf("%.200s", part.Data))
		if _, seen := x.lines[path]; !seen {
			x.lines[path] = line
			x.keys[table]++
		}
		if depth > MaxNesting {
			x.err = fmt.Errorf("%s, line %d: the key nests deeper than the limit of %d", x.name, line, MaxNesting)
		} else if x.keys[table] > MaxKeys {
			x.err = fmt.Errorf("%s, line %d: the table has more keys than the limit of %d", x.name, line, MaxKeys)
		}
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			x.lines[element(path, x.elements[path])] = line
			x.elements[path]++
		}
		if count := x.elements[path]; count > 0 {
			path = element(path, count-1)
		}
	}
	return path
}

func (x *indexer) value(path string, node *unstable.Node) {
	children := node.Children()
	for i := 0; x.err == nil && children.Next(); i++ {
		switch child := children.Node(); {
		case node.Kind == unstable.InlineTable:
			x.value(x.key(path, child), child.Value())
		case child.Kind == unstable.InlineTable:
			x.lines[element(path, i)] = 1 + sort.SearchInts(x.newlines, int(child.Raw.Offset))
			x.value(element(path, i), child)
		}
	}
}
