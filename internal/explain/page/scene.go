package page

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

// A scene is one fault, or a run that has none, as a sequence of frames. All
// references within it are indexes, with -1 for none.
type scene struct {
	Fault  *fault      `json:"fault"`
	Frames []frame     `json:"frames"`
	Ops    []operation `json:"ops"`
	Nodes  []*node     `json:"nodes"`
	Hidden int         `json:"hidden"` // objects left out
	Keys   []text      `json:"keys"`   // to choose from
	Key    int         `json:"key"`    // the first choice

	tl     *timeline.Timeline
	events []trace.Event // by frame
	shown  map[*heap.Object]int
	// witness and the next are the threads of the readers that were made up from the spec.
	witness int64
}

type fault struct {
	Check    check.Name   `json:"check"`
	Summary  text         `json:"summary"`
	Why      text         `json:"why"`
	Grade    report.Grade `json:"grade"`
	Evidence text         `json:"evidence"`
	Count    int          `json:"count"`
	Steps    []step       `json:"steps"`
}

// A step is one of the events at fault.
type step struct {
	Frame int  `json:"frame"`
	Text  text `json:"text"`
	Note  text `json:"note"`
}

// A frame is an event, shown with the state at its time.
type frame struct {
	T       string `json:"t"`
	Thread  string `json:"thread"`
	Kind    string `json:"kind"`
	Text    text   `json:"text"`
	Pos     text   `json:"pos,omitempty"`
	Node    int    `json:"node"`
	Field   text   `json:"field,omitempty"`
	Witness bool   `json:"witness,omitempty"`
}

type operation struct {
	Thread   string `json:"thread"`
	Text     text   `json:"text"`
	From     int    `json:"from"`
	To       int    `json:"to"`
	Point    int    `json:"point"`
	Decisive bool   `json:"decisive"`
	Witness  bool   `json:"witness"`
}

// newScene returns the scene of some events around a fault, which may be nil.
func newScene(tl *timeline.Timeline, f *report.Fault, events []trace.Event, points map[call]check.Point,
	roles map[int64]string,
) (*scene, error) {
	s := &scene{tl: tl, events: slices.Clone(events), Ops: []operation{}, Nodes: []*node{}, Keys: []text{}}
	s.witness = tl.FreeThread
	for thread := range roles { // one that made only asides is not in the trace
		s.witness = max(s.witness, thread+1)
	}
	if f != nil {
		for _, e := range shorten(f.Witness) {
			e.Thread += s.witness - tl.FreeThread
			s.events = append(s.events, e)
		}
	}
	if len(s.events) == 0 {
		return nil, errors.New("the run has no events")
	}
	rank := func(e *trace.Event) int {
		if e.Kind == trace.New || e.Kind == trace.Write {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(s.events, func(a, b trace.Event) int {
		return cmp.Or(cmp.Compare(a.T, b.T), rank(&a)-rank(&b))
	})
	var objects []*heap.Object
	if hasHeap(tl) {
		objects = s.choose(f)
	}
	for i := range s.events {
		e := &s.events[i]
		s.Frames = append(s.Frames, frame{
			T:       fmt.Sprint(e.T),
			Thread:  fmt.Sprint(e.Thread),
			Kind:    e.Kind.String(),
			Text:    text(report.Event(e)),
			Pos:     text(e.Pos),
			Node:    s.indexOf(tl.Object(e.Obj, e.T)),
			Field:   text(e.Field),
			Witness: s.isWitness(e),
		})
	}
	s.addOperations(points)
	if f != nil {
		s.addFault(f)
	}
	if !hasHeap(tl) {
		return s, nil
	}
	return s, s.addNodes(objects, f)
}

// shorten drops the start of a witness's long walk.
func shorten(witness []trace.Event) (short []trace.Event) {
	const mostReads = 40
	reads := 0
	for _, e := range slices.Backward(witness) {
		reads++
		if e.Kind != trace.Read {
			reads = 0
		}
		if reads <= mostReads {
			short = append(short, e)
		}
	}
	slices.Reverse(short)
	return short
}

func (s *scene) isWitness(e *trace.Event) bool {
	return e.Thread == s.witness || e.Thread == s.witness+1
}

func (s *scene) indexOf(o *heap.Object) int {
	if i, ok := s.shown[o]; ok {
		return i
	}
	return -1
}

// frameAt returns the first frame at or after time t, or the last.
func (s *scene) frameAt(t int64) int {
	return sort.Search(len(s.events)-1, func(i int) bool { return s.events[i].T >= t })
}

// frameOf returns the frame of an event, or else one of its time.
func (s *scene) frameOf(t, thread int64, kind trace.Kind, field string) int {
	first := s.frameAt(t)
	for i := first; i < len(s.events) && s.events[i].T == t; i++ {
		if e := &s.events[i]; e.Thread == thread && e.Kind == kind && e.Field == field {
			return i
		}
	}
	return first
}

func (s *scene) addOperations(points map[call]check.Point) {
	for i := range s.tl.Calls {
		c := &s.tl.Calls[i]
		from := s.frameAt(c.Call)
		if c.Call > s.events[from].T || c.Return < s.events[from].T {
			continue // it overlaps no frame
		}
		op := operation{
			Thread: fmt.Sprint(c.Thread), Text: text(mapop.Format(c.Name, c.Key)), Point: -1,
			From: s.frameOf(c.Call, c.Thread, trace.Call, ""), To: s.frameOf(c.Return, c.Thread, trace.Return, ""),
		}
		if c.OnKey {
			op.Text = text(c.Describe(c.Key))
		}
		if p, ok := points[call{c.Thread, c.Call}]; ok && s.events[s.frameAt(p.T)].T == p.T {
			op.Point = min(max(s.frameAt(p.T), op.From), op.To)
			op.Decisive = p.Decisive
		}
		s.Ops = append(s.Ops, op)
	}
	s.addWitnesses()
}

// addWitnesses makes an operation of each lookup or lone traversal that was added.
func (s *scene) addWitnesses() {
	open := map[int64]int{}
	for i := range s.events {
		e := &s.events[i]
		if !s.isWitness(e) {
			continue
		}
		at, ok := open[e.Thread]
		if !ok {
			at = len(s.Ops)
			open[e.Thread] = at
			name := text(mapop.Format(e.Op+e.Traversal, e.Key))
			s.Ops = append(s.Ops, operation{Thread: fmt.Sprint(e.Thread), Text: name, From: i, Point: -1, Witness: true})
		}
		op := &s.Ops[at]
		op.To = i
		if e.Kind == trace.Return {
			op.Text += text(" = " + e.Val.String())
		}
		if e.Kind == trace.Return || e.Kind == trace.End && s.events[op.From].Kind == trace.Begin {
			delete(open, e.Thread)
		}
	}
}

func (s *scene) addFault(f *report.Fault) {
	s.Fault = &fault{
		Check:    f.Check,
		Summary:  text(f.Summary),
		Why:      text(f.Why),
		Grade:    f.Grade,
		Evidence: text(f.Evidence),
		Count:    f.Count,
	}
	for _, a := range f.Accesses() {
		e := &a.Event
		s.Fault.Steps = append(s.Fault.Steps, step{
			Frame: s.frameOf(e.T, e.Thread, e.Kind, e.Field),
			Text:  text(fmt.Sprintf("t=%d: %s", e.T, report.Access(a))),
			Note:  text(a.Note),
		})
	}
}
