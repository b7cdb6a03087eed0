// Package checkpoint keeps the newest two checkpoints of a run in a folder.
//
// A file is the 8 bytes "FIRNCKPT", a 32-bit format version, the records of a
// state.Codec, and the CRC-32C of all that. Numbers are little-endian.
package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/state"
)

// Version is the format that this program writes. It reads all from 1 to this.
const Version = 2

// Layouts names the record in which a file describes its other records, since version 2.
const Layouts = "layouts"

const (
	magic     = "FIRNCKPT"
	extension = ".ckpt"
)

// ErrNone is returned by Load for a folder without checkpoints.
var ErrNone = errors.New("no checkpoint")

var errVersion = errors.New("it needs another version of Firn")

// Store is a folder of checkpoints.
type Store struct {
	Dir string

	last   int // the number of the newest checkpoint known to be good, from 1
	loaded *os.File
}

// Save writes what sync records, atomically. Only then does it delete all but
// the previous good checkpoint.
func (s *Store) Save(sync func(*state.Codec)) error {
	s.Close()
	err := atomicfile.Write(s.path(s.last+1), func(w io.Writer) error { return Encode(w, sync) })
	if err != nil {
		return err
	}
	s.last++
	numbers, err := s.numbers()
	for _, number := range numbers {
		if number != s.last && number != s.last-1 {
			err = errors.Join(err, os.Remove(s.path(number)))
		}
	}
	return err
}

// Load returns the records of the newest checkpoint that is whole, and what is
// wrong with each newer one.
func (s *Store) Load() (records *state.Codec, damaged []error, err error) {
	numbers, err := s.numbers()
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(numbers) == 0 {
		return nil, nil, ErrNone
	} else if err != nil {
		return nil, nil, err
	}
	for _, number := range slices.Backward(numbers) {
		if records, err = s.open(number); err == nil {
			s.last = number
			return records, damaged, nil
		}
		if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
			return nil, nil, err
		}
		err = fmt.Errorf("checkpoint %s cannot be used: %w", s.path(number), err)
		if errors.Is(err, errVersion) {
			return nil, nil, err
		}
		damaged = append(damaged, err)
	}
	return nil, nil, errors.Join(damaged...)
}

// Encode writes a checkpoint file with what sync records. w must remember its first error.
func Encode(w io.Writer, sync func(*state.Codec)) error {
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	summed := io.MultiWriter(sum, w)
	_, _ = summed.Write(binary.LittleEndian.AppendUint32([]byte(magic), Version)) // w remembers its error
	records := state.NewWriter(summed)
	sync(records)
	if records.Sync(Layouts, new(records.Layouts())); records.Err() != nil {
		return records.Err()
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

// Decode checks the contents of a checkpoint file and returns its records.
func Decode(data []byte) (*state.Codec, error) {
	return decode(bytes.NewReader(data), int64(len(data)))
}

// decode leaves the records in the file until they are asked for, so that resuming
// needs no more memory than running.
func decode(file io.ReaderAt, size int64) (*state.Codec, error) {
	var header [len(magic) + 4]byte
	var trailer [4]byte
	body := size - int64(len(trailer))
	if _, err := file.ReadAt(header[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if body < int64(len(header)) || !bytes.HasPrefix(header[:], []byte(magic)) {
		return nil, errors.New("it is damaged, or not a checkpoint")
	}
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	if _, err := io.Copy(sum, io.NewSectionReader(file, 0, body)); err != nil {
		return nil, err
	}
	if n, err := file.ReadAt(trailer[:], body); n < len(trailer) {
		return nil, err
	}
	if sum.Sum32() != binary.LittleEndian.Uint32(trailer[:]) {
		return nil, errors.New("it is damaged or cut short (wrong checksum)")
	}
	if version := binary.LittleEndian.Uint32(header[len(magic):]); version < 1 || version > Version {
		return nil, fmt.Errorf("%w: its format is %d, and this one reads up to %d", errVersion, version, Version)
	}
	return state.NewReader(file, int64(len(header)), body)
}

// open keeps a checkpoint's file open until Close.
func (s *Store) open(number int) (*state.Codec, error) {
	s.Close()
	var err error
	if s.loaded, err = os.Open(s.path(number)); err != nil {
		return nil, err
	}
	info, err := s.loaded.Stat()
	if err != nil {
		return nil, err
	}
	return decode(s.loaded, info.Size())
}

// Close ends the use of the records from Load, as do Save and Clear.
func (s *Store) Close() {
	if s.loaded != nil {
		_ = s.loaded.Close() // it was only read
		s.loaded = nil
	}
}

// Exists reports whether the folder holds a checkpoint, whole or not.
func (s *Store) Exists() bool {
	numbers, _ := s.numbers()
	return len(numbers) > 0
}

// Clear deletes every checkpoint.
func (s *Store) Clear() error {
	s.Close()
	numbers, err := s.numbers()
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, number := range numbers {
		err = errors.Join(err, os.Remove(s.path(number)))
	}
	return err
}

func (s *Store) path(number int) string {
	return filepath.Join(s.Dir, fmt.Sprintf("%06d%s", number, extension))
}

// numbers lists the checkpoints, oldest first.
func (s *Store) numbers() ([]int, error) {
	entries, err := os.ReadDir(s.Dir)
	var numbers []int
	for _, entry := range entries {
		number, _ := strconv.Atoi(strings.TrimSuffix(entry.Name(), extension))
		if number > 0 && filepath.Base(s.path(number)) == entry.Name() {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers, err
}
