package ctrie_test

import (
	"hash"
	"hash/fnv"
	"strconv"
	"testing"

	"github.com/Workiva/go-datastructures/trie/ctrie"

	"github.com/forepass/forepass/forepasstest"
)

// colliding has two values, so keys soon share a collision list.
type colliding struct{ hash.Hash32 }

func (h colliding) Sum32() uint32 { return h.Hash32.Sum32() % 2 }

func key(k int) []byte { return []byte(strconv.Itoa(k)) }

func number(v any, ok bool) (int, bool) {
	n, _ := v.(int)
	return n, ok
}

// This fails: Remove does not retry a failed swap in a collision list.
func TestCtrie(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		c := ctrie.New(func() hash.Hash32 { return colliding{fnv.New32a()} })
		return forepasstest.PlainOps{
			Get:  func(k int) (int, bool) { return number(c.Lookup(key(k))) },
			Put:  func(k, v int) { c.Insert(key(k), v) },
			Take: func(k int) (int, bool) { return number(c.Remove(key(k))) },
		}
	}}, forepasstest.Options{})
}
