package draft

// This file finds the methods of a type whose results depend only on the calls before them.

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// An episode is calls to make one at a time on a new instance.
type episode []ownCall

type ownCall struct {
	*ownMethod
	args []int
}

func (c ownCall) String() string { return c.name + "(" + joinInts(c.args, ", ") + ")" }

// instances is the number on which an episode is played. The driver makes the last of them
// wait before each call, so that the clock and the instance's own goroutines move on.
const instances = 3

// episodes returns some that start with each method, and some that start with the methods
// that have arguments, so that a queue is not always empty.
func episodes(methods []*ownMethod) []episode {
	const length, each = 8, 4
	random := rand.New(rand.NewPCG(1, 1))
	call := func(from []*ownMethod) ownCall {
		c := ownCall{ownMethod: from[random.IntN(len(from))]}
		for range c.arity {
			c.args = append(c.args, []int{1, 2, 3, 101}[random.IntN(4)])
		}
		return c
	}
	fillers := slices.DeleteFunc(slices.Clone(methods), func(m *ownMethod) bool { return m.arity == 0 })
	var all []episode
	for i := range each * len(methods) {
		var e episode
		for len(fillers) > 0 && len(e) < i%each {
			e = append(e, call(fillers))
		}
		e = append(e, call(methods[i/each:][:1]))
		for len(e) < length {
			e = append(e, call(methods))
		}
		all = append(all, e)
	}
	return all
}

// checkOwn is [Candidate.Check] for a type that is no map.
func (c *Candidate) checkOwn(run Runner) (*Draft, error) {
	var first error
	untried := zeros // the first filling that has not made an instance, after which its size is no matter
	for i, s := range c.setups {
		if s.filling < untried {
			continue
		}
		t := c.newTrial(run, i)
		err := t.keepRepeating()
		if err == nil {
			return t.Draft, nil
		}
		if errors.Is(err, ErrHung) {
			return nil, t.explain(err)
		}
		if first == nil || errors.Is(first, errConstructor) && !errors.Is(err, errConstructor) {
			first = t.explain(err)
		}
		if !errors.Is(err, errConstructor) {
			untried = s.filling + 1
		}
	}
	return nil, first
}

// keepRepeating leaves methods out until the rest neither panic nor vary. It returns an error
// if those have nothing by which a run could be judged.
func (t trial) keepRepeating() error {
	for len(t.own) > 0 {
		all := episodes(t.own)
		answers, err := t.perform(all)
		if err != nil {
			return err
		}
		before := len(t.own)
		for i, e := range all {
			m, reason := e.fault(answers[i])
			if at := slices.Index(t.own, m); at >= 0 {
				t.own = slices.Delete(t.own, at, at+1)
				t.Notes = append(t.Notes, leftOut(m.name, reason))
			}
		}
		if len(t.own) < before {
			continue
		}
		if !tellsOfState(all, answers) {
			break
		}
		for _, m := range t.own {
			if m.retried {
				t.Notes = append(t.Notes, m.name+" is called until it succeeds, since it may fail merely because another call is under way.")
			}
		}
		return nil
	}
	const text = "no method that can be tested has a result that depends on earlier calls. "
	return errors.New(strings.TrimRight(text+strings.Join(t.Notes, " "), ". "))
}

// perform returns the answers of each instance in each episode. They end at a call that blocks.
func (t trial) perform(all []episode) ([][instances][]string, error) {
	var input strings.Builder
	fmt.Fprintln(&input, t.index, instances, len(all))
	for _, e := range all {
		fmt.Fprintln(&input, len(e))
		for _, c := range e {
			fmt.Fprintln(&input, slices.Index(t.setup.own, c.ownMethod), len(c.args), joinInts(c.args, " "))
		}
	}
	output, err := t.run(input.String())
	if !strings.Contains(output, answerPrefix) {
		return nil, fmt.Errorf("%w: %w", errConstructor, crash(output, err))
	}
	if err != nil {
		return nil, fmt.Errorf("calls of its methods, one at a time, %w", crash(output, err))
	}
	answers := make([][instances][]string, len(all))
	for line := range strings.Lines(output) {
		var i, instance int
		var answer string
		if _, err := fmt.Sscanf(line, answerPrefix+" %d %d %q", &i, &instance, &answer); err == nil {
			answers[i][instance] = append(answers[i][instance], answer)
		}
	}
	return answers, nil
}

// fault returns the first method of the episode that panicked or whose answers differ, and
// says how. It returns nil if there is none.
func (e episode) fault(answers [instances][]string) (_ *ownMethod, reason string) {
	for i, c := range e {
		var seen []string
		for _, given := range answers {
			if i < len(given) && !slices.Contains(seen, given[i]) {
				seen = append(seen, given[i])
			}
		}
		switch {
		case len(seen) > 1:
			return c.ownMethod, fmt.Sprintf("its results do not repeat: after the same calls, %v gave (%s) and (%s)", c, seen[0], seen[1])
		case len(seen) == 1 && strings.HasPrefix(seen[0], "panic: "):
			return c.ownMethod, fmt.Sprintf("on one thread, %v ended in %s", c, strconv.Quote(seen[0]))
		}
	}
	return nil, ""
}

// tellsOfState reports whether some call had different answers, or blocked only at times.
func tellsOfState(all []episode, answers [][instances][]string) bool {
	seen := map[string]string{}
	for i, e := range all {
		given := append(slices.Clip(answers[i][0]), "blocked")
		for j, c := range e[:min(len(e), len(given))] {
			if earlier, ok := seen[c.String()]; ok && earlier != given[j] {
				return true
			}
			seen[c.String()] = given[j]
		}
	}
	return false
}
