package lazyskiplist_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/forepass/forepass/internal/testutil/treetest"
	"github.com/forepass/forepass/trees/lazyskiplist"
)

func TestMap(t *testing.T) {
	m := lazyskiplist.New(nil, 4)
	treetest.Compare(t, func(r *rand.Rand, key int, model map[int]int) error {
		want, present := model[key]
		read := m.Get
		switch r.IntN(3) {
		case 0:
			model[key] = r.Int()
			m.Put(nil, key, model[key])
			return nil
		case 1:
			delete(model, key)
			read = m.Take
		}
		if got, ok := read(nil, key); got != want || ok != present {
			return fmt.Errorf("got %d, %v; want %d, %v", got, ok, want, present)
		}
		return nil
	})
}
