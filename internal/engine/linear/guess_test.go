package linear

import (
	"math/rand/v2"
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

// A guess may miss a linearization, but must not make one up.
func TestAGuessIsALinearization(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	put, get := mapop.Named("put"), mapop.Named("get")
	guessed, legalOnes := 0, 0
	for range 3000 {
		var ops []Op
		var whole window
		for thread := range int64(2 + r.IntN(4)) {
			op := Op{Kind: get, Thread: thread, Call: 2 * thread, Result: trace.Int(r.Int64N(2))}
			op.Return = op.Call + 1 + r.Int64N(6)
			if r.IntN(2) == 0 {
				op.Kind, op.Arg = put, op.Result
			}
			ops = append(ops, op)
		}
		end, ok := guessEnd(ops, State{})
		if ok { // a last get holds it to that state
			guessed++
			ops = append(ops, Op{Kind: get, Thread: -1, Call: 100, Return: 101, Result: end.value})
		}
		for i := range ops {
			whole.ops = append(whole.ops, &ops[i])
		}
		if NewSolver(0).solve(whole).verdict == legal {
			legalOnes++
		} else if ok {
			t.Fatalf("no linearization of %+v", ops)
		}
	}
	if guessed < legalOnes*8/10 || legalOnes < 500 {
		t.Errorf("guessed %d of %d linearizations", guessed, legalOnes)
	}
}
