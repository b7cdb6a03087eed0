package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// shows reports whether a value has a place on the axis. The bounds keep ranges finite.
func (a Axis) shows(value float64) bool {
	return math.Abs(value) < 1e150 && (!a.Log || value > 1e-150)
}

// padding keeps the data off the ends of an axis, as a share of its length.
const padding = 0.02

// finish sets the range and the ticks, once the data are in.
func (a Axis) finish(axis *plot.Axis) {
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 0, 1
	}
	if a.Log && axis.Min > 0 && axis.Max > 10*axis.Min {
		pad := math.Pow(axis.Max/axis.Min, padding)
		axis.Min, axis.Max = axis.Min/pad, axis.Max*pad
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if a.FromZero {
		axis.Min, axis.Max = min(axis.Min, 0), max(axis.Max, 0)
	}
	pad := padding * (axis.Max - axis.Min)
	if axis.Max += pad; axis.Min != 0 {
		axis.Min -= pad
	}
	switch size := max(math.Abs(axis.Min), math.Abs(axis.Max)); {
	case size < 1e-150:
		axis.Min, axis.Max = 0, 1
	case axis.Min == axis.Max:
		axis.Min, axis.Max = axis.Min-size/2, axis.Max+size/2
	case axis.Max-axis.Min < 1e-9*size: // more digits would not fit beside the axis
		axis.Min, axis.Max = axis.Min-1e-9*size, axis.Max+1e-9*size
	}
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
	if a.Reversed {
		axis.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
}

// equalise widens one axis to the scale of the other. That changes the labels
// and so the room for the data, hence the second pass.
func equalise(p *plot.Plot, canvas draw.Canvas) {
	for range 2 {
		area := p.DataCanvas(canvas)
		size := area.Size()
		perPoint := max((p.X.Max-p.X.Min)/float64(size.X), (p.Y.Max-p.Y.Min)/float64(size.Y))
		for axis, length := range map[*plot.Axis]float64{&p.X: float64(size.X), &p.Y: float64(size.Y)} {
			middle := (axis.Min + axis.Max) / 2
			axis.Min, axis.Max = middle-perPoint*length/2, middle+perPoint*length/2
		}
	}
}

// linearTicks marks multiples of 1, 2 or 5 times a power of ten.
func linearTicks(lo, hi float64) []plot.Tick {
	exponent := int(math.Floor(math.Log10((hi - lo) / 3)))
	step := math.Pow10(exponent)
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > 7 {
			step *= factor
		}
	}
	size := max(math.Abs(lo), math.Abs(hi))
	var ticks []plot.Tick
	for k := math.Ceil(lo / step); k*step <= hi+step*1e-9 && len(ticks) < 20; k++ {
		value := k * step
		label := strconv.FormatFloat(value, 'f', max(0, -int(math.Floor(math.Log10(step*1.01)))), 64)
		if k == 0 {
			label = "0"
		} else if size < 1e-3 || size >= 1e7 {
			label = strconv.FormatFloat(value, 'g', 1+int(math.Log10(size))-exponent+1, 64)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}

// logTicks labels powers of ten: only some over a wide range, and their doubles
// and fives too over a narrow one.
func logTicks(lo, hi float64) []plot.Tick {
	decades := math.Log10(hi / lo)
	stride := 1 + int(decades/8)
	var ticks []plot.Tick
	for exponent := int(math.Floor(math.Log10(lo))); math.Pow10(exponent) <= hi; exponent++ {
		for digit := 1; digit < 10; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(exponent)}
			if tick.Value < lo || tick.Value > hi || digit > 1 && decades > 6 {
				continue
			}
			if digit == 1 && exponent%stride == 0 || decades < 2 && (digit == 2 || digit == 5) {
				tick.Label = strconv.FormatFloat(tick.Value, 'g', 5, 64)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
