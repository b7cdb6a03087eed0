package tomlkeys

import (
	"fmt"
	"strconv"
	"strings"
)

// Word is a value in an assignment that is not valid TOML, or that could be
// meant as text. It binds to a string as it was typed, and to anything else as
// Value.
type Word struct {
	Text  string
	Value any
}

// Set applies assignments such as "time.end=20" or "ic.bodies[1].mass=0.5". The
// value is TOML, and a bare word is a string.
func (d *Document) Set(assignments ...string) error {
	for _, assignment := range assignments {
		key, text, ok := strings.Cut(assignment, "=")
		key, text = strings.TrimSpace(key), strings.TrimSpace(text)
		if !ok || key == "" || text == "" {
			return fmt.Errorf("--set %s: expected SECTION.KEY=VALUE, such as time.end=20", assignment)
		}
		if err := d.put(key, parseValue(text), assignment); err != nil {
			return fmt.Errorf("--set %s: %w", assignment, err)
		}
	}
	return nil
}

// Assignment returns the assignment that gives key the string value.
func Assignment(key, value string) string { return key + "=" + quote(value) }

func parseValue(text string) any {
	if d, err := Parse([]byte("v = "+text), "", ""); err == nil && len(d.root) == 1 {
		switch value := d.root["v"].(type) {
		case string, []any, map[string]any:
			return value
		default:
			return Word{text, value}
		}
	}
	// Numbers such as .5 and 1. are not TOML, but their meaning is plain.
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return Word{text, number}
	}
	return text
}

func (d *Document) put(key string, value any, assignment string) error {
	parts := strings.Split(strings.NewReplacer("[", ".", "]", "").Replace(key), ".")
	if len(parts) > MaxNesting {
		return fmt.Errorf("the key nests deeper than the limit of %d", MaxNesting)
	}
	var holder any = d.root
	path := ""
	for depth, part := range parts {
		last := depth == len(parts)-1
		switch container := holder.(type) {
		case map[string]any:
			path = join(path, part)
			if last {
				container[part] = value
			} else if container[part] == nil {
				container[part] = map[string]any{}
			}
			holder = container[part]
		case []any:
			i, err := strconv.Atoi(part)
			if err != nil || i < 0 || i >= len(container) {
				return fmt.Errorf("%s is an array of %d, so name an element, as in %s[0]", path, len(container), path)
			}
			path = element(path, i)
			if last {
				container[i] = value
			}
			holder = container[i]
		default:
			return fmt.Errorf("%s is not a table", path)
		}
	}
	d.overrides[path] = assignment
	return nil
}
