// Package batch runs an ensemble: one configuration over seeds and a grid of
// values. Each member is an ordinary run in a folder of its own, and all state is
// in those folders, so any number of processes may each work on their own members.
package batch

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Ensemble is a checked configuration with a [batch] table.
type Ensemble struct {
	Dir     string
	Members []Member

	document  *tomlkeys.Document
	keys      []string // that vary
	hardware  hardware.Options
	useGPUs   bool // some member's method can
	wallLimit time.Duration
}

// Member is one run of an ensemble.
type Member struct {
	Index int
	Name  string // of its folder

	labels      []string // its value of each key
	assignments []string
	fingerprint string
}

// Load reads the file at path, applies assignments such as "batch.seeds=8", and
// checks the configuration at every point of the grid.
func Load(path string, assignments ...string) (*Ensemble, error) {
	document, err := tomlkeys.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var own struct {
		Batch table `toml:"batch"`
	}
	if err := document.Set(assignments...); err != nil {
		return nil, err
	}
	if err := document.Take(&own); err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	seeds, badSeeds := own.Batch.seeds()
	axes, badGrid := own.Batch.axes(dir)
	if err := errors.Join(badSeeds, badGrid); err != nil {
		return nil, document.Locate(err)
	}
	if len(seeds)+len(axes) == 0 {
		return nil, fmt.Errorf("%s describes a single run; give batch.seeds or a [batch.grid], as in firn init ensemble", path)
	}
	e := &Ensemble{document: document}
	if err := e.checkAxes(axes, seeds, assignments); err != nil {
		return nil, document.Locate(err)
	}
	return e, e.expand(axes, seeds, Member{})
}

func (e *Ensemble) checkAxes(axes []axis, seeds []int64, assignments []string) error {
	points := 1
	for _, a := range axes {
		if points *= len(a.choices); points > maxPoints {
			return setting.Bad("batch.grid", "has more points than the limit of %d", maxPoints)
		}
		e.keys = append(e.keys, a.key)
	}
	if len(seeds) > 0 {
		e.keys = append(e.keys, "ic.seed")
	}
	if members := points * len(seeds); members > maxMembers {
		return setting.Bad("batch.seeds", "makes %d members, and the limit is %d", members, maxMembers)
	}
	for _, assignment := range assignments {
		key, _, _ := strings.Cut(assignment, "=")
		if key = strings.TrimSpace(key); slices.Contains(e.keys, key) {
			return setting.Bad(key, "would be ignored, because [batch] varies it")
		}
	}
	return nil
}

func (m Member) with(c choice) Member {
	m.labels, m.assignments = append(slices.Clip(m.labels), c.label), append(slices.Clip(m.assignments), c.assignment)
	return m
}

// expand adds the members that begin like m. The seed varies fastest.
func (e *Ensemble) expand(axes []axis, seeds []int64, m Member) error {
	if len(axes) > 0 {
		for _, c := range axes[0].choices {
			if err := e.expand(axes[1:], seeds, m.with(c)); err != nil {
				return err
			}
		}
		return nil
	}
	members := []Member{m}
	if len(seeds) > 0 {
		members = nil
	}
	for _, seed := range seeds {
		members = append(members, m.with(choice{fmt.Sprint(seed), fmt.Sprint("ic.seed=", seed)}))
	}
	cfg, err := config.Bind(e.document, members[0].assignments...)
	if err != nil {
		return fmt.Errorf("in the member with %s: %w", strings.Join(e.settings(members[0]), ", "), err)
	}
	if len(e.Members) == 0 {
		e.Dir, e.hardware, e.wallLimit = cfg.Output.Dir, cfg.Hardware, time.Duration(cfg.Time.WallLimit)
	}
	e.useGPUs = e.useGPUs || cfg.Method.Supports.Backends
	fingerprint := fingerprintOf(cfg, len(seeds) > 0)
	for _, m := range members {
		m.Index, m.Name, m.fingerprint = len(e.Members), folderName(e.settings(m)), fingerprint
		e.Members = append(e.Members, m)
	}
	return nil
}

func (e *Ensemble) settings(m Member) (settings []string) {
	for k, key := range e.keys {
		settings = append(settings, key+"="+m.labels[k])
	}
	return settings
}

func (e *Ensemble) folder(m Member) string { return filepath.Join(e.Dir, m.Name) }

// fingerprintOf changes with every setting that can change a member's results.
// A seed from batch.seeds is in the folder's name instead.
func fingerprintOf(cfg *config.Config, seeded bool) string {
	values, hash := cfg.Values(), sha256.New()
	for _, key := range slices.Sorted(maps.Keys(values)) {
		ignored := strings.HasPrefix(key, "hardware.") || key == "output.dir" || key == "time.wall_limit" || seeded && key == "ic.seed"
		if !ignored && values[key] != "" {
			fmt.Fprintf(hash, "%s=%s\n", key, values[key])
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
