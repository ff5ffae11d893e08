package draft

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// ErrCombines says that a type is no map since it makes one value of all those that a key is
// given, as a table of counters does. [Candidate.AsOther] can test it.
var ErrCombines = errors.New("it combines the values of a key")

// Check runs the candidate's guesses one call at a time. It drafts the test of a map from
// those that behave as a Go map does, and that of another type from those whose results repeat.
// If too few do, the error says why.
func (c *Candidate) Check(run Runner) (*Draft, error) {
	if !c.IsMap {
		return c.checkOwn(run)
	}
	d, err := c.checkMap(run)
	if err != nil {
		return nil, err
	}
	d.noteUntested()
	if c.isUnsynchronised() {
		d.Notes = append(d.Notes, "No lock, atomic or channel was seen in it, so it may not be meant for several goroutines.")
	}
	return d, nil
}

// noteUntested names the type's exported methods that the test does not call, and that no
// other note accounts for.
func (d *Draft) noteUntested() {
	var untested []string
	for m := range methodSet(d.typ).Methods() {
		name := m.Obj().Name()
		isOwn := m.Obj().Exported() && m.Obj().Pkg() == d.typ.Obj().Pkg()
		isNoted := slices.ContainsFunc(d.Notes, func(note string) bool { return strings.HasPrefix(note, name+isLeftOut) })
		if isOwn && !isNoted && !slices.Contains(d.Methods(), name) {
			untested = append(untested, name)
		}
	}
	if untested != nil {
		d.Notes = append(d.Notes, "Its other methods are not tested: "+strings.Join(untested, ", ")+".")
	}
}

// checkMap returns the draft of the setup under which the most methods behave as a map's.
func (c *Candidate) checkMap(run Runner) (*Draft, error) {
	var (
		best     *Draft // keeps every key, or is lossy and has a name that allows it
		losing   *Draft // the first that loses keys and has no such name
		unpaired error  // why no lookup agrees with a way to add a key
		overflow error  // how the latest setup lost keys
	)
	for i, s := range c.setups {
		// Once a setup works, only one that calls the methods in another way can be better.
		if s.tight || best != nil && (!best.misguessed || !s.differsInMethods(best.setup)) {
			continue
		}
		t := c.newTrial(run, i)
		err := t.findPair()
		if err != nil && (unpaired == nil || errors.Is(unpaired, errConstructor)) {
			unpaired = t.explain(err)
		}
		if errors.Is(err, ErrHung) {
			break // the next would take as long
		}
		if err != nil {
			continue
		}
		fill := manyAdded(t.ops[0], t.ops[1])
		t.complete()
		if best == nil {
			if evidence := t.combining(); evidence != nil {
				return nil, fmt.Errorf("%w: %w", ErrCombines, t.explain(evidence))
			}
		} else if len(t.ops) <= len(best.ops) {
			continue
		}
		answers, err := fill.play(run, i, s)
		switch {
		case err == nil:
			best = t.Draft
		case !c.mayBeBounded():
			losing = cmp.Or(losing, t.Draft)
		case fill.onlyMisses(answers):
			best = t.lossy(err)
		default:
			overflow = t.explain(err)
		}
	}
	switch {
	case best != nil:
		return best, nil
	case losing != nil:
		return losing, nil // it is at fault, and the search is to show how
	case overflow != nil:
		return nil, fmt.Errorf("it does not keep every key, as if it were full: %w", overflow)
	default:
		return nil, unpaired
	}
}

func (s *setup) differsInMethods(other *setup) bool {
	sameText := func(a, b *reading) bool { return a.text == b.text }
	return !slices.EqualFunc(s.readings, other.readings, sameText) || !slices.Equal(s.helpers, other.helpers)
}

// mayBeBounded reports whether any name suggests that the structure is meant to hold only
// so many keys.
func (c *Candidate) mayBeBounded() bool {
	names := c.pkg.Name() + " " + c.Type + " " + c.Constructor
	for _, p := range c.parameters {
		names += " " + p.Name()
	}
	for _, f := range fieldsOf(c.typ) {
		names += " " + f.Name()
	}
	for method := range methodSet(c.typ).Methods() {
		names += " " + method.Obj().Name()
	}
	return mentions(names, "cache", "lru", "lfu", "evict", "bound", "fixed", "limit", "capacity", "arena", "filter", "bloom", "maxsize", "maxentries")
}

// A trial builds the draft of one setup.
type trial struct {
	*Draft
	run   Runner
	index int // of the setup
}

func (c *Candidate) newTrial(run Runner, index int) trial {
	s := c.setups[index]
	d := &Draft{Candidate: c, setup: s, own: slices.Clone(s.own), Notes: slices.Clone(s.notes)}
	return trial{Draft: d, run: run, index: index}
}

// combining returns the evidence that the draft has no lookup of values because they are
// combined: one comes back as it was stored, and after a second, neither does.
func (t trial) combining() error {
	isGet := func(r *reading) bool { return r.kind == mapop.Get }
	at := slices.IndexFunc(t.setup.readings, isGet)
	if at < 0 || slices.ContainsFunc(t.ops, isGet) {
		return nil
	}
	s := overwriting(t.setup.readings[at], t.pairFirst()[1])
	answers, err := s.play(t.run, t.index, t.setup)
	if len(answers) != len(s.calls) {
		return nil
	}
	first, second := s.calls[1].answer(answers[1]), s.calls[3].answer(answers[3])
	if first != s.calls[1].want || second == first || strings.HasSuffix(second, "false") {
		return nil
	}
	return err
}

