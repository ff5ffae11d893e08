package draft

import (
	"cmp"
	"errors"
	"fmt"
	"go/types"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// Check runs the candidate's guesses one call at a time, and drafts a test from those that
// behave as a Go map does. If no lookup and no way to add a key do, the error says why.
func (c *Candidate) Check(run Runner) (*Draft, error) {
	var best, forgetful *Draft
	var reason, overflow error
	for i, s := range c.setups {
		// Once a setup works, only one that calls the methods in another way can be better.
		if best != nil && (len(best.Notes) == 0 || !s.differsInMethods(best.setup)) {
			continue
		}
		t := trial{Draft: &Draft{Candidate: c, setup: s}, run: run, index: i}
		if err := t.findPair(); err != nil {
			if reason == nil || errors.Is(reason, errConstructor) {
				reason = t.explain(err)
			}
			if errors.Is(err, ErrHung) {
				break // the next would try the user's patience as well
			}
			continue
		}
		fill := filling(t.ops[0], t.ops[1])
		d := t.complete()
		if best != nil && len(d.ops) <= len(best.ops) {
			continue
		}
		if err := t.play(fill); err != nil {
			overflow = t.explain(err)
			if forgetful == nil && !c.mayBeBounded() {
				forgetful = d
			}
			continue
		}
		best = d
	}
	// What loses keys and has no bound is at fault, and the search is to show how.
	best = cmp.Or(best, forgetful)
	switch {
	case best != nil:
		return best, nil
	case overflow != nil:
		return nil, fmt.Errorf("it does not keep every key, as if it evicted them or were full: %w", overflow)
	default:
		return nil, reason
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
	for _, f := range fieldsOf(c.typ) {
		names += " " + f.Name()
	}
	for method := range types.NewMethodSet(types.NewPointer(c.typ)).Methods() {
		names += " " + method.Obj().Name()
	}
	return mentions(names, "cache", "lru", "lfu", "evict", "bound", "fixed", "limit", "capacity", "arena", "filter", "bloom")
}

// A trial builds the draft of one setup.
type trial struct {
	*Draft
	run   Runner
	index int // of the setup
}

func (t trial) play(s *script) error { return s.play(t.run, t.index, t.setup) }

func (t trial) explain(err error) error { return fmt.Errorf("made by %s, %w", t.setup.call, err) }

// findPair starts the draft with a lookup and a way to add a key that agree, by which the
// other methods can be judged. If there are none, it says what the likeliest did.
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
				return nil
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
func (t trial) complete() *Draft {
	var done []string
	for _, r := range t.setup.readings {
		if !slices.Contains(done, r.method) {
			done = append(done, r.method)
			t.settle(r.method)
		}
	}
	slices.SortStableFunc(t.ops, func(a, b *reading) int {
		return cmp.Compare(slices.Index(roles(), a.role), slices.Index(roles(), b.role))
	})
	return t.Draft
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
	t.Notes = append(t.Notes, fmt.Sprintf("%s is left out: %v.", method, reason))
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
	if err == nil {
		t.ops = ops
	}
	return err
}

// meaning describes a reading that was not the first guess.
func (r *reading) meaning() string {
	switch {
	case r.negated:
		return r.Field + " with the opposite result"
	case r.kind.Result == mapop.Nothing:
		return r.Field + ", and its result is left out"
	default:
		return r.Field
	}
}
