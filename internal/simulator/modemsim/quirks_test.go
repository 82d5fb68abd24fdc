package modemsim

import "testing"

func TestAMistakenQuirkChangesNothing(t *testing.T) {
	m, err := Start(Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	for _, line := range []string{
		"quirk", "quirk nonsense on", "quirk psm", "quirk psm on now", "quirk lose-octet 0", "quirk lose-octet x",
		"quirk refuse-reads -1", "quirk card-line", "quirk reports fax", "reboot radio=maybe", "sms in PDU mode",
	} {
		if _, err := m.Do(line); err == nil || m.quirks != (quirks{}) {
			t.Errorf("%s: got %v and the quirks %+v", line, err, m.quirks)
		}
	}
}
