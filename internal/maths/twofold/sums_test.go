package twofold

import "testing"

func TestSumsKeepWhatRoundingLoses(t *testing.T) {
	const tiny = 0x1p-70
	if sum, lost := TwoSum(tiny, 1); sum != 1 || lost != tiny {
		t.Errorf("TwoSum gives %g and %g", sum, lost)
	}
	if sum, lost := FastTwoSum(1, tiny); sum != 1 || lost != tiny {
		t.Errorf("FastTwoSum gives %g and %g", sum, lost)
	}
	var a, b Total
	a.Add(tiny)
	a.Add(1)
	b.Add(-1)
	if got := Combined(a, b); got != tiny {
		t.Errorf("the totals combine to %g, want %g", got, tiny)
	}
}

func TestTotalKeepsSmallTerms(t *testing.T) {
	var total Total
	for _, x := range []float64{1, 1e100, 1, -1e100} {
		total.Add(x)
	}
	if total.Value() != 2 {
		t.Errorf("the total is %g, want 2", total.Value())
	}
}
