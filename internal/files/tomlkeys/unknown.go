package tomlkeys

import (
	"cmp"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// UnknownKey is the error for a key that no target has.
type UnknownKey struct {
	Key     string // as given, with the indices of arrays of tables
	Nearest string // the valid key that is spelt most like it
	Reason  string // replaces "is unknown"
}

// Plain returns the key without indices.
func (u *UnknownKey) Plain() string { return withoutIndices(u.Key) }

func (u *UnknownKey) Error() string {
	return u.Key + " " + cmp.Or(u.Reason, "is unknown") + "; the nearest valid name is " + u.Nearest
}

func withoutIndices(key string) string {
	if !strings.Contains(key, "[") {
		return key
	}
	return regexp.MustCompile(`\[\d+\]`).ReplaceAllString(key, "")
}

// checkNames reports the first key in the document that is in none of the targets.
func (d *Document) checkNames(targets []any) error {
	valid := map[string]Key{}
	for _, target := range targets {
		for _, key := range Describe(target) {
			valid[key.Name] = key
		}
	}
	var unknown []string
	var search func(path, plain string, value any)
	search = func(path, plain string, value any) {
		switch value := value.(type) {
		case []any:
			for i, item := range value {
				search(element(path, i), plain, item)
			}
		case map[string]any:
			for name, item := range value {
				if key, ok := valid[join(plain, name)]; !ok || strings.Contains(name, ".") {
					unknown = append(unknown, d.firstOverride(join(path, name)))
				} else if key.IsTable() {
					search(join(path, name), key.Name, item)
				}
			}
		}
	}
	search("", "", d.root)
	if len(unknown) == 0 {
		return nil
	}
	key := slices.MinFunc(unknown, func(a, b string) int { return cmp.Or(d.line(a)-d.line(b), cmp.Compare(a, b)) })
	return &located{d.place(key), &UnknownKey{Key: key, Nearest: nearestKey(withoutIndices(key), valid)}}
}

// firstOverride returns the whole key of an assignment that made an unknown table.
func (d *Document) firstOverride(table string) string {
	if _, inFile := d.lines[table]; !inFile {
		for _, key := range slices.Sorted(maps.Keys(d.overrides)) {
			if strings.HasPrefix(key, table+".") {
				return key
			}
		}
	}
	return table
}

// nearestKey prefers a close name in the same table, then the same name in
// another table, and then any name in the same table.
func nearestKey(key string, valid map[string]Key) string {
	leaf := func(key string) string { return key[strings.LastIndexByte(key, '.')+1:] }
	cost := func(name string) int {
		sameTable := parent(name) == parent(key)
		switch edits := distance(leaf(name), leaf(key)); {
		case sameTable && edits <= max(1, len(leaf(key))/3):
			return edits
		case sameTable && len(leaf(name)) > 2 && (strings.Contains(leaf(key), leaf(name)) || strings.Contains(leaf(name), leaf(key))):
			return 50 + edits
		case edits == 0 && valid[name].Value.Kind() != reflect.Struct:
			return 100 + distance(name, key)
		case sameTable:
			return 1000 + edits
		}
		return 2000 + distance(name, key)
	}
	return slices.MinFunc(slices.Sorted(maps.Keys(valid)), func(a, b string) int { return cost(a) - cost(b) })
}

// Nearest returns the name that is spelt most like word.
func Nearest(word string, names []string) string {
	return slices.MinFunc(names, func(a, b string) int { return distance(a, word) - distance(b, word) })
}

// distance counts the insertions, deletions, changes and swaps of neighbouring
// letters between two words, whatever their case.
func distance(a, b string) int {
	const longest = 100
	a, b = strings.ToLower(a[:min(len(a), longest)]), strings.ToLower(b[:min(len(b), longest)])
	edits := make([][]int, len(a)+1)
	for i := range edits {
		edits[i] = make([]int, len(b)+1)
		for j := range edits[i] {
			if i == 0 || j == 0 {
				edits[i][j] = i + j
				continue
			}
			change := edits[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			edits[i][j] = min(change, edits[i-1][j]+1, edits[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				edits[i][j] = min(edits[i][j], edits[i-2][j-2]+1)
			}
		}
	}
	return edits[len(a)][len(b)]
}
