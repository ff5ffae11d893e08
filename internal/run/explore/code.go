package explore

// Code is what a search learns about instrumented code as it runs it.
type Code interface {
	// Learn lets later runs switch threads at the accesses that have been seen to
	// race, and reports whether there are new ones. Only a search calls it, between
	// two runs, so that shrinking and replays see one set of accesses throughout.
	Learn() (changed bool)
	// Races returns the data races that have been seen, in that order.
	Races() []Race
	// Coverage returns that of each package that has run: those that synchronised beside
	// another thread and then the others, each the busiest first.
	Coverage() []Coverage

	// The other methods let the processes of one program share a search.

	// Lessons returns a number that grows whenever a run adds to the Knowledge.
	Lessons() int
	// Knowledge returns what has been learned. Call it after Learn.
	Knowledge() Knowledge
	// Adopt forgets all runs, and learns that instead.
	Adopt(Knowledge)
	// Visits returns those of the runs so far, and Merge adds those of other runs.
	Visits() Visits
	Merge(Visits)
}

// Knowledge is all that a run depends on of those before it. It has sites by their numbers.
type Knowledge struct {
	Races     [][2]int
	TriedLock bool
}

// Visits are what coverage is computed from. They have sites by their numbers.
type Visits struct {
	Ran, Beside, InHelper []int
	// TestWrite is the position of a statement in a test file that has written or synchronised,
	// if one has. What it changed may outlive the run, and be looked at by the test.
	TestWrite string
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
