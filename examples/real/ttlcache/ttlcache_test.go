// Package ttlcache_test shows a scan of ttlcache that skips a key which is present throughout.
//
// Range walks the list of items by recency, and lets go of the lock at each. A Set moves its
// item to the front, so a scan that stands on that item, or has yet to come to it, loses its
// place. Run it with forepass test.
package ttlcache_test

import (
	"testing"

	"github.com/jellydator/ttlcache/v3"

	"github.com/forepass/forepass/forepasstest"
)

func TestRange(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		c := ttlcache.New[int, int]()
		return forepasstest.PlainOps{
			Put: func(key, value int) { c.Set(key, value, ttlcache.NoTTL) },
			Range: func(yield func(key, value int) bool) {
				c.Range(func(item *ttlcache.Item[int, int]) bool { return yield(item.Key(), item.Value()) })
			},
		}
	}}, forepasstest.Options{})
}
