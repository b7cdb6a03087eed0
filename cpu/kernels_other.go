//go:build !amd64

package cpu

func vectorSets() []*instructionSet { return nil }