func (t trial) play(s *script) error {
	_, err := s.play(t.run, t.index, t.setup)
	return err
}

// lossy returns the draft of a structure that was seen to evict. It takes the tight setup if
// the methods still work with that, so that scenarios evict too.
func (t trial) lossy(evidence error) *Draft {
	t.Lossy = true
	t.Notes = append(t.Notes, fmt.Sprintf("It is taken to be lossy, so a lookup may miss: %v.", t.explain(evidence)))
	if next := t.index + 1; next < len(t.setups) && t.setups[next].tight {
		if _, err := mixed(t.pairFirst()).play(t.run, next, t.setups[next]); err == nil {
			t.setup = t.setups[next]
		}
	}
	return t.Draft
}

// pairFirst returns the draft's readings as [mixed] wants them.
func (t trial) pairFirst() []*reading {
	adder := t.ops[slices.IndexFunc(t.ops, (*reading).adds)]
	return append([]*reading{t.ops[0], adder}, t.ops[1:]...)
}

// findOrder marks the draft as ordered if a name promises that, and a scan bears it out. Either
// alone could be chance: a table may hash an int to itself, and a tree may hold hashes.
func (t trial) findOrder() {
	at := slices.IndexFunc(t.ops, func(r *reading) bool { return r.kind == mapop.Range })
	if at < 0 {
		return
	}
	names := t.pkg.Name() + " " + t.Type + " " + t.ops[at].method
	if !mentions(names, "skip", "tree", "sorted", "ordered", "ascend") || mentions(names, "hash", "unordered", "unsorted") {
		return
	}
	answers, err := scattered(t.ops[1], t.ops[at]).play(t.run, t.index, t.setup)
	if err != nil {
		return
	}
	var keys []string
	for pair := range slices.Chunk(answers[len(answers)-1], 2) {
		keys = append(keys, pair[0])
	}
	t.Ordered = strings.Join(keys, " ") == joinInts(slices.Sorted(slices.Values(scatteredKeys)), " ")
	if t.Ordered {
		t.Notes = append(t.Notes, t.ops[at].method+" is taken to yield keys in rising order, as it did and as the names suggest.")
	}
}

func (t trial) explain(err error) error { return fmt.Errorf("made by %s, %w", t.setup.call, err) }

// findPair starts the draft with a lookup and a way to add a key that agree, by which the
// other methods can be judged. If there are none, it says what the likeliest did. It also makes
// sure that each instance is a new one, as that of a function such as Default is not.
func (t trial) findPair() error {
	var first error
	for _, lookup := range t.setup.readings {
		for _, adder := range t.setup.readings {
			if !lookup.looksUp() || lookup.negated || !adder.adds() {
				continue
			}
			pair := []*reading{lookup, adder}
			err := t.play(mixed(pair))
			if err == nil {
				t.ops = pair
				return t.play(twoInstances(lookup, adder))
			}
			if errors.Is(err, errConstructor) || errors.Is(err, ErrHung) {
				return err
			}
			first = cmp.Or(first, err)
		}
	}
	return first
}

// complete gives each other method its first reading that agrees with those so far.
func (t trial) complete() {
	var done []string
	for _, r := range t.setup.readings {
		if !slices.Contains(done, r.method) {
			done = append(done, r.method)
			t.settle(r.method)
		}
	}
	t.findOrder()
	slices.SortStableFunc(t.ops, func(a, b *reading) int {
		return cmp.Compare(slices.Index(allRoles(), a.role), slices.Index(allRoles(), b.role))
	})
}

// settle adds a method to the draft if it can, and a note unless the method means what its
// name suggests. One whose role another has filled is passed over.
func (t trial) settle(method string) {
	var reason error // why the first reading is wrong
	for _, r := range t.setup.readings {
		if r.method != method || r.looksUp() && r.negated {
			continue
		}
		filled := slices.ContainsFunc(t.ops, func(op *reading) bool { return op.kind == r.kind && op.method != method })
		if filled && reason == nil {
			return
		}
		if filled {
			continue
		}
		err := t.adopt(r)
		t.misguessed = t.misguessed || err != nil && !r.isWide()
		if err == nil && reason != nil {
			t.Notes = append(t.Notes, fmt.Sprintf("%s is taken for %s: %v.", method, r.meaning(), reason))
		}
		if err == nil {
			return
		}
		reason = cmp.Or(reason, err)
		if errors.Is(err, ErrHung) {
			break
		}
	}
	t.Notes = append(t.Notes, leftOut(method, fmt.Sprint(reason)))
}

// adopt adds a reading to the draft, in place of any other of its method, if it agrees with
// the rest.
func (t trial) adopt(r *reading) error {
	ops := slices.Clone(t.ops)
	if i := slices.Index(t.Methods(), r.method); i >= 0 {
		ops[i] = r
	} else {
		ops = append(ops, r)
	}
	err := t.play(mixed(ops))
	if err == nil && r.kind == mapop.Seek {
		err = t.play(scattered(ops[1], r))
	}
	if err == nil {
		t.ops = ops
	}
	return err
}

// meaning describes a reading that was not the first guess.
func (r *reading) meaning() string {
	switch {
	case r.negated && r.kind == mapop.Range:
		return "Range with a callback that returns true to stop"
	case r.negated:
		return r.Field + " with the opposite result"
	case r.kind.Result == mapop.Nothing:
		return r.Field + ", and its result is left out"
	default:
		return r.Field
	}
}
