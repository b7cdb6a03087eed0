package compare

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/chart"
)

// TableName is the file that marks a folder as holding a comparison.
const TableName = "compare.csv"

// Print writes the table for people.
func (c *Comparison) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "METHOD\tSETTING\tSECONDS\tPAIRS\tENERGY ERROR\tPOSITION ERROR")
	for i, t := range c.Trials {
		last := number(t.PositionError, 'e', 1, "-")
		if i == c.Reference {
			last = "reference"
		} else if t.Problem != "" {
			last = "failed: " + t.Problem
		}
		fmt.Fprintf(table, "%s\t%s = %.3g\t%.3g\t%.2g\t%s\t%s\n",
			t.Method, t.Key, t.Value, t.Seconds, float64(t.Interactions), number(t.EnergyError, 'e', 1, "-"), last)
	}
	if c.Reference >= 0 {
		fmt.Fprintf(table, "\nThe reference is itself uncertain by about %.1e, so position errors up to that size mean little.\n", c.Uncertainty)
	}
	return table.Flush()
}

func number(x float64, format byte, digits int, unknown string) string {
	if math.IsNaN(x) {
		return unknown
	}
	return strconv.FormatFloat(x, format, digits, 64)
}

// Save writes the table and the plots into a folder that exists.
func (c *Comparison) Save(dir string) error {
	if err := atomicfile.Write(filepath.Join(dir, TableName), c.writeCSV); err != nil {
		return err
	}
	for name, plot := range c.charts() {
		path := filepath.Join(dir, name)
		if !plot.Empty() {
			if err := plot.Save(path); err != nil {
				return err
			}
		} else if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err // the plot of an earlier comparison must not pass for this one's
		}
	}
	return nil
}

func (c *Comparison) writeCSV(w io.Writer) error {
	rows := [][]string{strings.Fields("method key value seconds pair_interactions energy_error position_error status")}
	exact := func(x float64) string { return number(x, 'g', -1, "") }
	for i, t := range c.Trials {
		status := "finished"
		if i == c.Reference {
			status = "reference"
		} else if t.Problem != "" {
			status = "failed: " + t.Problem
		}
		rows = append(rows, []string{
			t.Method, t.Key, exact(t.Value), exact(t.Seconds), strconv.FormatInt(t.Interactions, 10),
			exact(t.EnergyError), exact(t.PositionError), status,
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (c *Comparison) charts() map[string]*chart.Chart {
	units := c.initial.Units
	labelled := func(name, unit string) string { return strings.TrimSuffix(name+" ("+unit+")", " ()") }
	cost, energyError := chart.Axis{Label: "integration time (s)", Log: true}, chart.Axis{Label: "relative energy error", Log: true}
	energy := &chart.Chart{Title: "Largest energy error against cost", X: cost, Y: energyError}
	position := &chart.Chart{Title: "Final position error against cost", X: cost, Y: chart.Axis{Label: labelled("distance from the reference", units.Length), Log: true}}
	growth := &chart.Chart{Title: "Energy error at each method's tightest setting", X: chart.Axis{Label: labelled("time", units.Time)}, Y: energyError}
	for _, l := range c.ladders {
		var seconds, energies, positions []float64
		var tightest Trial
		for _, t := range c.Trials {
			if t.Method == l.name && t.finished() {
				seconds, energies, positions = append(seconds, t.Seconds), append(energies, t.EnergyError), append(positions, t.PositionError)
				tightest = t
			}
		}
		if seconds != nil {
			energy.Series = append(energy.Series, chart.Series{Label: l.name, X: seconds, Y: energies, Style: chart.LinePoints})
			position.Series = append(position.Series, chart.Series{Label: l.name, X: seconds, Y: positions, Style: chart.LinePoints})
			growth.Series = append(growth.Series, chart.Series{Label: l.name, X: tightest.times, Y: tightest.energyErrors})
		}
	}
	return map[string]*chart.Chart{"energy.svg": energy, "position.svg": position, "growth.svg": growth}
}
