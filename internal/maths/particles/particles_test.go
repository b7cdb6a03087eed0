package particles

import (
	"math"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/nbody"
)

func TestOrdersAndCentre(t *testing.T) {
	p := nbody.NewParticles(0)
	p.Append(7, 0, [3]float64{100}, [3]float64{})
	p.Append(9, 3, [3]float64{1}, [3]float64{0, 4})
	p.Append(2, 1, [3]float64{5}, [3]float64{})
	if order := TracersLast(p); !slices.Equal(order, []int{1, 2, 0}) || Massive(p.Select(order)) != 2 {
		t.Errorf("the order with the tracers last is %v", order)
	}
	if ids := InIDOrder(p).ID; !slices.Equal(ids, []int64{2, 7, 9}) {
		t.Errorf("the IDs in order are %v", ids)
	}
	if got, want := Centre(p), (Point{4, [3]float64{2}, [3]float64{0, 3}}); got != want {
		t.Errorf("the centre of mass is %v, want %v", got, want)
	}
	p.Vel[2][0], p.Pos[1][2] = math.NaN(), math.Inf(1)
	if ids := NotFinite(p); !slices.Equal(ids, []int64{7, 2}) {
		t.Errorf("the IDs that are not finite are %v", ids)
	}
}
