//go:build !linux

package memsys

func adviseHugePages[T any]([]T) {}
