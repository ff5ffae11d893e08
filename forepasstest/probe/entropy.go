package probe

// This file has the randomness that no seed of the program's own determines.

import (
	cryptorand "crypto/rand"
	"hash/maphash"
	"io"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/hashkey"
	"github.com/forepass/forepass/internal/instrument/session"
)

// atStart gives the numbers that are drawn while packages are initialised. Runs depend on
// those too, as on a hash seed in a package's variable.
var atStart struct {
	sync.Mutex
	rand.PCG
}

// repeatable returns random bits that another process will get too, if the caller is in
// a run or is initialising a package.
func repeatable() (bits uint64, ok bool) {
	if s := session.Current(); s != nil {
		return s.Rand().Uint64(), true
	}
	if !initialising() {
		return 0, false
	}
	atStart.Lock()
	defer atStart.Unlock()
	return atStart.Uint64(), true
}

// started is set once the initialisation of packages is known to be over.
var started atomic.Bool

func initialising() bool {
	if !hashkey.Tried() || started.Load() {
		return false
	}
	var pcs [64]uintptr
	for _, pc := range pcs[:runtime.Callers(0, pcs[:])] {
		switch runtime.FuncForPC(pc - 1).Name() {
		case "runtime.doInit1":
			return true
		case "testing.tRunner", "testing.(*B).runN", "main.main":
			started.Store(true)
		}
	}
	return false
}

// All of crypto/rand draws from its Reader, which packages also keep in variables.
func init() {
	if hashkey.Tried() {
		cryptorand.Reader = cryptoReader{cryptorand.Reader}
	}
}

type cryptoReader struct{ original io.Reader }

func (r cryptoReader) Read(b []byte) (int, error) {
	if session.Current() != nil {
		return source{}.Read(b)
	}
	return r.original.Read(b)
}

// MakeSeed is maphash.MakeSeed.
func MakeSeed() maphash.Seed {
	if s := session.Current(); s != nil && s.Version1() {
		return seedOf(1) // all were equal, and took no number
	}
	if bits, ok := repeatable(); ok {
		return seedOf(bits | 1)
	}
	return maphash.MakeSeed()
}

// seedOf returns the Seed that is a number other than 0. Its package gives no way to.
func seedOf(bits uint64) maphash.Seed { return *(*maphash.Seed)(unsafe.Pointer(&bits)) }

// Hash is given a maphash.Hash that is about to be used, and seeds it if it has no seed.
// SetSeed would drop what has been written through an interface.
func Hash(h *maphash.Hash) *maphash.Hash {
	start := (*struct{ seed, state maphash.Seed })(unsafe.Pointer(h))
	if start.seed == (maphash.Seed{}) {
		start.seed = MakeSeed()
		start.state = start.seed
	}
	return h
}
