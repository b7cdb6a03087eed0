package state

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

type sample struct {
	Flag    bool
	Level   int8
	Count   uint64
	Name    string
	Vectors [][3]float64
	Lists   [][]int32
}

type sampleRecord sample

func syncAny(c *Codec, name string, pointer any) {
	if _, isStruct := pointer.(*sample); isStruct {
		SyncAs[sampleRecord](c, name, pointer)
	} else {
		c.Sync(name, pointer)
	}
}

func saved(pointer any) []byte {
	c := NewSaver()
	syncAny(c.Within("run"), "x", pointer)
	return c.Bytes()
}

func load(data []byte, name string, pointer any) error {
	c, err := NewLoader(data)
	if err != nil {
		return err
	}
	syncAny(c.Within("run"), name, pointer)
	return c.Err()
}

func TestValuesComeBackAndTruncationIsNoticed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Make[sample]().Draw(t, "value")
		data := saved(&want)
		var got sample
		if err := load(data, "x", &got); err != nil || !reflect.DeepEqual(saved(&got), data) || got.Name != want.Name || got.Level != want.Level {
			t.Fatalf("got %v, %v", got, err)
		}
		if load(data[:rapid.IntRange(0, len(data)-1).Draw(t, "length")], "x", &got) == nil {
			t.Fatal("a truncated record was accepted")
		}
	})
}

func TestFloatsKeepTheirBitsAndSlicesTheirMemory(t *testing.T) {
	want := []float64{math.Copysign(0, -1), math.NaN(), math.Inf(1), 5e-324, 0.1}
	got := make([]float64, len(want))
	view := got
	if err := load(saved(&want), "x", &got); err != nil {
		t.Fatal(err)
	}
	for i := range want {
		if math.Float64bits(view[i]) != math.Float64bits(want[i]) {
			t.Errorf("got %v, want %v", view[i], want[i])
		}
	}
}

func TestErrorsNameTheRecord(t *testing.T) {
	data := saved(&[2]float64{1, 2})
	for want, err := range map[string]error{
		`"run/y": is missing`: load(data, "y", new(float64)),
		`"run/x": is longer`:  load(data, "x", new(float64)),
		`"run/x": is shorter`: load(data, "x", new([3]float64)),
		"unsupported type":    load(data, "x", new(map[int]int)),
		"needs a record type": load(data, "x", new(struct{ X, Y float64 })),
		"is shorter":          load(saved(new(uint64(1<<60))), "x", new([]float64)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A later program has reordered and renamed a struct's fields, and saves one more.
func TestTheFormatCanGrow(t *testing.T) {
	type starRecord struct {
		Mass  float64
		Level int8
	}
	type laterStar struct {
		Spin  float64
		Depth int8
		Mass  float64
	}
	type renamedRecord struct {
		Mass  float64
		Level int8 `live:"Depth"`
	}
	type spinRecord struct{ Spin float64 }
	syncLater := func(c *Codec, stars *[]laterStar) {
		SyncAs[[]renamedRecord](c, "stars", stars)
		if c.Holds("spins") {
			SyncAs[[]spinRecord](c, "spins", stars)
		}
	}
	loadLater := func(saver *Codec) (stars []laterStar) {
		loader, err := NewLoader(saver.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		if syncLater(loader, &stars); loader.Err() != nil || saver.Err() != nil {
			t.Fatal(loader.Err(), saver.Err())
		}
		return stars
	}
	type star starRecord
	old := NewSaver()
	SyncAs[[]starRecord](old, "stars", &[]star{{2, 3}})
	if got := loadLater(old); !reflect.DeepEqual(got, []laterStar{{0, 3, 2}}) {
		t.Errorf("the old state reads as %v", got)
	}
	grown := NewSaver()
	syncLater(grown, &[]laterStar{{0.5, 3, 2}})
	if got := loadLater(grown); !reflect.DeepEqual(got, []laterStar{{0.5, 3, 2}}) {
		t.Errorf("the new state reads as %v", got)
	}
	for want, live := range map[string]any{"no exported field Level": &[]laterStar{}, "has the type float32": &[]struct{ Mass float32 }{}} {
		c := NewSaver()
		if SyncAs[[]starRecord](c, "stars", live); c.Err() == nil || !strings.Contains(c.Err().Error(), want) {
			t.Errorf("got %v, want %q", c.Err(), want)
		}
	}
}
