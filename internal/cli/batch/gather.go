package batch

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/run"
)

// TablePath returns the file that Gather writes.
func (e *Ensemble) TablePath() string { return filepath.Join(e.Dir, "batch.csv") }

// Gather writes a row for every member. The tasks of a job array all do so without
// a lock, so each looks again after writing: then the last to write has the latest.
func (e *Ensemble) Gather() error {
	var written []byte
	for range 10 {
		table, err := e.table()
		if err != nil || bytes.Equal(table, written) {
			return err
		}
		if err := atomicfile.WriteBytes(e.TablePath(), table); err != nil {
			return err
		}
		written = table
	}
	return nil
}

// sheet is a table whose columns come as they are first used.
type sheet struct {
	columns []string
	places  map[string]int
	rows    [][]string
}

// set fills a cell of the last row, unless it is filled.
func (s *sheet) set(column, value string) {
	place, known := s.places[column]
	if !known {
		place = len(s.columns)
		s.places[column], s.columns = place, append(s.columns, column)
	}
	row := &s.rows[len(s.rows)-1]
	if *row = padded(*row, place+1); (*row)[place] == "" {
		(*row)[place] = asText(value)
	}
}

func padded(row []string, n int) []string { return append(row, make([]string, max(n-len(row), 0))...) }

// asText keeps a spreadsheet from running text that begins like a formula.
func asText(value string) string {
	if _, err := strconv.ParseFloat(value, 64); err != nil && strings.IndexAny(value, "=+-@\t\r") == 0 {
		return "'" + value
	}
	return value
}

func (e *Ensemble) table() ([]byte, error) {
	s := sheet{places: map[string]int{}}
	for _, m := range e.Members {
		s.rows = append(s.rows, nil)
		s.set("index", strconv.Itoa(m.Index))
		for k, key := range e.keys {
			s.set(key, m.labels[k])
		}
		found := e.outcomeOf(m)
		s.set("status", found.status)
		s.set("reason", strings.ReplaceAll(found.reason, "\n", " "))
		s.set("folder", m.Name)
		s.addSummary(found.summary)
		if found.status == run.StatusFinished {
			columns, values := lastRow(filepath.Join(e.folder(m), "diagnostics.csv"))
			for k, value := range values {
				s.set(columns[k], value)
			}
		}
	}
	for k, row := range s.rows {
		s.rows[k] = padded(row, len(s.columns))
	}
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(slices.Insert(s.rows, 0, s.columns))
	return text.Bytes(), err
}

// addSummary leaves the cells empty where there is none.
func (s *sheet) addSummary(summary *run.Summary) {
	known := summary != nil
	if !known {
		summary = &run.Summary{}
	}
	add := func(column string, value any) {
		if number, optional := value.(*float64); optional && number != nil {
			value = *number
		} else if optional {
			value = "nan"
		}
		if !known {
			value = ""
		}
		s.set(column, fmt.Sprint(value))
	}
	add("method", summary.Method)
	add("backend", summary.Backend)
	add("time", summary.Time)
	add("n", summary.N)
	add("energy", summary.Energy)
	add("energy_error", summary.EnergyError)
	add("max_energy_error", summary.MaxEnergyError)
	add("escaped", summary.Counts["escaped"])
	add("merged", summary.Counts["merged"])
	add("pair_interactions", summary.PairInteractions)
	add("integration_seconds", summary.IntegrationSeconds)
	add("wall_seconds", summary.WallSeconds)
}

// lastRow reads the two ends of a run's table of numbers. It returns nothing if they do not fit.
func lastRow(path string) (columns, values []string) {
	const longestRow = 16 << 10
	file, err := os.Open(path)
	if err != nil {
		return nil, nil
	}
	defer file.Close()
	header, _ := bufio.NewReader(io.LimitReader(file, longestRow)).ReadString('\n')
	end, _ := file.Seek(0, io.SeekEnd)
	tail, _ := io.ReadAll(io.NewSectionReader(file, max(end-longestRow, int64(len(header))), longestRow))
	tail = bytes.TrimSpace(tail)
	columns = strings.Split(strings.TrimSpace(header), ",")
	values = strings.Split(string(tail[bytes.LastIndexByte(tail, '\n')+1:]), ",")
	if len(values) != len(columns) {
		return nil, nil
	}
	return columns, values
}
