package hindsight

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A program is two writers and a lookup, on four bytes. Where each goes next depends
// on the seed and on what it has read. Accesses have several widths, and values recur.
type program uint64

func (p program) random(salt uint64, seen []byte) *rand.Rand {
	for _, b := range seen {
		salt = salt*31 + uint64(b) + 1
	}
	return rand.New(rand.NewPCG(uint64(p), salt))
}

func somewhere(r *rand.Rand) (from, to int) {
	from = r.IntN(4)
	return from, min(from+1+r.IntN(2)*r.IntN(4), 4)
}

// writers returns operations that add their number to the log at each access.
func (p program) writers(log *strings.Builder) []operation {
	writer := func(id uint64, accesses int) operation {
		return operation{body: func(m machine) {
			var seen []byte
			for i := range uint64(accesses) {
				r := p.random(10*id+i, seen)
				from, to := somewhere(r)
				if r.IntN(6) == 0 {
					seen = append(seen, m.load(from, to)...)
				} else {
					m.set(from, []byte{byte(r.IntN(3)), byte(r.IntN(3)), 1, 0}[:to-from]...)
				}
				fmt.Fprint(log, id)
			}
		}}
	}
	return []operation{writer(1, 3), writer(2, 1+int(p%2))}
}

// lookup answers with all that it has read.
func (p program) lookup(m machine, log *strings.Builder) string {
	var seen []byte
	start, _ := somewhere(p.random(0, nil))
	for i := range uint64(4) {
		r := p.random(i, seen)
		from, to := somewhere(r)
		if i == 1 && from == start { // four reads of one place would be taken for waiting
			from = (start + 1) % 4
			to = from + 1
		}
		seen = append(seen, m.load(from, to)...)
		log.WriteString("r")
		if i > 0 && r.IntN(4) == 0 {
			break
		}
	}
	return fmt.Sprintf("%x", seen)
}

// An answer is what a lookup returned, between two instants of one run of the writers.
type answer struct {
	run, result string
	from, to    int
}

// answers has the fewest stalls with which each can be given.
type answers map[answer]int

func (all answers) add(a answer, stalls int) {
	if known, ok := all[a]; !ok || stalls < known {
		all[a] = stalls
	}
}

// tightest returns the answers, with at most so many stalls, that hold no other.
func (all answers) tightest(stalls int) map[answer]bool {
	kept := map[answer]bool{}
	for a, n := range all {
		if n <= stalls {
			kept[a] = true
		}
	}
	for _, a := range slices.Collect(maps.Keys(kept)) {
		for from := range a.from + 1 {
			for to := a.to; to < len(a.run)+1; to++ {
				if wider := (answer{a.run, a.result, from, to}); wider != a {
					delete(kept, wider)
				}
			}
		}
	}
	return kept
}

// scheduled returns the answers of a real lookup in every schedule.
func (p program) scheduled(t *testing.T) answers {
	found := answers{}
	for all, more := (&sched.Exhaustive{Bound: 99}), true; more; more = all.Next() {
		var log strings.Builder
		var result string
		play(t, all, append(p.writers(&log), operation{body: func(m machine) { result = p.lookup(m, &log) }})...)
		order := log.String()
		legs := strings.FieldsFunc(order, func(c rune) bool { return c != 'r' })
		end := strings.LastIndex(order, "r") + 1 - strings.Count(order, "r")
		found.add(answer{strings.ReplaceAll(order, "r", ""), result, strings.Index(order, "r"), end}, len(legs)-1)
	}
	return found
}

// inHindsight returns the answers of the readers of every schedule of the writers.
func (p program) inHindsight(t *testing.T, stalls int) answers {
	found := answers{}
	for all, more := (&sched.Exhaustive{Bound: 99}), true; more; more = all.Next() {
		var log strings.Builder
		run := play(t, all, p.writers(&log)...)
		before := slices.Clone(run.bytes)
		r := newReading(run.History, Lookup{mapop.Get, func(th *journal.Thread, _ int) trace.Value {
			return trace.Of(p.lookup(machine{th, run.bytes}, new(strings.Builder)))
		}}, Options{})
		run.withMemory(r, func() { r.tryAll(1, stalls) })
		if !slices.Equal(run.bytes, before) {
			t.Fatalf("program %d: memory was %v, and is left as %v", p, before, run.bytes)
		}
		for _, reader := range r.found {
			result, _ := reader.Result.AsString()
			first, last := reader.Legs[0], reader.Legs[reader.Stalls()]
			if reader.Stalls() > 0 {
				found.add(answer{log.String(), result, first.To, last.From}, reader.Stalls())
				p.mustRepeat(t, run, reader, result)
				continue
			}
			for at := first.From; at <= first.To; at++ {
				found.add(answer{log.String(), result, at, at}, 0)
			}
		}
	}
	return found
}

// mustRepeat checks that a reader gives its answer as a real thread.
func (p program) mustRepeat(t *testing.T, run played, reader Reader, want string) {
	var log strings.Builder
	var got string
	strategy := Interject(run.turns, []Reader{placing{reader: &reader}.fixed()}, 3)
	play(t, strategy, append(p.writers(&log), operation{body: func(m machine) { got = p.lookup(m, &log) }})...)
	if got != want {
		t.Fatalf("program %d: %+v gives %s as a real thread, in %s", p, reader, got, &log)
	}
}

func TestReadersAnswerAsScheduledLookupsDo(t *testing.T) {
	programs := program(120)
	if testing.Short() {
		programs /= 4
	}
	var gained [4]int // programs in which a number of stalls gives more than one fewer does
	for p := range programs {
		scheduled := p.scheduled(t)
		for stalls := range gained {
			got, want := p.inHindsight(t, stalls).tightest(99), scheduled.tightest(stalls)
			if !maps.Equal(got, want) {
				t.Fatalf("program %d with %d stalls:\n got %v\nwant %v", p, stalls, got, want)
			}
			if !maps.Equal(want, scheduled.tightest(stalls-1)) {
				gained[stalls]++
			}
		}
	}
	if slices.Contains(gained[:3], 0) {
		t.Errorf("the programs are too simple: stalls matter in %v", gained)
	}
}
