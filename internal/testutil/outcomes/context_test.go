package outcomes_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestTimeoutHasItsCauseAndItsTime(t *testing.T) {
	outcomes.Expect(t, func() string {
		begin := time.Now()
		ctx, cancel := context.WithTimeoutCause(context.Background(), time.Hour, errors.New("slow"))
		defer cancel()
		<-ctx.Done()
		return fmt.Sprintf("%v, %v, %v", ctx.Err(), context.Cause(ctx), time.Since(begin).Truncate(time.Second))
	}, "context deadline exceeded, slow, 1h0m0s")
}
