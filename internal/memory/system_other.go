//go:build !linux && !darwin && !windows

package memory

func readBudget() budget { return budget{free: unknown} }
