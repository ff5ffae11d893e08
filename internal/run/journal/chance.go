package journal

import "math/rand/v2"

// Chance is what a run of instrumented code depends on, besides its operations and
// their order. Saved schedules have it.
type Chance struct {
	// Seed determines the random numbers and the starting time of the constructor, or of
	// the body of a test.
	Seed uint64 `json:"seed,omitempty"`
	// Procs and CPUs are what runtime.GOMAXPROCS and NumCPU give. A run that asks for one
	// that is 0 sets it to the machine's.
	Procs int `json:"procs,omitempty"`
	CPUs  int `json:"cpus,omitempty"`
	// Version1 asks for the chance of saved schedules of that version: every generator
	// draws from the operation's seed, and so does the clock.
	Version1 bool `json:"version-1-chance,omitempty"`
	// UnlockSteps makes a step of each Unlock of a mutex.
	UnlockSteps bool `json:"unlock-steps,omitempty"`

	settled bool // a run has been made with it
}

// Settle is called as a run starts. The first may set UnlockSteps, and those that repeat
// it keep that, since their turns count the same steps.
func (c *Chance) Settle(unlockSteps bool) {
	c.UnlockSteps = c.UnlockSteps || unlockSteps && !c.settled
	c.settled = true
}

// Chance returns that of the thread's run.
func (t *Thread) Chance() *Chance { return &t.journal.Chance }

// Draw is [Thread.Rand] for instrumented code, and sets the journal's Drawn.
func (t *Thread) Draw() *rand.Rand {
	t.journal.Drawn = true
	return &t.rand
}
