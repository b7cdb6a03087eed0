//go:build !amd64 && !arm64

package cpu

func vectorSets() []*instructionSet { return nil }
