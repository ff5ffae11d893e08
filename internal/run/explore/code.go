package explore

// Code is what a search learns about instrumented code as it runs it.
type Code interface {
	// Learn lets later runs switch threads at the accesses that have been seen to
	// race, and reports whether there are new ones. Only a search calls it, between
	// two runs, so that shrinking and replays see one set of accesses throughout.
	Learn() (changed bool)
	// Races returns the data races that have been seen, in that order.
	Races() []Race
	// Coverage returns that of each package that has run, the busiest first.
	Coverage() []Coverage
}

// A Race describes two accesses that no synchronisation orders, each with its position.
type Race [2]string

// Coverage says how much of a package has run beside another thread.
type Coverage struct {
	Package string
	// Statements counts those that write or synchronise, and Beside those of them
	// that ran while another thread was in an operation.
	Statements, Beside int
	// Never lists the functions that have such statements, of which none did. Those of
	// the types that were in use come first.
	Never []string
	// InUse is the number of those.
	InUse int
}
