package outcomes_test

import (
	cryptorand "crypto/rand"
	"hash/maphash"
	"math/rand"
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestEqualSeedsGiveEqualNumbers(t *testing.T) {
	outcomes.Expect(t, func() bool {
		a, b := rand.New(rand.NewSource(1)), rand.New(rand.NewSource(1))
		return a.Int63() == b.Int63()
	}, true)
}

func TestHashSeedsDiffer(t *testing.T) {
	outcomes.Expect(t, func() bool {
		a, b := maphash.MakeSeed(), maphash.MakeSeed()
		return a == b
	}, false)
}

// An exhaustive search has one seed, so bytes that are controlled are the same in each run.
func TestRandomBytesRepeat(t *testing.T) {
	for name, read := range map[string]func([]byte) (int, error){
		"math/rand":   rand.Read, //nolint:staticcheck // users still call it
		"crypto/rand": cryptorand.Read,
	} {
		got := outcomes.Of(t, 1, func() (bytes [16]byte) {
			together(func() { _, _ = read(bytes[:]) }, func() {})
			return bytes
		})
		zero := outcomes.Set{}
		zero.Add([16]byte{})
		if len(got) != 1 || len(got.Without(zero)) != 1 {
			t.Errorf("%s gave %v, want the same random bytes in each run", name, got)
		}
	}
}
