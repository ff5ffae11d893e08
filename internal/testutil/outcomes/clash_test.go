package outcomes_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestUseOfAMapDuringAWriteIsFatal(t *testing.T) {
	for name, use := range map[string]func(m map[int]int){
		"assignment": func(m map[int]int) { m[1] = 1 },
		"delete":     func(m map[int]int) { delete(m, 0) },
		"lookup":     func(m map[int]int) { _ = m[0] },
		"range": func(m map[int]int) {
			for range m { //nolint:revive // the range is what is tested
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			program := func(writer func(*sync.RWMutex) sync.Locker) {
				m := map[int]int{0: 0}
				var mu sync.RWMutex
				holding := func(l sync.Locker, f func(map[int]int)) func() {
					return func() {
						l.Lock()
						defer l.Unlock()
						f(m)
					}
				}
				together(holding(mu.RLocker(), use), holding(writer(&mu), func(m map[int]int) { m[2] = 2 }))
			}
			outcomes.Expect(t, func() bool {
				program(func(mu *sync.RWMutex) sync.Locker { return mu })
				return true
			}, true)

			t.Chdir(t.TempDir()) // for the saved schedule
			failure := fatalOf(t, func(t testing.TB) {
				forepasstest.Run(t, func(testing.TB) { program((*sync.RWMutex).RLocker) }, forepasstest.Options{Schedules: 200})
			})
			if !strings.Contains(failure, "concurrent map access") {
				t.Errorf("under a read lock, got %q", failure)
			}
		})
	}
}
