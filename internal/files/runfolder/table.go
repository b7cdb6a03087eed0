package runfolder

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

// flushBytes is how much of a table may wait in memory between calls of Flush.
const flushBytes = 1 << 20

// Mark is the extent of the output at one moment.
type Mark struct {
	Snapshots int
	Tables    []TableMark
}

// TableMark is the extent of one CSV file.
type TableMark struct {
	Name     string
	Length   int64
	Checksum uint32
}

type table struct {
	TableMark // of what is in the file
	file      *os.File
	pending   []byte
	unsynced  bool
	width     int // of the header
}

// Table starts the file name + ".csv" with a header, unless it is under way.
func (f *Folder) Table(name string, columns []string) error {
	if f.table(name) != nil {
		return nil
	}
	file, err := os.Create(f.Path(name + ".csv"))
	if err != nil {
		return err
	}
	header := []byte(strings.Join(columns, ",") + "\n")
	f.tables = append(f.tables, &table{TableMark: TableMark{Name: name}, file: file, pending: header, width: len(columns)})
	return nil
}

func (f *Folder) table(name string) *table {
	if i := slices.IndexFunc(f.tables, func(t *table) bool { return t.Name == name }); i >= 0 {
		return f.tables[i]
	}
	return nil
}

// Append adds a row of numbers and strings. NaN is written as "nan".
func (f *Folder) Append(name string, values ...any) error {
	t := f.table(name)
	if t == nil {
		return fmt.Errorf("the table %q was never declared", name)
	}
	if t.width > 0 { // a table that an earlier release began lacks the later columns
		values = values[:min(len(values), t.width)]
	}
	for i, value := range values {
		if i > 0 {
			t.pending = append(t.pending, ',')
		}
		t.pending = appendField(t.pending, value)
	}
	if t.pending = append(t.pending, '\n'); len(t.pending) > flushBytes {
		return t.flush()
	}
	return nil
}

func appendField(row []byte, value any) []byte {
	switch value := value.(type) {
	case float64:
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return append(row, strings.ToLower(strings.TrimPrefix(fmt.Sprint(value), "+"))...)
		}
		return strconv.AppendFloat(row, value, 'g', -1, 64)
	case string:
		// A spreadsheet would run text that begins like a formula. IDs may be negative.
		if strings.IndexAny(value, "=+-@\t\r") == 0 && strings.Trim(value, "-0123456789 ") != "" {
			value = "'" + value
		}
		if strings.ContainsAny(value, ",\"\r\n") {
			value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
		}
		return append(row, value...)
	}
	return fmt.Append(row, value)
}

// flush writes whole rows or none, so that a full disk leaves a valid file.
func (t *table) flush() error {
	if len(t.pending) == 0 {
		return nil
	}
	if _, err := t.file.WriteAt(t.pending, t.Length); err != nil {
		_ = t.file.Truncate(t.Length)
		return err
	}
	t.Length += int64(len(t.pending))
	t.Checksum = crc32.Update(t.Checksum, crc32.IEEETable, t.pending)
	t.pending, t.unsynced = t.pending[:0], true
	return nil
}

// Flush makes the rows so far visible to readers, and returns the output's extent.
func (f *Folder) Flush() (Mark, error) {
	mark := Mark{Snapshots: f.snapshots}
	for _, t := range f.tables {
		if err := t.flush(); err != nil {
			return mark, err
		}
		mark.Tables = append(mark.Tables, t.TableMark)
	}
	return mark, nil
}

// Commit is Flush, and also waits for the disk. A checkpoint may refer to its mark.
func (f *Folder) Commit() (Mark, error) {
	mark, err := f.Flush()
	for _, t := range f.tables {
		if err == nil && t.unsynced {
			err, t.unsynced = t.file.Sync(), false
		}
	}
	return mark, err
}

// Rewind deletes the output after a mark. A table that has been changed before
// the mark is set aside, with a warning, and is no longer under way.
func (f *Folder) Rewind(mark Mark) (warnings []string, err error) {
	if err := errors.Join(f.closeTables(), removeAll(snapshotFiles(f.Dir, mark.Snapshots))); err != nil {
		return nil, err
	}
	f.snapshots = mark.Snapshots
	for _, extent := range mark.Tables {
		path := f.Path(extent.Name + ".csv")
		file, err := os.OpenFile(path, os.O_RDWR, 0)
		if errors.Is(err, fs.ErrNotExist) {
			warnings = append(warnings, path+" is missing, so it starts again here")
			continue
		} else if err != nil {
			return nil, err
		}
		sum := crc32.NewIEEE()
		length, err := io.Copy(sum, io.LimitReader(file, extent.Length))
		if err == nil && length == extent.Length && sum.Sum32() == extent.Checksum {
			f.tables = append(f.tables, &table{TableMark: extent, file: file, width: headerWidth(file)})
			err = file.Truncate(extent.Length)
		} else if err = errors.Join(err, file.Close()); err == nil {
			var kept string
			kept, err = setAside(path, "changed")
			warnings = append(warnings, path+" has been changed, so it starts again here; its earlier rows are in "+kept)
		}
		if err != nil {
			return nil, err
		}
	}
	return warnings, nil
}

// headerWidth counts a table's columns, or returns 0 if it has no header.
func headerWidth(file *os.File) int {
	header, err := bufio.NewReader(io.NewSectionReader(file, 0, flushBytes)).ReadString('\n')
	if err != nil {
		return 0
	}
	return strings.Count(header, ",") + 1
}

func (f *Folder) closeTables() (err error) {
	for _, t := range f.tables {
		err = errors.Join(err, t.file.Close())
	}
	f.tables = nil
	return err
}
