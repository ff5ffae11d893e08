package draft

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// A Runner runs a candidate's driver on an input. It returns what that printed, and an
// error if it did not end well, which is [ErrHung] if it did not end.
type Runner func(input string) (output string, err error)

// ErrHung says that the driver had to be stopped.
var ErrHung = errors.New("did not return")

// A call is one of a reading, with what a Go map answers.
type call struct {
	*reading
	args []int
	want string
}

func (c call) String() string {
	var args []string
	for _, arg := range c.args {
		args = append(args, strconv.Itoa(arg))
	}
	if c.keyOnly {
		args = args[:1]
	}
	return c.method + "(" + strings.Join(args, ", ") + ")"
}

// A script is calls to make one at a time on a new structure.
type script struct {
	calls []call
	model map[int]int // the content after them
}

// add appends a call. A comparison in it is with the key's value if match is set.
func (s *script) add(r *reading, key int, match bool) {
	if s.model == nil {
		s.model = map[int]int{}
	}
	before, present := s.model[key]
	value := 101 + len(s.calls)%20 // small enough for any type, and not that of a recent call
	old := 100
	if match && present {
		old = before
	}
	c := call{reading: r}
	for _, name := range r.params() {
		c.args = append(c.args, map[string]int{"k": key, "old": old, "v": value}[name])
	}
	held := r.kind.When.Holds(present, old == before)
	switch {
	case r.kind.Result == mapop.Held:
		c.want = strconv.FormatBool(held != r.negated)
	case r.kind.Result == mapop.Value && present:
		c.want = fmt.Sprintf("%d, %t", before, !r.negated)
	case r.kind.Result == mapop.Value:
		c.want = fmt.Sprintf("_, %t", r.negated)
	}
	switch {
	case held && r.kind.Change == mapop.Store:
		s.model[key] = value
	case held && r.kind.Change == mapop.Remove:
		delete(s.model, key)
	}
	s.calls = append(s.calls, c)
}

// answer puts the results that the driver printed into the form of want.
func (c call) answer(results []string) string {
	if len(results) == 0 {
		return ""
	}
	held := results[len(results)-1] == "true"
	flag := strconv.FormatBool(held != c.negated)
	switch {
	case len(results) == 1:
		return flag
	case held:
		return results[0] + ", " + flag
	default:
		return "_, " + flag
	}
}

// mixed returns a script that mixes the readings on a few keys. The first is a lookup,
// and follows every call. The script is short and keeps the structure small: its aim is
// what the methods mean, and a fault in a rare case is for the search to report.
func mixed(readings []*reading) *script {
	const keys = 3
	s := new(script)
	lookup, newest := readings[0], readings[len(readings)-1]
	do := func(r *reading, key int, match bool) {
		s.add(r, key, match)
		s.add(lookup, key, false)
	}
	// The plainest cases come first, since they make the clearest reasons.
	do(newest, 1, true)
	do(readings[1], 1, true)
	do(newest, 1, true)
	do(newest, 1, false)
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 * len(readings) {
		do(readings[random.IntN(len(readings))], 1+random.IntN(keys), random.IntN(2) == 0)
	}
	return s
}

// manyKeys is more than a scenario puts into a structure.
const manyKeys = 10000

// filling returns a script that adds many keys, and then looks for them and for as many others.
func filling(lookup, adder *reading) *script {
	s := new(script)
	for key := 1; key <= manyKeys; key++ {
		s.add(adder, key, false)
	}
	for key := 1; key <= 2*manyKeys; key++ {
		s.add(lookup, key, false)
	}
	return s
}

// errConstructor marks the failure of a setup's constructor.
var errConstructor = errors.New("the constructor failed")

// play runs the script on a setup, which has that index in the driver. It returns an
// error for the first call that does not do as a Go map does.
func (s *script) play(run Runner, index int, setup *setup) error {
	var input strings.Builder
	fmt.Fprintln(&input, index)
	for _, c := range s.calls {
		fmt.Fprintln(&input, slices.Index(setup.readings, c.reading), strings.Trim(fmt.Sprint(c.args), "[]"))
	}
	output, err := run(input.String())
	var answers [][]string
	for line := range strings.Lines(output) {
		if results, ok := strings.CutPrefix(line, answerPrefix); ok {
			answers = append(answers, strings.Fields(results))
		}
	}
	if len(answers) == 0 {
		return fmt.Errorf("%w: %w", errConstructor, crash(output, err))
	}
	answers = answers[1:]
	for i, c := range s.calls {
		if i == len(answers) {
			return fmt.Errorf("%s, %v %w", s.before(i), c, crash(output, err))
		}
		if got := c.answer(answers[i]); got != c.want {
			return fmt.Errorf("%s, %v gave (%s) where (%s) was expected", s.before(i), c, got, c.want)
		}
	}
	return nil
}

// before describes what led up to a call: the last few that could change its key.
func (s *script) before(i int) string {
	const most = 2
	var shown []string
	for _, c := range s.calls[:i] {
		if c.args[0] == s.calls[i].args[0] && !c.looksUp() {
			shown = append(shown, c.String())
		}
	}
	switch {
	case len(s.calls) > manyKeys:
		return fmt.Sprintf("with %d keys added", min(i, manyKeys))
	case len(shown) == 0:
		return "with the key absent"
	default:
		return "after " + strings.Join(shown[max(0, len(shown)-most):], " and ")
	}
}

// crash returns why the driver stopped early, as the rest of a sentence.
func crash(output string, err error) error {
	if errors.Is(err, ErrHung) {
		return err
	}
	for line := range strings.Lines(output) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, answerPrefix) && !strings.HasPrefix(line, "--- FAIL") {
			line, _, _ = strings.Cut(line, " [recovered")
			return fmt.Errorf("ended in %q", line)
		}
	}
	return errors.New("ended the program")
}
