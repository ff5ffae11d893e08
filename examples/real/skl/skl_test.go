package skl_test

import (
	"encoding/binary"
	"testing"

	"github.com/dgraph-io/badger/v4/skl"
	"github.com/dgraph-io/badger/v4/y"

	"github.com/forepass/forepass/forepasstest"
)

func encode(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func key(k int) []byte { return y.KeyWithTs(encode(k), 0) }

func TestSkiplist(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		s := skl.NewSkiplist(1 << 18)
		return forepasstest.PlainOps{
			Put: func(k, v int) { s.Put(key(k), y.ValueStruct{Value: encode(v)}) },
			Get: func(k int) (int, bool) {
				v := s.Get(key(k)).Value
				if v == nil {
					return 0, false
				}
				return int(binary.BigEndian.Uint32(v)), true
			},
		}
	}}, forepasstest.Options{})
}
