package snapshots

import (
	"bytes"
	"runtime"
	"testing"
)

// checkParser fails if reading allocates out of proportion to the input, or
// accepts a snapshot that is not sound.
func checkParser(t *testing.T, size, bytesPerByte int, read func() (*Snapshot, error)) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s, err := read()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > uint64(8<<20+bytesPerByte*size) {
		t.Fatalf("allocated %d bytes for an input of %d", used, size)
	}
	if err == nil {
		must(t, s.checkShapes())
		must(t, checkCount(s.Particles.Len()))
	}
}

func FuzzTable(f *testing.F) {
	for _, c := range tableCases() {
		f.Add([]byte(c.text))
	}
	for text := range faultyTables() {
		f.Add([]byte(text))
	}
	f.Add(contents(f, "testdata/v1.txt"))
	f.Add([]byte(petar("3 1 2.5 1 2 3 4 5 6", 4, 1)))
	f.Fuzz(func(t *testing.T, data []byte) {
		checkParser(t, len(data), 1000, func() (*Snapshot, error) {
			s, err := readTable(bytes.NewReader(data), "t", ReadOptions{})
			if err == nil {
				must(t, s.checkValues())
			}
			return s, err
		})
	})
}

func FuzzNPZ(f *testing.F) {
	f.Add(contents(f, "testdata/v1.npz"))
	f.Fuzz(func(t *testing.T, data []byte) {
		// Deflate packs a thousandfold, and a byte of mass stands for a particle.
		checkParser(t, len(data), 1040*64, func() (*Snapshot, error) { return readNPZ(bytes.NewReader(data), int64(len(data))) })
	})
}
