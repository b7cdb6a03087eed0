package frost

import (
	"cmp"
	"context"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// Edit implements method.Editor. It cuts the top step short, and the next one ends
// where that would have, so that later output still falls on whole steps.
func (y *hierarchy) Edit(edit *method.Edit) error {
	if rest := y.remainder(edit.Time); rest > 0 {
		if err := y.topStep(context.Background(), rest, false); err != nil {
			return err
		}
		if y.partial += rest; y.groups != nil {
			y.groups.Shift(rest, y.Time())
		}
	}
	y.next, y.current, y.fieldTime = trial{}, y.all, y.Time()
	if y.slots == nil {
		y.slots = make([]int32, len(y.gm))
		y.findSlots()
	}
	y.params.Precision = y.choosePrecision() // a resumed run may have taken no step yet
	editing := y.groups.BeginEdit(edit, 0)
	y.addPull(editing.Sources, -1)
	y.renumber(edit)
	sources := append(edit.Renumber(editing.Sources), edit.Added...)
	for _, body := range sources {
		y.gm[y.slots[body]] = edit.Setup.Units.G * edit.Setup.Particles.Mass[body]
	}
	(*levelHost)(y).Restart(editing.Place(), 0)
	y.all = y.current
	y.addPull(sources, +1)
	y.rebalance(y.all)
	y.verified.Energy = 0
	y.groups.ForgetContacts() // the next trial step finds them
	return cmp.Or(editing.End(), y.err)
}

// addPull adds the pull of some bodies to the others' acc, or takes it away. With a
// positive sign it also sums their own acc.
func (y *hierarchy) addPull(sources []int32, sign float64) {
	if !y.fourthOrder {
		return
	}
	clear(y.gradient[0])
	for _, body := range sources {
		y.gradient[0][y.slots[body]] = 1
	}
	others, edited := y.partition(y.all, 0)
	if edited.len() > 0 {
		if sign > 0 {
			y.accelerate(edited)
		}
		if others.len() > 0 {
			y.between(backend.Acceleration, others, edited, &y.out)
			addScaled(y.all, &y.acc, &y.out, sign)
		}
	}
	y.exchangeMiddle(y.all, others)
}

// renumber drops the removed bodies, and makes slots for the added ones beyond the current set.
func (y *hierarchy) renumber(edit *method.Edit) {
	end := len(y.gm)
	for body, index := range edit.Index {
		if index != method.Removed {
			continue
		}
		if int(y.slots[body]) < y.current.hi {
			(*levelHost)(y).retire(int32(body))
		}
		end--
		y.swap(int(y.slots[body]), end)
	}
	y.index = append(edit.Renumber(y.index[:end]), edit.Added...)
	y.resize(end, len(y.index))
	y.scales.Renumber(edit)
	y.adopt(&edit.Setup)
}
