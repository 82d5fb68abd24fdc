package modem_test

import (
	"testing"

	"go.uber.org/goleak"

	"cbd/modem"
	"cbd/modem/internal/modemtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func startBench(t testing.TB, config modem.Config, prepare ...func(*modem.Pool)) *modemtest.Bench {
	t.Helper()
	pool, err := modem.NewPool(config)
	modemtest.Must(t, err)
	for _, f := range prepare {
		f(pool)
	}
	return modemtest.Start(t, pool, modem.Name(config.Sources[0]))
}
