package stress

import (
	"math/rand/v2"
	"time"
)

// Body returns the test that calls a body over and over. The body calls pause where it
// races with a goroutine that it has started. That spins for a random time, of up to about
// what a sleeping core takes to wake.
func Body(body func(pause func()) error) Test {
	const longestPause = 100 * time.Microsecond
	return func(r *rand.Rand, _ int) batch {
		pause := time.Duration(r.Int64N(int64(longestPause))) >> r.IntN(6)
		return batch{threads: 1, rounds: []round{&bodyRound{body: body, pause: pause}}}
	}
}

type bodyRound struct {
	body  func(pause func()) error
	pause time.Duration
	err   error
}

func (b *bodyRound) play(int) {
	b.err = b.body(func() {
		for start := time.Now(); time.Since(start) < b.pause; {
			continue
		}
	})
}

func (b *bodyRound) judge() error { return b.err }
