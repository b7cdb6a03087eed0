package batch

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Limits on an ensemble.
const (
	maxMembers = 100_000
	maxPoints  = 10_000 // of the grid
	maxName    = 120    // bytes in a folder's name
)

// table is [batch].
type table struct {
	Seeds any            `toml:"seeds"`
	Grid  map[string]any `toml:"grid"`
}

// axis is one key of the grid.
type axis struct {
	key     string
	choices []choice
}

// choice is one value of a key.
type choice struct{ label, assignment string }

// seeds returns 1 to n for a number n, or the seeds that are listed.
func (t *table) seeds() ([]int64, error) {
	bad := setting.Bad("batch.seeds", "must be a number of seeds from 1 to %d, or a list of different whole numbers", maxMembers)
	var seeds []int64
	switch given := t.Seeds.(type) {
	case nil:
		return nil, nil
	case int64:
		for seed := int64(1); seed <= given && given <= maxMembers; seed++ {
			seeds = append(seeds, seed)
		}
	case []any:
		for _, item := range given {
			seed, whole := item.(int64)
			if seeds = append(seeds, seed); !whole {
				return nil, bad
			}
		}
	}
	if len(seeds) == 0 || len(slices.Compact(slices.Sorted(slices.Values(seeds)))) < len(seeds) {
		return nil, bad
	}
	return seeds, nil
}

// axes returns the grid in the order of its keys. Files are relative to dir.
func (t *table) axes(dir string) ([]axis, error) {
	lists := map[string][]any{}
	if err := flatten("", t.Grid, lists); err != nil {
		return nil, err
	}
	var axes []axis
	files := fileKeys()
	for _, key := range slices.Sorted(maps.Keys(lists)) {
		switch {
		case key == "output.dir" || key == "time.wall_limit":
			return nil, setting.Bad("batch.grid."+key, "cannot vary: it belongs to the whole ensemble")
		case key == "ic.seed" && t.Seeds != nil:
			return nil, setting.Bad("batch.grid."+key, "cannot be given together with batch.seeds")
		}
		a, seen := axis{key: key}, map[string]bool{}
		for _, value := range lists[key] {
			label := labelOf(value)
			if seen[label] {
				return nil, setting.Bad("batch.grid."+key, "lists %.80s twice", label)
			}
			if file, text := value.(string); text && files[key] && !filepath.IsAbs(file) {
				value = filepath.Join(dir, file)
			}
			seen[label], a.choices = true, append(a.choices, choice{label, key + "=" + tomlkeys.Format(reflect.ValueOf(value))})
		}
		axes = append(axes, a)
	}
	return axes, nil
}

// flatten reads ic.n and "ic.n" alike.
func flatten(prefix string, grid map[string]any, lists map[string][]any) error {
	for _, name := range slices.Sorted(maps.Keys(grid)) {
		key := prefix + name
		if inner, nested := grid[name].(map[string]any); nested {
			if err := flatten(key+".", inner, lists); err != nil {
				return err
			}
			continue
		}
		values, _ := grid[name].([]any)
		switch {
		case len(values) == 0:
			return setting.Bad("batch.grid."+key, "must be a list of values in square brackets")
		case lists[key] != nil:
			return setting.Bad("batch.grid."+key, "is given twice")
		}
		lists[key] = values
	}
	return nil
}

// fileKeys returns the keys that name files.
func fileKeys() map[string]bool {
	keys := tomlkeys.Describe(new(config.DefaultTables()))
	for _, m := range config.Methods() {
		keys = append(keys, tomlkeys.Describe(m.Options())...)
	}
	files := map[string]bool{}
	for _, key := range keys {
		files[key.Name] = files[key.Name] || key.Tag.Get("path") != ""
	}
	return files
}

// labelOf writes a value for the table. 2 and 2.0 are the same.
func labelOf(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case float64:
		if value > -1e15 && value < 1e15 && value == float64(int64(value)) {
			return strconv.FormatInt(int64(value), 10)
		}
	}
	return tomlkeys.Format(reflect.ValueOf(value))
}

// folderName names a member by its settings, so that a larger grid finds the
// members that it has. Where a setting is long or has unsafe characters, a hash keeps names apart.
func folderName(settings []string) string {
	exact := strings.Join(settings, "_")
	safe := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune("=._+-", r) {
			return r
		}
		return '-'
	}, exact)
	if safe == exact && len(safe) <= maxName && strings.Count(safe, "=") == len(settings) {
		return safe
	}
	hash := sha256.Sum256([]byte(strings.Join(settings, "\x00")))
	return fmt.Sprintf("%.*s_%x", maxName, safe, hash[:6])
}
