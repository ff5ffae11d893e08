// Package faults has four small structures in plain Go, and six faults to put in them.
// Each has one lock for its writers, and a lookup that takes none. Every fault needs
// a lookup that stalls at just the wrong place, which the check hindsight supplies:
//
//	forepass test -v ./examples/faults
//
// A comment such as "ClearsNext: first" marks a line that the report is to name.
package faults

// A Fault is a mistake that a structure can be told to make.
type Fault string

// The faults, and the lack of one.
const (
	None Fault = "None"

	// ClearsNext has a [List] clear the link of a node that it has unlinked.
	ClearsNext Fault = "ClearsNext"
	// ReusesNodes has a [List] take nodes from a free list at once.
	ReusesNodes Fault = "ReusesNodes"
	// NoGracePeriod has a [Tree] replace a node by a copy of its successor, and
	// unlink the successor at once.
	NoGracePeriod Fault = "NoGracePeriod"
	// KeepsVersion has an [Array] leave its version alone when it deletes.
	KeepsVersion Fault = "KeepsVersion"
	// NoRecheck has a [Bucket] read a key and then its value, and no more.
	NoRecheck Fault = "NoRecheck"
	// RechecksKey has a [Bucket] recheck only the key, which may have gone and come back.
	RechecksKey Fault = "RechecksKey"
)
