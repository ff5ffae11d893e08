package workload_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// Every operation is given these, so that a number shows where it came from.
const key, old, value, found = 1, 2, 3, 4

// contracts says what each field of Ops and PlainOps is owed. It follows their
// documentation and docs/format.md, and is on purpose not derived from mapop.
var contracts = map[string]struct {
	op      string
	args    []int  // as the function gets them
	logged  string // the key, arg and old of the call event
	yes, no string // the result, when the function says true and false
}{
	"Get":              {"get", []int{key}, "1 null null", "4", "null"},
	"Contains":         {"contains", []int{key}, "1 null null", "true", "false"},
	"Insert":           {"insert", []int{key}, "1 null null", "true", "false"},
	"InsertValue":      {"insert", []int{key, value}, "1 3 null", "true", "false"},
	"Put":              {"put", []int{key, value}, "1 3 null", "null", "null"},
	"Delete":           {"delete", []int{key}, "1 null null", "true", "false"},
	"Take":             {"take", []int{key}, "1 null null", "4", "null"},
	"Discard":          {"discard", []int{key}, "1 null null", "null", "null"},
	"LoadOrStore":      {"load-or-store", []int{key, value}, "1 3 null", "4", "null"},
	"Swap":             {"swap", []int{key, value}, "1 3 null", "4", "null"},
	"CompareAndSwap":   {"compare-and-swap", []int{key, old, value}, "1 3 2", "true", "false"},
	"CompareAndDelete": {"compare-and-delete", []int{key, old}, "1 null 2", "true", "false"},
	"Maintain":         {"maintain", []int{key}, "null null null", "null", "null"},
	"Range":            {"range", nil, "null null null", "[4:4]", "[]"},
	"Seek":             {"seek", []int{key}, "1 null null", "[4:4]", "null"},
	"Len":              {"len", nil, "null null null", "4", "4"},
	"Clear":            {"clear", nil, "null null null", "null", "null"},
}

var opsTypes = []reflect.Type{reflect.TypeFor[forepasstest.Ops](), reflect.TypeFor[forepasstest.PlainOps]()}

func funcFields(ops reflect.Type) []string {
	var names []string
	for f := range ops.Fields() {
		if f.Type.Kind() == reflect.Func {
			names = append(names, f.Name)
		}
	}
	slices.Sort(names)
	return names
}

func TestTheTableAndTheFieldsMatch(t *testing.T) {
	var want []string
	for _, kind := range slices.Concat(mapop.Kinds, mapop.Wide, []*mapop.Kind{mapop.Maintain}) {
		for _, f := range kind.Funcs {
			want = append(want, f.Field)
		}
	}
	slices.Sort(want)
	for _, ops := range opsTypes {
		if got := funcFields(ops); !slices.Equal(got, want) {
			t.Errorf("%v has the functions\n%v\nand the table of operations names\n%v", ops, got, want)
		}
	}
}

// A spy fills fields of Ops or PlainOps, and notes the last call of any of them.
type spy struct {
	answer bool

	field  string
	thread *record.Thread
	args   []int
}

func (s *spy) instance(opsType reflect.Type, fields ...string) *workload.Instance {
	ops := reflect.New(opsType).Elem()
	for _, name := range fields {
		f := ops.FieldByName(name)
		f.Set(reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
			s.note(name, args)
			var results []reflect.Value
			for out := range f.Type().Outs() {
				if out.Kind() == reflect.Bool {
					results = append(results, reflect.ValueOf(s.answer))
				} else {
					results = append(results, reflect.ValueOf(found))
				}
			}
			return results
		}))
	}
	return workload.FuncsOf(ops.Interface()).Instance()
}

func (s *spy) note(field string, args []reflect.Value) {
	*s = spy{answer: s.answer, field: field}
	for _, arg := range args {
		switch arg := arg.Interface().(type) {
		case *record.Thread:
			s.thread = arg
		case int:
			s.args = append(s.args, arg)
		case func(key, value int) bool:
			if s.answer {
				arg(found, found)
			}
		}
	}
}

