package explore

// This file prints a run: what went wrong, and who took part.

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/forepass/forepass/internal/explain/interleaving"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/source"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// Text prints a failed run: what went wrong, the scenario, and the interleaving.
func (r *Run) Text(p *report.Printer) {
	if r.isSequential() {
		p.Line("This is a sequential bug: it needs no concurrency, only these operations one after another.")
		p.Line("")
	}
	if r.unforced && !r.onOneThread() {
		p.Line("It needs no preemption: in each turn a thread runs until it blocks or ends.")
		p.Line("")
	}
	faults := r.shown()
	for _, f := range faults {
		f.Text(p, r.Report.Source)
		p.Line("")
	}
	if r.has(sched.Livelock) && len(faults) > 0 {
		p.Line("After that no operation ended for a long time, and the run was cut off.")
		p.Line("")
	} else if trouble := r.describeTrouble(); trouble != nil {
		p.Prose("", trouble[0])
		for _, line := range trouble[1:] {
			p.Line("  %s", line)
		}
		if r.hasThreadsToList() {
			p.Line("")
		}
	}
	if r.legend != "" {
		p.Prose("", r.legend)
	}
	r.printScenario(p)
	table := interleaving.Table{
		Events: r.All(), Roles: r.roles(), Sequential: r.isSequential(),
		LostFrom: r.lostFrom, LostTo: r.lostTo, Clock: r.clockThread(),
	}
	if len(faults) > 0 {
		table.Mark(faults[0])
	}
	table.Text(p)
}

// String returns what [Run.Text] prints.
func (r *Run) String() string {
	var p report.Printer
	r.Text(&p)
	return p.String()
}

// hasThreadsToList reports whether a scenario or threads are printed between the trouble and the table.
func (r *Run) hasThreadsToList() bool {
	return r.legend != "" || r.Scenario.Len() > 0 || len(r.Started) > int(min(r.clockThread(), 1))
}

// clockThread returns the thread that moves the time, or 0.
func (r *Run) clockThread() int64 {
	for thread, pos := range r.Started {
		if pos == journal.Clock {
			return thread
		}
	}
	return 0
}

// IsStuck reports whether a thread left the scheduler's control, which shows no bug.
func (r *Run) IsStuck() bool { return r.has(sched.Stuck) }

// Repeats reports whether the run can be played again.
func (r *Run) Repeats() bool { return !r.has(sched.Stuck) && !r.has(Nondeterminism) }

// isSequential reports whether the run went wrong with one thread at a time. A broken
// condition does not count: it takes a reader on another thread to suffer from that.
func (r *Run) isSequential() bool {
	wrong := r.hasWrongAnswer() || r.Trouble != nil && r.Repeats()
	return wrong && r.Scenario.Len() > 0 && r.busyThreads() < 2 && !r.Scenario.HasAdded() && len(r.Started) == 0
}

// busyThreads counts the scenario's threads that have something to do.
func (r *Run) busyThreads() (n int) {
	for _, ops := range r.Scenario.Threads {
		n += min(len(ops), 1)
	}
	return n
}

// roles says in a word or two what the threads are that are not the scenario's own.
func (r *Run) roles() map[int64]string {
	roles := map[int64]string{}
	for _, thread := range r.addedThreads() {
		roles[thread] = "added"
	}
	for thread, pos := range r.Started {
		if pos == journal.Clock {
			roles[thread] = pos
			continue
		}
		roles[thread] = "go"
		if calls := source.Calls(pos); len(calls) > 0 {
			roles[thread] += " " + calls[len(calls)-1]
		}
	}
	return roles
}

// addedThreads returns those of the readers that were found in hindsight.
func (r *Run) addedThreads() (threads []int64) {
	for i, ops := range r.Scenario.Threads {
		if len(ops) > 0 && ops[0].Added {
			threads = append(threads, int64(i+1))
		}
	}
	return threads
}

// leadingThread matches the thread that a line of a [sched.Trouble] is about.
var leadingThread = regexp.MustCompile(`^thread (\d+)`)

// describeTrouble returns a sentence and then where the threads are, or nil if the run
// came to its end.
func (r *Run) describeTrouble() []string {
	if r.Trouble == nil {
		return nil
	}
	roles := r.roles()
	withRole := func(line string) string {
		m := leadingThread.FindStringSubmatch(line)
		if m == nil {
			return line
		}
		thread, _ := strconv.ParseInt(m[1], 10, 64) // it is all digits
		if roles[thread] == "" {
			return line
		}
		return fmt.Sprintf("%s (%s)%s", m[0], roles[thread], line[len(m[0]):])
	}
	lines := []string{fmt.Sprintf("%s: %s.", r.Trouble.Kind, withRole(r.Trouble.Detail))}
	for _, line := range r.Trouble.Stack {
		lines = append(lines, withRole(line))
	}
	return lines
}

func (r *Run) printScenario(p *report.Printer) {
	printOps(p, "setup", r.Scenario.Setup)
	for i, ops := range r.Scenario.Threads {
		printOps(p, fmt.Sprint("thread ", i+1), ops)
	}
	r.printStarted(p)
	printOps(p, "finally", r.Scenario.Final)
}

func printOps(p *report.Printer, label string, ops []workload.Op) {
	if len(ops) == 0 {
		return
	}
	words := foldOps(ops)
	if ops[0].Added {
		words = append(words, "(added in hindsight)")
	}
	p.Words(fmt.Sprintf("%-9s ", label+":"), "          ", words)
}

// printStarted has one line for each place that started threads: a go statement, or a call
// such as that of time.AfterFunc.
func (r *Run) printStarted(p *report.Printer) {
	const mostThreads = 4
	var statements []string
	threads := map[string][]string{}
	for _, thread := range slices.Sorted(maps.Keys(r.Started)) {
		pos := r.Started[thread]
		if pos == journal.Clock {
			continue
		}
		if threads[pos] == nil {
			statements = append(statements, pos)
		}
		threads[pos] = append(threads[pos], fmt.Sprint(thread))
	}
	for _, pos := range statements {
		label := "thread"
		if len(threads[pos]) > 1 {
			label = "threads"
		}
		p.Line("%s %s: started at %s", label, report.List(threads[pos], mostThreads), pos)
	}
}
