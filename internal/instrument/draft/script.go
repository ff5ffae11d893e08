package draft

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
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
	args  []int
	want  string
	onNew bool // it is the first on another instance
}

func (c call) String() string {
	args := c.args
	if c.keyOnly {
		args = args[:min(len(args), 1)]
	}
	return c.method + "(" + joinInts(args, ", ") + ")"
}

func joinInts(numbers []int, separator string) string {
	var texts []string
	for _, n := range numbers {
		texts = append(texts, strconv.Itoa(n))
	}
	return strings.Join(texts, separator)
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
	if r.isWide() {
		s.addWide(r, key)
		return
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

// addWide is add for an operation on many keys.
func (s *script) addWide(r *reading, key int) {
	c := call{reading: r}
	keys := slices.Sorted(maps.Keys(s.model))
	switch r.kind {
	case mapop.Range:
		var pairs []string
		for _, k := range keys {
			pairs = append(pairs, r.pair(strconv.Itoa(k), strconv.Itoa(s.model[k])))
		}
		c.want = listing(pairs)
	case mapop.Seek:
		c.args = []int{key}
		c.want = noPair
		if i, _ := slices.BinarySearch(keys, key); i < len(keys) {
			c.want = r.pair(strconv.Itoa(keys[i]), strconv.Itoa(s.model[keys[i]]))
		}
	case mapop.Len:
		c.want = strconv.Itoa(len(keys))
	case mapop.Clear:
		clear(s.model)
	}
	s.calls = append(s.calls, c)
}

const noPair = "nothing"

func (r *reading) pair(key, value string) string {
	if r.keyOnly {
		return key
	}
	return key + ":" + value
}

// listing returns pairs in a form that does not depend on their order.
func listing(pairs []string) string {
	slices.Sort(pairs)
	return cmp.Or(strings.Join(pairs, " "), noPair)
}

// answer puts the results that the driver printed into the form of want.
func (c call) answer(results []string) string {
	switch {
	case c.kind == mapop.Range:
		var pairs []string
		for pair := range slices.Chunk(results, 2) {
			pairs = append(pairs, c.pair(pair[0], pair[1]))
		}
		return listing(pairs)
	case len(results) == 0:
		return ""
	case c.kind == mapop.Len:
		return results[0]
	case c.kind == mapop.Seek && results[2] == "true":
		return c.pair(results[0], results[1])
	case c.kind == mapop.Seek:
		return noPair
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

// twoInstances returns a script that adds a key to one instance, and looks for it in the next.
func twoInstances(lookup, adder *reading) *script {
	s := new(script)
	s.add(adder, 1, false)
	clear(s.model)
	s.add(lookup, 1, false)
	s.calls[1].onNew = true
	return s
}

// overwriting returns a script that stores two values for a key, and looks it up after each.
func overwriting(lookup, adder *reading) *script {
	s := new(script)
	for range 2 {
		s.add(adder, 1, false)
		s.add(lookup, 1, false)
	}
	return s
}

// scatteredKeys have no order as they stand, as text, or modulo the size of a table. The
// least of the sizes has room for them.
var scatteredKeys = []int{300, 2, 2050, 41, 1100, 9, 517}

// scattered returns a script that adds them, and ends with a scan, or with seeks around each.
func scattered(adder, wide *reading) *script {
	s := new(script)
	for _, key := range scatteredKeys {
		s.add(adder, key, false)
	}
	for _, key := range scatteredKeys {
		for _, from := range []int{key - 1, key, key + 1} {
			s.add(wide, from, false)
		}
	}
	return s
}

// manyKeys is more than a scenario puts into a structure.
const manyKeys = 10000

// manyAdded returns a script that adds many keys, and then looks for them and for as many others.
func manyAdded(lookup, adder *reading) *script {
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

// play runs the script on a setup, which has that index in the driver. It returns the results
// of the calls that ended, and an error for the first that does not do as a Go map does.
func (s *script) play(run Runner, index int, setup *setup) (answers [][]string, _ error) {
	var input strings.Builder
	fmt.Fprintln(&input, index)
	for _, c := range s.calls {
		if c.onNew {
			fmt.Fprintln(&input, renew)
		}
		fmt.Fprintln(&input, slices.Index(setup.readings, c.reading), joinInts(c.args, " "))
	}
	output, err := run(input.String())
	for line := range strings.Lines(output) {
		if results, ok := strings.CutPrefix(line, answerPrefix); ok {
			answers = append(answers, strings.Fields(results))
		}
	}
	if len(answers) == 0 {
		return nil, fmt.Errorf("%w: %w", errConstructor, crash(output, err))
	}
	answers = answers[1:]
	for i, c := range s.calls {
		if i == len(answers) {
			return answers, fmt.Errorf("%s, %v %w", s.before(i), c, crash(output, err))
		}
		if got := c.answer(answers[i]); got != c.want {
			return answers, fmt.Errorf("%s, %v gave (%s) where (%s) was expected", s.before(i), c, got, c.want)
		}
	}
	return answers, nil
}

// onlyMisses reports whether the script ran to its end, and the only wrong answers are those of
// lookups that missed a key.
func (s *script) onlyMisses(answers [][]string) bool {
	if len(answers) != len(s.calls) {
		return false
	}
	for i, c := range s.calls {
		got := c.answer(answers[i])
		if got != c.want && (!c.looksUp() || !strings.HasSuffix(got, "false")) {
			return false
		}
	}
	return true
}

// before describes what led up to a call: the last few that could change its key.
func (s *script) before(i int) string {
	const most = 2
	var shown []string
	for _, c := range s.calls[:i] {
		related := c.isWide() || s.calls[i].isWide() || c.args[0] == s.calls[i].args[0]
		if related && c.kind.Change != mapop.Keep {
			shown = append(shown, c.String())
		}
	}
	switch {
	case s.calls[i].onNew:
		return "on a second instance, after " + strings.Join(shown, " and ") + " on the first"
	case len(s.calls) > manyKeys:
		return fmt.Sprintf("with %d keys added", min(i, manyKeys))
	case len(shown) == 0 && s.calls[i].isWide():
		return "with no keys"
	case len(shown) == 0:
		return "with the key absent"
	default:
		return "after " + strings.Join(shown[max(0, len(shown)-most):], " and ")
	}
}

// crash returns why the driver stopped early, as the rest of a sentence. That is the runtime's
// message, or else the last line that the package printed, as it does with log.Fatal.
func crash(output string, err error) error {
	if errors.Is(err, ErrHung) {
		return err
	}
	var last string
	for line := range strings.Lines(output) {
		line = strings.TrimSpace(line)
		switch {
		case strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: "):
			message, _, _ := strings.Cut(line, " [recovered")
			return fmt.Errorf("ended in %q", message)
		case strings.HasPrefix(line, answerPrefix):
			last = "" // it was printed by a call that returned
		case line != "":
			last = line
		}
	}
	if last == "" {
		return errors.New("ended the program")
	}
	return fmt.Errorf("ended in %q", last)
}