func TestEachOperationReachesItsField(t *testing.T) {
	for _, ops := range opsTypes {
		for _, field := range funcFields(ops) {
			t.Run(ops.Name()+"."+field, func(t *testing.T) {
				checkContract(t, ops, field, true)
				checkContract(t, ops, field, false)
			})
		}
	}
}

func checkContract(t *testing.T, ops reflect.Type, field string, answer bool) {
	want, ok := contracts[field]
	if !ok {
		t.Fatal("the field needs a row in contracts")
	}
	wantResult := want.no
	if answer {
		wantResult = want.yes
	}
	fields := funcFields(ops)
	if field == "Insert" { // which gives way to InsertValue
		fields = slices.DeleteFunc(fields, func(f string) bool { return f == "InsertValue" })
	}
	s := spy{answer: answer}
	var events journal.Buffer
	j := journal.New(&events, journal.Options{})
	thread := j.Thread()
	result := s.instance(ops, fields...).Run(thread, workload.Op{Name: want.op, Key: key, Old: old, Value: value})
	if err := j.Close(); err != nil {
		t.Fatal(err)
	}

	if s.field != field || !slices.Equal(s.args, want.args) {
		t.Errorf("%s called %s%v, want %s%v", want.op, s.field, s.args, field, want.args)
	}
	if ops == reflect.TypeFor[forepasstest.Ops]() && s.thread != (*record.Thread)(thread) {
		t.Error("the function was not given the thread that runs it")
	}
	if result.String() != wantResult {
		t.Errorf("returned %v, want %s", result, wantResult)
	}
	if len(events) != 2 || events[0].Kind != trace.Call || events[1].Kind != trace.Return {
		t.Fatalf("logged %+v, want a call and a return", events)
	}
	call := events[0]
	if got := fmt.Sprint(call.Key, call.Arg, call.Old); call.Op != want.op || got != want.logged {
		t.Errorf("logged %s %s, want %s %s", call.Op, got, want.op, want.logged)
	}
	if events[1].Val != result {
		t.Errorf("logged the result %v, and returned %v", events[1].Val, result)
	}
}

func TestAroundReplacesOnlyTheKey(t *testing.T) {
	s := spy{answer: true}
	in := s.instance(reflect.TypeFor[forepasstest.PlainOps](), "CompareAndSwap")
	in.Around = func(v workload.Invocation) trace.Value {
		v.Key += 10
		return v.Run()
	}
	result := in.Run(nil, workload.Op{Name: "compare-and-swap", Key: key, Old: old, Value: value})
	if want := []int{key + 10, old, value}; !slices.Equal(s.args, want) || result != trace.Bool(true) {
		t.Errorf("got the arguments %v and the result %v, want %v and true", s.args, result, want)
	}
}

func TestTheSeedOfAnOperationDecidesItsRandomNumbers(t *testing.T) {
	var drawn []uint64
	maintain := func(th *record.Thread, _ int) { drawn = append(drawn, th.Rand().Uint64()) }
	in := workload.Funcs{"Maintain": maintain}.Instance()
	thread := journal.New(new(journal.Buffer), journal.Options{}).Thread()
	for _, seed := range []uint64{1, 2, 1} {
		in.Run(thread, workload.Op{Name: "maintain", Seed: seed})
	}
	if drawn[0] != drawn[2] || drawn[0] == drawn[1] {
		t.Errorf("the seeds 1, 2 and 1 drew %v", drawn)
	}
}

func TestOpString(t *testing.T) {
	for want, op := range map[string]workload.Op{
		"contains(0)":               {Name: "contains", Seed: 9},
		"put(1, 3)":                 {Name: "put", Key: key, Value: value},
		"compare-and-swap(1, 2, 3)": {Name: "compare-and-swap", Key: key, Old: old, Value: value},
	} {
		if got := op.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
