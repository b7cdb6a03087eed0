package snapshots

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// The files here hold two stars at the time 2.5.
const twoStars = "{[7 9] [0.5 0.25] [[1 -1] [2 -2] [3 -3]] [[4 -4] [5 -5] [6 -6]]} 2.5"

func pack(order binary.ByteOrder, values ...any) (data []byte) {
	for _, value := range values {
		data, _ = binary.Append(data, order, value)
	}
	return data
}

func record(order binary.ByteOrder, values ...any) []byte {
	data := pack(order, values...)
	return pack(order, int32(len(data)), data, int32(len(data)))
}

// nbody6File has the stars as a regularised pair, a ghost, and their centre of mass.
func nbody6File(order binary.ByteOrder, plus bool, time float32) []byte {
	parameters := [20]float32{time, 1, 2, 800}
	var densities, potentials []float32
	if plus {
		densities, potentials = slices.Repeat([]float32{77}, 8), slices.Repeat([]float32{88}, 4)
	}
	return slices.Concat(record(order, []int32{4, 1, 1, 20}), record(order, parameters, []float32{0.5, 0.25, 0, 0.75}, densities,
		[]float32{1, 2, 3, -1, -2, -3, 1e10, 0, 0, 0, 0, 0}, []float32{4, 5, 6, -4, -5, -6, 0, 0, 0, 0, 0, 0}, potentials, []int32{7, 9, 8, 17}))
}

// gadgetFile has one star whose mass is in the header, and one with its own.
func gadgetFile[Real float32 | float64, ID uint32 | uint64](order binary.ByteOrder, labelled bool) (data []byte) {
	header := pack(order, [6]int32{0, 1, 0, 0, 1}, [6]float64{0, 0.5}, 2.5, make([]byte, 176))
	for k, content := range []any{header, []Real{1, 2, 3, -1, -2, -3}, []Real{4, 5, 6, -4, -5, -6}, []ID{7, 9}, []Real{0.25}, []Real{8, 8}} {
		if labelled {
			data = append(data, record(order, []byte("HEADPOS VEL ID  MASSPOT "[4*k:][:4]), int32(binary.Size(content)+8))...)
		}
		data = append(data, record(order, content)...)
	}
	return data
}

// petarFile has the number 16, which is also how conf.3 begins.
func petarFile(order binary.ByteOrder, inserted, external int) []byte {
	data := pack(order, int64(16), int64(2), 2.5, []float64{1, 1, 1, 2, 2, 2}[:6*external])
	for _, star := range [][]float64{{7, 0.5, 1, 2, 3, 4, 5, 6}, {9, 0.25, -1, -2, -3, -4, -5, -6}} {
		for k := range 6 {
			star[2+k] -= float64(external * (1 + k/3))
		}
		data = append(data, pack(order, star[1:], int64(0), slices.Repeat([]float64{0.1}, inserted+1), int64(star[0]),
			[2]int64{}, slices.Repeat([]float64{0.3}, 7+external), int64(1))...)
	}
	return data
}

func peerFiles() map[string][]byte {
	files := map[string][]byte{}
	for _, order := range byteOrders() {
		files[fmt.Sprint("conf.3 ", order)] = nbody6File(order, true, 2.5)
		files[fmt.Sprint("OUT3 ", order)] = slices.Concat(nbody6File(order, false, 1), nbody6File(order, false, 2.5))
		files[fmt.Sprint("Gadget 1 ", order)] = gadgetFile[float32, uint32](order, false)
		files[fmt.Sprint("Gadget 1, long ", order)] = gadgetFile[float64, uint64](order, false)
		files[fmt.Sprint("Gadget 2 ", order)] = gadgetFile[float32, uint64](order, true)
		for _, inserted := range []int{0, 4, 14} {
			for external := range 2 {
				files[fmt.Sprint("PeTar ", inserted, external, order)] = petarFile(order, inserted, external)
			}
		}
	}
	return files
}

func readBytes(data []byte, options ReadOptions) (*Snapshot, error) {
	return options.readAny(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), "t")
}

