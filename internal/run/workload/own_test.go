package workload

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func instanceOf(t *testing.T, methods Methods) *Instance {
	t.Helper()
	in, err := methods.Instance(nil)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestAMethodIsRefusedByName(t *testing.T) {
	for want, f := range map[string]any{
		"it is nil":                      (func())(nil),
		"it is int, and must be":         3,
		"it is variadic":                 func(...int) {},
		"its parameter 2 is float64":     func(int, float64) {},
		"its parameter 1 is error":       func(error) {},
		"its result 1 is func()":         func() func() { return nil },
		"its result 2 is []chan<- error": func() (int, []chan<- error) { return 0, nil },
	} {
		_, err := Methods{"Fine": func() {}, "Odd": f}.Instance(nil)
		want = `the method "Odd" cannot be called: ` + want
		if !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestArgumentsHaveTheTypesOfTheParameters(t *testing.T) {
	type name string
	in := instanceOf(t, Methods{"F": func(n uint8, s name, b bool, v any) string { return fmt.Sprintf("%v %v %v %T", n, s, b, v) }})
	op := in.Call("F", 7, 2, 3)
	got := fmt.Sprint(op, " = ", in.Run(nil, op))
	want := `F(7, "k2", true, 1) = "7 k2 true int"`
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, args := range []string{"", "(1)", `("k1", "k1", true, 1)`} {
		if in.Supports(Scenario{Setup: []Op{{Name: "F", Args: args}}}) == nil {
			t.Errorf("F%s is taken to fit", args)
		}
	}
	written := Scenario{Setup: []Op{{Name: "F", Key: 7, Value: 2, Old: 3, Seed: 9}}}
	op.Seed = 9
	if got := in.AsCalls(written).Setup[0]; got != op {
		t.Errorf("a written call became %#v", got)
	}
}

func TestResultsAreDescribedByTheirContent(t *testing.T) {
	type element struct {
		Next  *element
		value int
		owner *int
	}
	ring := new(element)
	ring.Next = ring
	for want, results := range map[string][]any{
		`(7, true, "a")`:             {7, true, "a"},
		`&3`:                         {new(3)},
		`error "full"`:               {errors.New("full")},
		`map[1:[] 2:[1.5]]`:          {map[int][]float64{2: {1.5}, 1: nil}},
		`&{nil 4}`:                   {&element{value: 4, owner: new(5)}},
		`(nil, nil)`:                 {nil, (*int)(nil)},
		`&{&{&{&{&{&{... ...} 0} 0}`: {ring},
	} {
		var values []reflect.Value
		for _, r := range results {
			values = append(values, reflect.ValueOf(r))
		}
		if got := describe(values).String(); !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestScenariosOfCalls(t *testing.T) {
	in := instanceOf(t, Methods{"Put": func(int, string) {}, "Wait": func() {}})
	in.MarkWaiting("Wait")
	g := NewGenerator(in, rand.New(rand.NewPCG(1, 2)))
	var repeats, longest int
	seeds := map[uint64]bool{}
	for range 200 {
		s := g.Scenario(Bounds{Threads: 3, Ops: 3, Keys: 6})
		if err := in.Supports(s); err != nil || s.Concurrent() < 3 || s.Concurrent() > 9 {
			t.Fatalf("%v: %v", s, err)
		}
		if slices.ContainsFunc(s.Setup, func(op Op) bool { return op.Name == "Wait" }) {
			t.Fatalf("the set-up waits: %v", s.Setup)
		}
		if a, b := s.Threads[0][0], s.Threads[1][0]; a.Name == "Put" && a.Args == b.Args {
			repeats++
		}
		longest = max(longest, len(s.Setup))
		seeds[s.Threads[0][0].Seed] = true
	}
	if repeats == 0 || longest < 30 || len(seeds) < 190 {
		t.Errorf("%d scenarios repeat a call, the longest set-up has %d, and there are %d seeds", repeats, longest, len(seeds))
	}
}

func TestEachScenarioOfCallsIsEnumeratedOnce(t *testing.T) {
	g := NewGenerator(instanceOf(t, Methods{"Put": func(int) {}, "Get": func() {}}), rand.New(rand.NewPCG(1, 2)))
	seen := map[string]bool{}
	n := 0
	for ; ; n++ {
		s, ok := g.Nth(Bounds{Threads: 2, Ops: 1, Keys: 2}, n)
		if !ok {
			break
		}
		seen[fmt.Sprint(s.Setup, s.Threads)] = true
	}
	const want = 4 * 3 * 3 // a set-up or none, and each of three calls on each thread
	if n != want || len(seen) != want {
		t.Errorf("%d scenarios, of which %d differ", n, len(seen))
	}
}
