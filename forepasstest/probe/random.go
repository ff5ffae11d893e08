package probe

import (
	cryptorand "crypto/rand"
	"hash/maphash"
	randv1 "math/rand"
	"math/rand/v2"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// In a run, every random number comes from the running operation's seed.

// source draws from the run, and outside one from the top-level functions.
type source struct{}

func (source) Seed(int64) {}

func (source) Int63() int64 {
	if s := session.Current(); s != nil {
		return s.Rand().Int64()
	}
	return randv1.Int63()
}

func (source) Uint64() uint64 {
	if s := session.Current(); s != nil {
		return s.Rand().Uint64()
	}
	return randv1.Uint64()
}

var (
	globalV1 = randv1.New(source{})
	globalV2 = rand.New(source{})
)

// Rand stands for a generator of math/rand, or with nil for that package.
func Rand(r *randv1.Rand) *randv1.Rand {
	if r == nil || session.Current() != nil {
		return globalV1
	}
	return r
}

// RandV2 is [Rand] for math/rand/v2.
func RandV2(r *rand.Rand) *rand.Rand {
	if r == nil || session.Current() != nil {
		return globalV2
	}
	return r
}

// N is N of math/rand/v2.
func N[T ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n T) T {
	if n <= 0 {
		return rand.N(n) // which panics
	}
	return T(globalV2.Uint64N(uint64(n)))
}

// Random wraps a function that returns random bits: the method of a source, or
// one that is linked to the runtime's generator.
func Random[T ~uint32 | ~uint64 | ~uint | ~int64](f func() T) func() T {
	return func() T {
		s := session.Current()
		if s == nil {
			return f()
		}
		bits := s.Rand().Uint64()
		if T(bits) < 0 {
			bits >>= 1 // as from Int63
		}
		return T(bits)
	}
}

// RandomBelow is [Random] for a function that takes a bound.
func RandomBelow(f func(uint32) uint32) func(uint32) uint32 {
	return func(n uint32) uint32 {
		if s := session.Current(); s != nil && n > 0 {
			return s.Rand().Uint32N(n)
		}
		return f(n)
	}
}

// ReadRandom is Read of crypto/rand.
func ReadRandom(b []byte) (int, error) {
	s := session.Current()
	if s == nil {
		return cryptorand.Read(b)
	}
	for i := range b {
		b[i] = byte(s.Rand().Uint32())
	}
	return len(b), nil
}

// MakeSeed is maphash.MakeSeed.
func MakeSeed() maphash.Seed {
	s := session.Current()
	if s == nil {
		return maphash.MakeSeed()
	}
	// A Seed is a number other than 0, which its package gives no way to set.
	var bits [unsafe.Sizeof(maphash.Seed{}) / 8]uint64
	for i := range bits {
		bits[i] = s.Rand().Uint64() | 1
	}
	return *(*maphash.Seed)(unsafe.Pointer(&bits))
}
