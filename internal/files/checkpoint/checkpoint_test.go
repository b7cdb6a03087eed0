package checkpoint

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/files/state"
)

type contents struct {
	Name   string
	Values [][3]float64
}

func saved(tb testing.TB, names ...string) (*Store, []byte) {
	store := &Store{Dir: tb.TempDir()}
	for _, name := range names {
		if err := store.Save(func(c *state.Codec) { state.SyncAs[contentsRecord](c, "all", &contents{name, [][3]float64{{1, 2, 3}}}) }); err != nil {
			tb.Fatal(err)
		}
	}
	data, err := os.ReadFile(store.path(store.last))
	if err != nil {
		tb.Fatal(err)
	}
	return store, data
}

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

func TestEveryCutAndFlippedBitIsDetected(t *testing.T) {
	_, data := saved(t, "a")
	for i := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[i/8] ^= 1 << (i % 8)
		_, flip := Decode(flipped)
		if _, cut := Decode(data[:i/8]); flip == nil || cut == nil {
			t.Fatalf("damage at bit %d went unseen", i)
		}
	}
}

func TestFailedSaveKeepsTheNewestTwo(t *testing.T) {
	store, _ := saved(t, "a", "b", "c")
	if store.Save(func(c *state.Codec) { c.Fail(errors.New("no")) }) == nil {
		t.Error("a failed save went unreported")
	}
	records, damaged, err := (&Store{Dir: store.Dir}).Load()
	if err != nil || damaged != nil {
		t.Fatal(err, damaged)
	}
	var got contents
	state.SyncAs[contentsRecord](records, "all", &got)
	if numbers, _ := store.numbers(); got.Name != "c" || !slices.Equal(numbers, []int{2, 3}) {
		t.Errorf("loaded %q from %v", got.Name, numbers)
	}
}

// Falling back would overwrite the work of the newer program.
func TestNewerVersionIsRefusedRatherThanSkipped(t *testing.T) {
	store, data := saved(t, "a", "b")
	data[len(magic)]++
	if err := os.WriteFile(store.path(2), sealed(data[:len(data)-4]), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, _, err := store.Load(); !errors.Is(err, errVersion) {
		t.Errorf("got %v", err)
	}
}

// The checksum is made valid, so that the records behind it are reached.
func FuzzDecode(f *testing.F) {
	_, data := saved(f, "a")
	f.Add(data[:len(data)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		if records, err := Decode(sealed(body)); err == nil {
			var got contents
			if state.SyncAs[contentsRecord](records, "all", &got); len(got.Values) > len(body) {
				t.Errorf("%d values from %d bytes", len(got.Values), len(body))
			}
		}
	})
}

type contentsRecord contents
