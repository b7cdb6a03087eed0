package engine

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
)

// convertTimes returns a copy of a method's options with each time converted.
func convertTimes(options any, convert func(key string, value float64) float64) any {
	converted := tomlkeys.Copy(options)
	tomlkeys.Walk(converted, func(key tomlkeys.Key) {
		if key.Tag.Get("unit") == "time" && key.Value.CanFloat() {
			key.Value.SetFloat(convert(key.Name, key.Value.Float()))
		}
	})
	return converted
}

// naturalOptions returns a copy of the method's options as its constructor takes them.
func (p *Plan) naturalOptions() any {
	return convertTimes(p.Config.Options, func(_ string, user float64) float64 { return user * p.Clock.factor })
}

// userOptions undoes naturalOptions, and leaves the times that were given as they were.
func (p *Plan) userOptions(options any) any {
	given := map[string]float64{}
	convertTimes(p.Config.Options, func(key string, user float64) float64 {
		given[key] = user
		return user
	})
	return convertTimes(options, func(key string, natural float64) float64 {
		if given[key]*p.Clock.factor == natural {
			return given[key]
		}
		return p.Clock.user(natural)
	})
}

// shortenSteps scales the keys that set a method's step, for error control.
func shortenSteps(options any, factor float64) any {
	if factor == 1 {
		return options
	}
	tomlkeys.Walk(options, func(key tomlkeys.Key) {
		switch key.Tag.Get("step") {
		case "proportional":
			key.Value.SetFloat(key.Value.Float() * factor)
		case "power of two":
			key.Value.SetFloat(key.Value.Float() * method.FloorPowerOfTwo(factor*math.Sqrt2))
		case "tolerance": // as a fourth-order error would fall, but not below rounding
			value := key.Value.Float()
			key.Value.SetFloat(max(value*math.Pow(factor, 4), min(value, 1e-15)))
		}
	})
	return options
}
