package probe

// In a run, the top-level functions draw from the running operation's seed, and so does
// a generator that outlives runs. One that is made or seeded in the run is real.

import (
	"io"
	randv1 "math/rand"
	"math/rand/v2"
	"reflect"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// source draws from [repeatable], and failing that from the top-level functions.
type source struct{}

func (source) Seed(int64) {}

func (source) Int63() int64 {
	if bits, ok := repeatable(); ok {
		return int64(bits &^ (1 << 63))
	}
	return randv1.Int63()
}

func (source) Uint64() uint64 {
	if bits, ok := repeatable(); ok {
		return bits
	}
	return randv1.Uint64()
}

func (s source) Read(b []byte) (int, error) {
	for i := range b {
		b[i] = byte(s.Uint64() >> 32)
	}
	return len(b), nil
}

var (
	globalV1 = randv1.New(source{})
	globalV2 = rand.New(source{})
)

// addressOf returns what a generator points at, or nil if it is no pointer.
func addressOf(generator any) unsafe.Pointer {
	if v := reflect.ValueOf(generator); v.Kind() == reflect.Pointer {
		return v.UnsafePointer()
	}
	return nil
}

func isReplaced(generator any) bool {
	s := session.Current()
	return s != nil && s.Replaces(addressOf(generator))
}

// Rand stands for a generator of math/rand, or with nil for that package.
func Rand(r *randv1.Rand) *randv1.Rand {
	if r == nil || isReplaced(r) {
		return globalV1
	}
	return r
}

// RandV2 is [Rand] for math/rand/v2.
func RandV2(r *rand.Rand) *rand.Rand {
	if r == nil || isReplaced(r) {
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

// ReadRandom is Read of math/rand.
func ReadRandom(b []byte) (int, error) {
	if session.Current() != nil {
		return source{}.Read(b)
	}
	return randv1.Read(b) //nolint:staticcheck // the original code calls it
}

// RandomBytes stands for a generator whose Read is called.
func RandomBytes(generator io.Reader) io.Reader {
	if isReplaced(generator) {
		return source{}
	}
	return generator
}

// Source63 stands for a source whose Int63 is called.
func Source63(src interface{ Int63() int64 }) interface{ Int63() int64 } {
	if isReplaced(src) {
		return source{}
	}
	return src
}

// Source64 stands for a source whose Uint64 is called.
func Source64(src rand.Source) rand.Source {
	if isReplaced(src) {
		return source{}
	}
	return src
}

// Seeded is given a generator that is new, or whose Seed is about to be called.
func Seeded[G any](generator G, seeds ...int64) G {
	if s := session.Current(); s != nil {
		s.Seeded(addressOf(generator), seeds...)
	}
	return generator
}

// NewSource is NewSource of math/rand.
func NewSource(seed int64) randv1.Source { return Seeded(randv1.NewSource(seed), seed) }

// NewPCG is NewPCG of math/rand/v2.
func NewPCG(seed1, seed2 uint64) *rand.PCG {
	return Seeded(rand.NewPCG(seed1, seed2), int64(seed1), int64(seed2))
}

// NewChaCha8 is NewChaCha8 of math/rand/v2.
func NewChaCha8(seed [32]byte) *rand.ChaCha8 { return Seeded(rand.NewChaCha8(seed)) }

// NewRand is New of math/rand.
func NewRand(src randv1.Source) *randv1.Rand { return wrapping(randv1.New(src), src) }

// NewRandV2 is New of math/rand/v2.
func NewRandV2(src rand.Source) *rand.Rand { return wrapping(rand.New(src), src) }

// wrapping returns r, which is new, and is to be as real as its source. A source of the
// program's own is instrumented, and so is taken to be real.
func wrapping[R any](r *R, src any) *R {
	s := session.Current()
	if s == nil {
		return r
	}
	if !isStandard(src) {
		s.Seeded(addressOf(src))
	}
	s.Wraps(unsafe.Pointer(r), addressOf(src))
	return r
}

func isStandard(src any) bool {
	t := reflect.TypeOf(src)
	return t != nil && t.Kind() == reflect.Pointer && (t.Elem().PkgPath() == "math/rand" || t.Elem().PkgPath() == "math/rand/v2")
}

// Random wraps a function that is linked to the runtime's generator.
func Random[T ~uint32 | ~uint64 | ~uint](f func() T) func() T {
	return func() T {
		if bits, ok := repeatable(); ok {
			return T(bits)
		}
		return f()
	}
}

// RandomBelow is [Random] for a function that takes a bound.
func RandomBelow(f func(uint32) uint32) func(uint32) uint32 {
	return func(n uint32) uint32 {
		if session.Current() != nil && n > 0 {
			return globalV2.Uint32N(n)
		}
		return f(n)
	}
}
