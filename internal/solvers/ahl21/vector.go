//go:build amd64 || arm64

package ahl21

func vectorKernels(pair, kick func(e, fromI, fromJ, toI, toJ *float64, blocks int), drift func(*float64, int, float64)) kernels {
	return kernels{
		pair: func(e *exchange, first int, fromI, fromJ, toI, toJ []block) {
			kernel := pair
			if first == velocities {
				kernel = kick
			}
			kernel(&e.matrix[0][0], address(fromI), address(fromJ), address(toI), address(toJ), len(fromI))
		},
		drift: func(blocks []block, h float64) { drift(address(blocks), len(blocks), h) },
	}
}

func address(blocks []block) *float64 { return &blocks[0].Value[0][0] }