func TestPeersBinaryFiles(t *testing.T) {
	for name, data := range peerFiles() {
		s, err := readBytes(data, ReadOptions{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := fmt.Sprint(*s.Particles, s.Time); got != twoStars {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestCutFilesAreRefusedWithThePlace(t *testing.T) {
	for name, data := range peerFiles() {
		for size := 24; size < len(data); size++ {
			s, err := readBytes(data[:size], ReadOptions{})
			if err == nil {
				// Nothing shows a cut between two snapshots, or before a block that is optional.
				if got := fmt.Sprint(*s.Particles, 2.5); got != twoStars || !strings.HasPrefix(name, "OUT3") && !strings.HasPrefix(name, "Gadget") {
					t.Errorf("%s, cut to %d bytes, reads as %s", name, size, got)
				}
			} else if !strings.Contains(err.Error(), fmt.Sprintf("cut short at byte %d,", size)) {
				t.Errorf("%s, cut to %d bytes: %v", name, size, err)
			}
		}
	}
}

func TestCountsPastTheLimitAreRefusedAtOnce(t *testing.T) {
	order := binary.LittleEndian
	for _, data := range [][]byte{
		record(order, []int32{maxParticles + 1, 1, 1, 20}),
		record(order, [64]int32{0, maxParticles, 1}),
		pack(order, int64(0), int64(maxParticles+1), 0.0),
	} {
		_, err := readBytes(data, ReadOptions{})
		expectError(t, err, "more than the limit")
	}
}

// With 800 Msun and 2 pc, the units are 0.06558 √(M/R) km/s and 14.91 √(R³/M) Myr.
func TestNbody6KnowsItsScale(t *testing.T) {
	s, err := readBytes(nbody6File(binary.LittleEndian, true, 1), ReadOptions{Units: system("astro")})
	must(t, err)
	p := s.Particles
	if p.Mass[0] != 400 || p.Pos[0][0] != 2 || math.Abs(p.Vel[0][0]/4-1.3116) > 1e-4 || math.Abs(s.Time-1.491) > 1e-3 || s.Units.Name != "astro" {
		t.Errorf("got %v at %v", *p, s.Time)
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"SIMPLE  =                    T":                       "FITS",
		"\x92\x0bc\x00Headline\x00":                            "NEMO",
		"2\n3\n0.0\n0.5\n0.5\n1 0 0\n-1 0 0\n0 1 0\n0 -1 0\n":  "NEMO",
		"set SnapShot\n  set Parameters\n    int Nobj 10\n":    "NEMO",
		"(Particle\r\n  N = 2\r\n(Dynamics\r\n  m  =  1\r\n":   "Starlab",
		"\x89HDF\r\n\x1a\n\x00AMUSE_INF":                       "AMUSE",
		"$$SOE\n2451545.0, A.D. 2000-Jan-01, 1, 0, 0, 0, 1, 0": "Horizons",
		"<?xml version=\"1.0\"?>\n<VOTABLE>":                   "VOTable",
		"RA_ICRS;DE_ICRS;Plx;pmRA;pmDE\n1;2;3;4;5\n":           "sky coordinates",
		"name,a,e,i,node,peri,M\nb,1,0.1,2,3,4,5\n":            "orbital elements",
		"PAR1\x15\x00":                  "Parquet",
		"\x80\x04\x95\x00":              "pickle",
		"REBOUND Binary File. Version:": "REBOUND",
		"FIRNCKPT\x02\x00":              "firn resume",
		"[{\"m\": 1}]":                  "JSON",
		"[ic]\nn = 100\n":               "a configuration",
		string(pack(binary.BigEndian, 1.5, []int32{9, 3, 2, 3, 4, 0})): "Tipsy",
		"\x07\x01\x00\xff\x03":     "a binary file of a kind",
		twoRows + "\x00\x00\x00\n": "t:3: a zero byte",
	} {
		_, err := readBytes([]byte(content), ReadOptions{})
		expectError(t, err, want)
	}
}

func FuzzAnyFile(f *testing.F) {
	for _, data := range peerFiles() {
		f.Add(data)
	}
	for _, header := range statedHeaders() {
		f.Add([]byte(header + galacticRow))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if bytes.HasPrefix(data, []byte("PK")) { // which may unpack to far more
			t.Skip()
		}
		for _, options := range []ReadOptions{{}, {Units: system("km"), Columns: strings.Fields("- m x y z vx vy vz")}, {Units: system("km")}} {
			checkParser(t, len(data), 2000, func() (*Snapshot, error) {
				s, err := readBytes(data, options)
				if err == nil {
					must(t, s.checkValues())
				}
				return s, err
			})
		}
	})
}
