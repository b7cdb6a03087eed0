package npz

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	reference "codeberg.org/sbinet/npyio/npz"
)

func example(t testing.TB) []byte {
	var buffer bytes.Buffer
	err := Write(&buffer, Vectors("pos", [3][]float64{{1, 4}, {2, 5}, {3, 6}}), Ints("id", []int64{-1, 1<<53 + 1}),
		Scalar("time", 0.1), Text("units", "Hénon"), Floats("none", nil))
	if err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestAnotherReaderAgrees(t *testing.T) {
	data := example(t)
	archive, err := reference.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var pos []float64
	var ids []int64
	var time float64
	var units string
	for name, into := range map[string]any{"pos.npy": &pos, "id.npy": &ids, "time.npy": &time, "units.npy": &units} {
		if err := archive.Read(name, into); err != nil {
			t.Fatal(err)
		}
	}
	got := fmt.Sprint(pos, archive.Header("pos.npy").Descr.Shape, ids, time, units)
	if want := "[1 2 3 4 5 6] [2 3] [-1 9007199254740993] 0.1Hénon"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWriteRefusesInconsistentArrays(t *testing.T) {
	for _, arrays := range [][]Array{{Floats("a", []float64{1}, 2)}, {Scalar("a", 1), Scalar("a", 2)}} {
		if Write(&bytes.Buffer{}, arrays...) == nil {
			t.Errorf("wrote %v", arrays)
		}
	}
}

func npy(dtype, fortran, shape, data string) []byte {
	dictionary := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", dtype, fortran, shape)
	return append(binary.LittleEndian.AppendUint32([]byte(magic+"\x02\x00"), uint32(len(dictionary))), dictionary+data...)
}

func zipped(member []byte, copies int) []byte {
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for i := range copies {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: fmt.Sprint(i, ".npy")})
		_, _ = w.Write(member)
	}
	_ = archive.Close()
	return buffer.Bytes()
}

func firstArray(data []byte) ([]float64, error) {
	members, err := Members(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	return members[0].Floats()
}

func TestTypesAndOrders(t *testing.T) {
	for _, c := range []struct {
		member []byte
		want   []float64
	}{
		{npy("'>i2'", "False", "(2,)", "\xff\xfe\x01\x00"), []float64{-2, 256}},
		{npy("'<u2'", "False", "(1L,)", "\xff\xff"), []float64{65535}},
		{npy("'<f4'", "False", "()", "\x00\x00\xc0\x3f"), []float64{1.5}},
		{npy("'|u1'", "True", "(2, 3, 2)", "\x00\x06\x02\x08\x04\x0a\x01\x07\x03\x09\x05\x0b"), []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}},
	} {
		if got, err := firstArray(zipped(c.member, 1)); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%q: got %v, %v", c.member, got, err)
		}
	}
}

func claiming(size uint64) []byte {
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "a.npy", Method: zip.Deflate, UncompressedSize64: size})
	_ = archive.Close()
	return buffer.Bytes()
}

func TestBadArchivesAreRefused(t *testing.T) {
	flipped := example(t)
	flipped[bytes.IndexByte(flipped, '\n')+1] ^= 1
	for want, data := range map[string][]byte{
		"checksum":           flipped,
		"cut short":          example(t)[:300],
		"limit of 16 GiB":    claiming(MaxBytes + 1),
		"claims more data":   claiming(1 << 30),
		"limit is 1000":      zipped(nil, MaxArrays+1),
		"too short":          zipped(npy("'<f8'", "False", "(100000000,)", ""), 1),
		"past the limit":     zipped(npy("'<f8'", "False", "(4294967296, 4294967296)", ""), 1),
		"astype(float)":      zipped(npy("'|O'", "False", "(1000000000,)", "pickle"), 1),
		"must hold integers": zipped(npy("[('m', '<f8')]", "False", "(1,)", "12345678"), 1),
		"data follow":        zipped(npy("'|u1'", "False", "(1,)", "12"), 1),
		"header is longer":   zipped([]byte(magic+"\x02\x00\xff\xff\xff\xff"), 1),
	} {
		if _, err := firstArray(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzArray mutates the array inside a sound archive, past the checksum.
func FuzzArray(f *testing.F) {
	f.Add(npy("'>i2'", "True", "(2, 1)", "abcd"))
	f.Add(npy("'<f8'", "False", "(1,)", "abcdefgh"))
	f.Add(npy("'<U1'", "False", "()", "a\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, member []byte) {
		data := zipped(member, 1)
		members, err := Members(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		_, _ = members[0].Text()
		values, err := members[0].Floats()
		if len(values) > len(member) {
			t.Fatalf("%d values from %d bytes", len(values), len(member))
		}
		if err == nil {
			_ = members[0].ReadInts(make([]int64, len(values)))
		}
	})
}
