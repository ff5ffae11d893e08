//go:build !gc || go1.27

package early

func keys() (none [2][]uintptr) { return none }
