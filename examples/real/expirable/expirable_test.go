// Package expirable_test turns a bug report on golang-lru into a regression test, with
// forepasstest.Run.
//
// In v2.0.6, Get returns a zero value and true for a key whose time has passed, until the
// sweeper removes it. Run it with forepass test, and again after
// go get github.com/hashicorp/golang-lru/v2@v2.0.7, which passes.
package expirable_test

import (
	"testing"
	"time"

	"github.com/hashicorp/golang-lru/v2/expirable"

	"github.com/forepass/forepass/forepasstest"
)

func TestGetJustAfterExpiry(t *testing.T) {
	forepasstest.Run(t, func(t testing.TB) {
		const ttl = 100 * time.Millisecond
		cache := expirable.NewLRU[string, int](4, nil, ttl)
		cache.Add("key", 7)
		time.Sleep(ttl + time.Microsecond)
		if value, ok := cache.Get("key"); ok && value != 7 {
			t.Fatalf("Get = %d, true; want 7 or a miss", value)
		}
	}, forepasstest.Options{})
}
