// Package structures has small concurrent types in plain Go, and faults to put in them. The
// tests of internal/testutil/outcomes explore them as a user would.
package structures

// A Fault is a mistake that a structure can be told to make. The zero Fault is none.
type Fault string

// The faults.
const (
	// SignalsOnce has a [Queue] wake a consumer only when it was empty.
	SignalsOnce Fault = "SignalsOnce"
	// TakesLast has a [Queue] give its newest item.
	TakesLast Fault = "TakesLast"
	// KeepsLock has a [Queue] stay locked after it is given a second item.
	KeepsLock Fault = "KeepsLock"
	// StoresTop has a [Stack] push with a store in place of a compare-and-swap.
	StoresTop Fault = "StoresTop"
	// ReusesNodes has a [Stack] push the node that it popped last.
	ReusesNodes Fault = "ReusesNodes"
	// SkipsRecheck has a [Pair] read without looking at its version again.
	SkipsRecheck Fault = "SkipsRecheck"
	// ScansByIndex has a [Sorted] keep its place in a scan as an index.
	ScansByIndex Fault = "ScansByIndex"
	// SeeksTwice has a [Sorted] find an index in one state, and use it in another.
	SeeksTwice Fault = "SeeksTwice"
	// CountsUnlocked has a [Sorted] change its count with a load and a store.
	CountsUnlocked Fault = "CountsUnlocked"
	// ClearsAllButOne has a [Sorted] keep its first key when it is cleared.
	ClearsAllButOne Fault = "ClearsAllButOne"
	// PromotesLate has a [Cache] store again what a lookup has found.
	PromotesLate Fault = "PromotesLate"
)
