package forepasstest

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/explore"
)

// searchWith returns fixed options, as one setting such as "SEED=2" amends them.
func searchWith(t *testing.T, setting string) (explore.Options, error) {
	for _, v := range variables {
		t.Setenv(v.name, "")
	}
	name, value, _ := strings.Cut(setting, "=")
	t.Setenv("FOREPASS_"+name, value)
	return Options{Time: time.Second, Schedules: 5, Seed: 1}.search()
}

func TestTheEnvironmentOverridesOptions(t *testing.T) {
	for setting, want := range map[string]explore.Options{
		"SEED=":     {Time: time.Second, Schedules: 5, Seed: 1},
		"SEED=0":    {Time: time.Second, Schedules: 5},
		"BUDGET=5m": {Time: 5 * time.Minute, Seed: 1},
		"BUDGET=70": {Schedules: 70, Seed: 1},
		"SHARD=4/4": {Time: time.Second, Schedules: 5, Seed: 1, Shard: 3, Shards: 4},
	} {
		if got, err := searchWith(t, setting); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v, want %+v", setting, got, err, want)
		}
	}
}

func TestABadEnvironmentIsAnError(t *testing.T) {
	for setting := range strings.FieldsSeq("BUDGET=0 BUDGET=-1s BUDGET=long SEED=-1 SHARD=0/2 SHARD=3/2 SHARD=1") {
		if _, err := searchWith(t, setting); err == nil || !strings.Contains(err.Error(), setting+": want ") {
			t.Errorf("%s: got %v", setting, err)
		}
	}
}

func TestEachStrategyIsTheOneOfItsName(t *testing.T) {
	for ours, want := range map[Strategy]explore.Strategy{
		Mixed: explore.Mixed, Random: explore.Random, PCT: explore.PCT, Exhaustive: explore.Exhaustive,
	} {
		if got, err := (Options{Strategy: ours}).search(); err != nil || got.Strategy != want {
			t.Errorf("strategy %d became %d, %v, want %d", ours, got.Strategy, err, want)
		}
	}
}
