package modem_test

import (
	"os"
	"testing"

	"cbd/internal/qrtr"
	"cbd/internal/simulator/qmisim"
	"cbd/modem"
	"cbd/modem/internal/modemtest"
)

func TestOnlyItsKeywordChoosesQRTR(t *testing.T) {
	dir, err := os.MkdirTemp("", "qrtr") // short enough for sockets
	modemtest.Must(t, err)
	defer os.RemoveAll(dir)
	t.Setenv(qrtr.DirectoryVariable, dir)
	sim, err := qmisim.Start(qmisim.Options{Bus: qrtr.DefaultBus()})
	modemtest.Must(t, err)
	defer sim.Close()

	auto := startBench(t, modemtest.Sandbox(t.TempDir(), "auto", "modemmanager"))
	chosen := startBench(t, modemtest.Sandbox(t.TempDir(), "qrtr"))
	chosen.Pool.Select("qrtr", modemtest.Usual(t))
	chosen.AwaitState(modem.Listening)
	auto.Await("a status", func() bool { return len(auto.Status) > 0 })
	if auto.Pool.(*modem.Pool).Record("qrtr").Dialogue != nil || chosen.Pool.(*modem.Pool).Record("qrtr").Dialogue == nil {
		t.Error("the wrong pool has the source")
	}
}
