package trace

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"
)

// FuzzScanner holds the fast path to the one that encoding/json judges.
func FuzzScanner(f *testing.F) {
	for _, line := range []string{
		`{"t":1,"th":-2,"ev":"read","obj":"a","field":"next[0]","val":{"ref":"b","mark":true},"pos":"a.go:1"}`,
		`{"t": 9223372036854775807, "th": 0, "ev": "new", "obj": "é\n", "fields": {"key": {"inf": -1}, "v": 1.5e3, "p": {"ref": null}}}`,
		` { "ev" : "call" , "x" : [{"y":"]"}] , "op":"put","key":"k","arg":18446744073709551615,"old":false,"th":0,"t":-0 } `,
		`{"t":9223372036854775808,"th":01,"ev":"end","ev":"end","val":{"inf":1,"mark":true}}`,
		`{"t":1,"th":1,"ev":"begin","traversal":"search","obj":"a","key":null}{}`,
	} {
		f.Add([]byte(line))
	}
	m := &memo{lines: 1 << 30}
	f.Fuzz(func(t *testing.T, line []byte) {
		var slow Event
		err := decodeEvent(line, &slow)
		for range 2 { // the second time, it is remembered
			var fast Event
			if m.event(line, &fast) && (err != nil || !reflect.DeepEqual(fast, slow)) {
				t.Fatalf("the scanner gives %+v, and the library %+v, %v", fast, slow, err)
			}
		}
	})
}

func TestTheScannerTakesOrdinaryLines(t *testing.T) {
	text, err := os.ReadFile("../check/testdata/conformance/lockfree-skiplist.correct.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	m := &memo{lines: 1 << 30}
	for _, line := range bytes.Split(bytes.TrimSpace(text), []byte("\n"))[1:] {
		spaced := strings.NewReplacer(`":`, `": `, `,"`, `, "`).Replace(string(line))
		for _, line := range [][]byte{line, []byte(spaced)} {
			var fast, slow Event
			if err := decodeEvent(line, &slow); err != nil || !m.event(line, &fast) || !reflect.DeepEqual(fast, slow) {
				t.Fatalf("%s: the scanner gives %+v, and the library %+v, %v", line, fast, slow, err)
			}
		}
	}
}
