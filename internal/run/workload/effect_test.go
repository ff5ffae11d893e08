package workload

import (
	"fmt"
	"strings"
	"testing"
)

func TestASetsInsertGoesWithNothingThatGivesAValue(t *testing.T) {
	all := Funcs{
		"Insert":      func(int) bool { return true },
		"InsertValue": func(int, int) bool { return true },
		"Contains":    func(int) bool { return true },
		"Put":         func(int, int) {},
		"Get":         func(int) (int, bool) { return 0, false },
		"Take":        func(int) (int, bool) { return 0, false },
		"Range":       func(func(int, int) bool) {},
	}
	for fields, want := range map[string]string{
		"Insert Get":             "no value for Get",
		"Insert Contains Take":   "no value for Take",
		"Insert Put Range":       "no value for Range",
		"Insert Contains Range":  "<nil>",
		"Insert Put Contains":    "<nil>",
		"Insert InsertValue Get": "<nil>",
	} {
		funcs := Funcs{}
		for field := range strings.FieldsSeq(fields) {
			funcs[field] = all[field]
		}
		if err := funcs.Instance().CanGenerate(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", fields, err, want)
		}
	}
}
