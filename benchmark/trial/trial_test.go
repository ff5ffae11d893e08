package trial

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	request := os.Getenv(Env)
	if request == "" {
		os.Exit(m.Run())
	}
	if err := serve(request); err != nil {
		log.Fatal(err)
	}
}

func serve(request string) error {
	var t Trial
	if err := json.Unmarshal([]byte(request), &t); err != nil {
		return err
	}
	outcome, err := t.Run(context.Background())
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(outcome)
}

func TestEachSearchHasItsOwnChecks(t *testing.T) {
	for method, want := range map[Method]string{Scheduler: "linearizable", Everything: "forepassed"} {
		got, err := Trial{Subject: "built-in/lockfree-list/no-mark", Method: method, Cap: time.Minute}.Run(t.Context())
		if err != nil || got.Found != want || got.Time <= 0 {
			t.Errorf("%s: got %+v, %v; want %s", method, got, err, want)
		}
	}
}
