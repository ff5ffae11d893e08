package check

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// maxMaintenance is the number of names of maintenance that a result lists.
const maxMaintenance = 100

// A callSurvey sorts the calls of a trace into operations on a key, maintenance,
// and operations whose key the recorder has lost.
type callSurvey struct {
	keyed       int
	maintenance []string // the names, in the order of their first calls
	// answers is set if some maintenance has an argument or a result, as the
	// operations of something other than a map would.
	answers bool

	keyless      int
	firstKeyless trace.Event
}

func surveyCalls(r *replay.Replay) *callSurvey {
	s := new(callSurvey)
	r.On.Call = append(r.On.Call, s.call)
	r.On.Return = append(r.On.Return, s.ret)
	return s
}

func (s *callSurvey) call(_ *replay.Thread, e *trace.Event) error {
	switch {
	case !e.Key.IsNull():
		s.keyed++
	case mapop.Named(e.Op) != nil:
		if s.keyless == 0 {
			s.firstKeyless = *e
		}
		s.keyless++
	default:
		s.answers = s.answers || !e.Arg.IsNull()
		if len(s.maintenance) < maxMaintenance && !slices.Contains(s.maintenance, e.Op) {
			s.maintenance = append(s.maintenance, e.Op)
		}
	}
	return nil
}

func (s *callSurvey) ret(th *replay.Thread, e *trace.Event) error {
	s.answers = s.answers || th.Call.Key.IsNull() && !e.Val.IsNull()
	return nil
}

func (s *callSurvey) warnings() []string {
	if s.keyless == 0 {
		return nil
	}
	e := &s.firstKeyless
	problem := fmt.Sprintf(`this call of %q has no "key", so the operations cannot be judged`, e.Op)
	if s.keyless > 1 {
		problem += fmt.Sprintf(" (%d calls lack theirs)", s.keyless)
	}
	return []string{replay.Invalid(e, "%s", problem).Error()}
}
