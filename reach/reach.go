// Package reach evaluates the reachability predicates of a spec on the states of
// a trace.
//
// A location is a field of an object. It is reachable for a key if a search for
// that key from the root, with nothing else running, could get to it. [Replay]
// returns a state, of which one can ask that, for which keys it holds, and when
// it last did. The answers are those that package check works with.
//
// A predicate that reads ghosts is evaluated as a traversal that begins in the
// state sees it.
package reach

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// A Spec is a check.Spec, which check.LoadSpec and check.ParseSpec return.
type Spec = spec.Spec

// Options configure a replay. The zero Options are the defaults.
type Options struct {
	// Spec has the predicate. If it is nil, the header's is loaded.
	Spec *Spec
	// Predicate names an entry under "reach" that a traversal or the abstraction
	// uses. Empty means the abstraction's or, without one, the first traversal's.
	Predicate string
	// At, if not nil, is the time of the state. By default it is the last one.
	At *int64
}

// A State is the heap of a trace at one time, with what has been reachable in it.
type State struct {
	// Predicate is the name of the predicate.
	Predicate string
	// T is the time of the state.
	T int64
	// Warnings says what is doubtful about the trace, such as that it is cut off.
	Warnings []string

	heap    *heap.Heap
	index   *flow.Index
	content *flow.Index // of the abstraction; nil if the spec has none
}

// Replay reads a trace up to a state. An error that is a [*trace.Error] says
// where the trace is not valid.
func Replay(ctx context.Context, in *trace.Reader, opts Options) (*State, error) {
	def, err := definition(opts.Spec, in.Header())
	if err != nil {
		return nil, &trace.Error{Origin: in.Origin(), Err: err}
	}
	pred, err := predicate(def, opts.Predicate)
	if err != nil {
		return nil, err
	}
	r := replay.New(def, in.Header().Roots, true)
	r.Packing = replay.PackWhenDue
	s := &State{Predicate: pred.Name, heap: r.Heap, index: r.Index(pred)}
	if a := def.Abstraction; a != nil {
		s.content = r.Index(a.Reach)
	}
	if err := s.read(ctx, r, in, opts.At); err != nil {
		return nil, err
	}
	if s.index.Root() == nil {
		err := fmt.Errorf("the root %q of spec %s has not been created by t=%d", pred.Root, def.Name, s.T)
		return nil, &trace.Error{Origin: in.Origin(), Err: err}
	}
	return s, nil
}

func (s *State) read(ctx context.Context, r *replay.Replay, in *trace.Reader, at *int64) (err error) {
	until := int64(math.MaxInt64)
	if at != nil {
		until = *at
	}
	s.Warnings, err = r.Read(ctx, in, until)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if at != nil {
		s.T = until
		return r.Flush() // what the spec names may yet appear
	}
	warnings, err := r.Finish(in.Origin())
	s.T = r.Now()
	s.Warnings = append(s.Warnings, warnings...)
	return err
}

func definition(s *Spec, h trace.Header) (*spec.Definition, error) {
	if s != nil {
		return spec.DefinitionOf(s), nil
	}
	if h.Spec == "" {
		return nil, errors.New("no spec: the header names none, and none was given")
	}
	s, err := spec.Load(h.Spec)
	if err != nil {
		return nil, err
	}
	return spec.DefinitionOf(s), nil
}

func predicate(def *spec.Definition, name string) (*spec.Predicate, error) {
	if name == "" {
		return def.MainPredicate(), nil
	}
	var known []string
	for _, p := range def.Predicates() {
		if p.Name == name {
			return p, nil
		}
		known = append(known, p.Name)
	}
	return nil, suggest.Unknown("predicate", name, known)
}
